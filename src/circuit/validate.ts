import { mark, placesOf } from '../support/arrays.js';
import { InputError, located } from '../support/errors.js';
import { suggest } from '../support/suggest.js';
import { plural, quote, quoteSome } from '../support/wording.js';
import { ROW_KINDS } from './netlist-tables.js';
import type { Net, Netlist } from './netlist.js';

/** Throws if a response would depend on an undriven net. Returns warnings about lesser flaws. */
export function checkConnections(netlist: Netlist): string[] {
  const { drivers, netCount, outputs } = netlist;
  if (outputs.length === 0 && !drivers.kinds.view().includes(ROW_KINDS.DFF)) {
    const cause = netCount === 0 ? 'there is no circuit here' : 'the circuit has no outputs';
    throw new InputError(`${cause}. Declare one output at least.`, netlist.place());
  }
  const isRead = new Uint8Array(netCount);
  for (let column = 0; column < outputs.length; column++) isRead[outputs[column].net] = 1;
  mark(isRead, drivers.inputs.view());
  const nameOf = (net: Net): string => netlist.nameOf(net);
  const undriven = drivers
    .undriven()
    .filter((net) => !netlist.unknowns.has(net))
    .map(nameOf);
  const unread = placesOf(isRead, 0)
    .filter((net) => !netlist.inner.has(net))
    .map(nameOf);

  const warnings: string[] = [];
  const warn = (flawed: string[], flaw: string): void => {
    if (flawed.length === 0) return;
    const message = `${plural(flawed.length, 'net')} ${flaw}: ${quoteSome(flawed)}`;
    warnings.push(located(message, netlist.place()));
  };
  if (undriven.length > 0) rejectUndrivenThatMatter(netlist);
  warn(undriven, 'that nothing drives, in logic that reaches no output');
  warn(unread, 'that nothing reads, whose faults are untestable');
  return warnings;
}

function rejectUndrivenThatMatter(netlist: Netlist): void {
  const { names, driverOf } = netlist;
  const seen = new Uint8Array(names.length);
  const reads: { net: Net; line: number | undefined }[] = [...netlist.outputs];
  for (const { kind, inputs, line } of netlist.gates) {
    if (kind === 'DFF') reads.push({ net: inputs[0], line });
  }
  for (const { net, line } of reads) {
    const driver = driverOf[net];
    if (netlist.unknowns.has(net)) continue;
    if (!driver) {
      const driven = names.filter((_, other) => driverOf[other]);
      const remedy = suggest(names[net], driven, 'Declare it as an input, or give it a gate.');
      throw new InputError(`nothing drives ${quote(names[net])}. ${remedy}`, netlist.place(line));
    }
    if (seen[net]) continue;
    seen[net] = 1;
    for (const input of driver.inputs) reads.push({ net: input, line: driver.line });
  }
}

const LONGEST_LOOP_SHOWN = 12;

export function loopError(netlist: Netlist, nets: readonly Net[]): InputError {
  const loop = nets.filter((net) => !netlist.inner.has(net));
  const shown = loop.slice(0, LONGEST_LOOP_SHOWN).map((net) => quote(netlist.names[net]));
  if (loop.length > shown.length) shown.push(`${loop.length - shown.length} more`);
  return new InputError(
    `combinational loop: ${[...shown, shown[0]].join(' -> ')}. Break it with a flip-flop.`,
    netlist.place(netlist.driverOf[loop[0]]?.line),
  );
}
