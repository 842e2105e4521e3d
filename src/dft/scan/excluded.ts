import { type CellNetlist, type Instance, labelOf } from '../../design/cell-netlist.js';
import { pinsTowards } from '../../design/cell.js';
import { InputError } from '../../support/errors.js';
import { matching } from '../../support/names.js';
import { suggest } from '../../support/suggest.js';
import { quote, quoteSome } from '../../support/wording.js';

/** The flip-flops that go by those names, drive such a net, or lie in such a module or instance of one. */
export function flipFlopsNamed(cellNetlist: CellNetlist, wanted: readonly string[]): Set<Instance> {
  if (wanted.length === 0) return new Set();
  const flipFlops = cellNetlist.instances.filter(({ cell }) => cell.storage?.kind === 'flip-flop');
  const known = flipFlops.flatMap((instance) =>
    namesOf(cellNetlist, instance).map((name) => ({ name, instance })),
  );
  const names = known.map(({ name }) => name);
  return new Set(
    wanted.flatMap((name) => {
      const found = matching(name, names);
      if (found.length > 0) return found.map((at) => known[at].instance);
      const labels = flipFlops.map((one) => labelOf(cellNetlist, one));
      const remedy = suggest(name, names, `It has ${quoteSome(labels) || 'no flip-flop'}.`);
      throw new InputError(
        `the circuit has no flip-flop ${quote(name)}, and none in a module of that name. ${remedy}`,
      );
    }),
  );
}

function namesOf(
  { names, drivenAs, modules }: CellNetlist,
  { cell, name, wires }: Instance,
): string[] {
  const nets = pinsTowards(cell, 'output').flatMap((at) => [
    names[wires[at]],
    drivenAs?.get(wires[at]),
  ]);
  const own = [name, ...nets].filter((one): one is string => Boolean(one));
  // A netlist that was flattened before has its paths in its names, often with dots.
  const paths = own.flatMap((one) =>
    Array.from(one.matchAll(/[/.]/g), ({ index }) => one.slice(0, index)),
  );
  return [...new Set([...own, ...paths, ...paths.flatMap((path) => modules?.get(path) ?? [])])];
}
