import { findSegments } from '../dft/scan/segments.js';
import { scanDefLines } from '../formats/scandef.js';
import { sdcLines } from '../formats/sdc.js';
import type { Assembly } from '../protocol/assemble.js';
import { insertedNet } from '../protocol/checks/test-inputs.js';
import type { CellProtocol } from '../protocol/recognise/cell-protocol.js';
import { rootOf } from '../protocol/recognise/copies.js';
import { testerOf } from '../protocol/tester/tester.js';
import { InputError } from '../support/errors.js';
import { quote } from '../support/wording.js';
import { assemblyOf, type Circuit } from './circuit.js';

/**
 * The scan chains of a netlist of library cells as a ScanDEF, by which place and route may reorder them.
 * @throws InputError
 */
export function formatScanDef(circuit: Circuit): string {
  const { setup } = scanProtocolOf(assemblyOf(circuit), 'a ScanDEF');
  if (setup.structure.lssd)
    throw new InputError(
      'a ScanDEF is written only for mux-D scan. Leave out --scandef or --style.',
    );
  return textOf(scanDefLines(circuit.name, findSegments(setup)));
}

/**
 * The clocks, held inputs and port delays of a scan shift or a capture, as SDC.
 * @throws InputError
 */
export function formatSdc(circuit: Circuit, mode: 'shift' | 'capture'): string {
  if (mode !== 'shift' && mode !== 'capture')
    throw new InputError(`the mode is 'shift' or 'capture', not ${quote(String(mode))}.`);
  const assembly = assemblyOf(circuit);
  const { rules, setup } = scanProtocolOf(assembly, 'an SDC file');
  const tester = testerOf(assembly);
  const { netlist, access } = assembly.design;
  const ties = netlist.inputs.flatMap((net, input) => {
    const tie = access.ties.get(net);
    return tie ? [[input, tie.value] as const] : [];
  });
  const isScanInput = (input: number): boolean => tester.chains.some((one) => one.input === input);
  // A capture with the scan enable on takes the paths of a shift, which the other file times.
  const held =
    mode === 'shift'
      ? [...ties.filter(([input]) => !isScanInput(input)), ...tester.heldInShifts]
      : [...Array.from(tester.enables, ([input, value]) => [input, 1 - value] as const), ...ties];
  // Patterns shift both through the compression logic and past it.
  const bypass = insertedNet(assembly.cellNetlist(), 'scan_bypass');
  const free = bypass >= 0 && rootOf(setup.structure.copiesUnder(new Map())[bypass]);
  const fixed = new Map(held.filter(([input]) => tester.inputs[input] !== free));
  const conflicts = mode === 'capture' ? (rules?.conflicts ?? []) : [];
  const apart = conflicts.map((pair) => pair.map((clock) => tester.inputs.indexOf(clock)));
  return textOf(sdcLines(tester, { name: mode, held: fixed, apart }));
}

function scanProtocolOf({ protocol }: Assembly, what: string): CellProtocol {
  if (protocol?.setup.hasScan) return protocol;
  throw new InputError(`${what} describes scan chains, and this circuit has none.`);
}

const textOf = (lines: Iterable<string>): string => `${[...lines].join('\n')}\n`;
