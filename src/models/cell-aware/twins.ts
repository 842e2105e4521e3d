import { type Line, stemLine } from '../../../encodings/graph.js';
import { type Injection, injection } from '../../../encodings/target.js';
import { X } from '../../circuit/vector.js';
import { connectedPins, type Host, MOST_INPUTS, truthTableOf } from './cells.js';
import { type CellDefect, isDelayTest } from './defects.js';

/** The stuck-at fault on a pin that gives the cell the same function as the defect, if one does. */
export function stuckTwinOf(
  { host, tests }: CellDefect,
  lineInto: (host: Host, pin: string) => Line | undefined,
): Injection | undefined {
  const [inputs, outputs] = [connectedPins(host, 'input'), connectedPins(host, 'output')];
  if (host.isOpaque || inputs.length > MOST_INPUTS) return undefined;
  const good = outputs.map((output) => truthTableOf(host, output));
  if (good.some((table) => table.includes(X))) return undefined;
  const testsAt = (row: number): typeof tests =>
    tests.filter(
      (test) =>
        !isDelayTest(test) &&
        Object.entries(test.inputs).every(
          ([pin, bit]) => inputs.includes(pin) && +bit === ((row >> inputs.indexOf(pin)) & 1),
        ),
    );
  const faulty = good.map((table, at) =>
    table.map(
      (bit, row) =>
        bit ^ Number(testsAt(row).some((test) => test.outputs[outputs[at]] === 1 - bit)),
    ),
  );
  const isFunction = (valueOf: (output: number, row: number) => number): boolean =>
    faulty.every((table, output) => table.every((bit, row) => bit === valueOf(output, row)));

  for (const value of [0, 1]) {
    for (const [at, pin] of outputs.entries()) {
      if (isFunction((output, row) => (output === at ? value : good[output][row])))
        return injection(stemLine(host.gates.get(pin) as number), value);
    }
    for (const [at, pin] of inputs.entries()) {
      const isTwin = isFunction((output, row) => good[output][(row & ~(1 << at)) | (value << at)]);
      const line = isTwin ? lineInto(host, pin) : undefined;
      if (line !== undefined) return injection(line, value);
    }
  }
  return undefined;
}
