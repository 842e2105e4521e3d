import type { ScanOptions } from '../protocol/pattern/scan-plan.js';
import { plural, printable } from '../support/wording.js';
import { assemblyOf, type Circuit } from './circuit.js';

/** The flip-flops that a pattern has columns for. */
export function scannedIn(
  { flipFlops }: Circuit,
  { scan = 'full' }: ScanOptions,
): readonly string[] {
  return scan === 'full' ? flipFlops : scan === 'none' ? [] : scan;
}

/** The line that heads every result: the name, and what the circuit has. */
export function describeCircuit(circuit: Circuit, scan: ScanOptions = {}): string {
  const { inputs, outputs, flipFlops } = circuit;
  const parts = [plural(inputs.length, 'input'), plural(outputs.length, 'output')];
  const scanned = scannedIn(circuit, scan).length;
  if (scanned > 0) parts.push(plural(scanned, 'scanned flip-flop'));
  if (scanned < flipFlops.length)
    parts.push(plural(flipFlops.length - scanned, 'unscanned flip-flop'));
  const { design, mode, cellNetlist } = assemblyOf(circuit);
  const { drivers } = design.netlist;
  const gates = mode
    ? cellNetlist().instances.length
    : drivers.kinds.length - design.netlist.inputs.length;
  parts.push(plural(gates - flipFlops.length, 'gate'));
  return `${printable(circuit.name)}: ${parts.join(', ')}`;
}
