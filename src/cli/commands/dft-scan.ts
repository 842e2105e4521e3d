import { describeCircuit } from '../../api/circuits.js';
import { insertScan, type ScanInsertion } from '../../api/dft.js';
import { describeRecognised } from '../../api/inspection.js';
import { plural, printable } from '../../support/wording.js';
import { checkCircuitOutput, writeCircuit } from '../circuit-output.js';
import { ExitCode } from '../exit-codes.js';
import type { Arguments } from '../flags.js';
import { loadQuietly } from '../inputs.js';
import { print, warn } from '../terminal.js';

export async function run(args: Arguments): Promise<number> {
  checkCircuitOutput(args);
  let insertion: ScanInsertion = { addedPorts: [] };
  const circuit = insertScan(await loadQuietly(args), {
    ...args.settings,
    onInserted: (made) => (insertion = made),
  });
  const { addedPorts, testMode } = insertion;
  // What the insertion has mended needs no warning.
  circuit.warnings.forEach(warn);
  if (args.output !== undefined) await writeCircuit(circuit, args.output);
  const { scanEnables, scanChains, violations, lines } = describeRecognised(circuit, false);
  const summary = {
    circuit: circuit.name,
    flipFlops: circuit.flipFlops.length,
    scanEnables,
    scanChains,
    addedPorts,
    testMode,
    violations,
  };
  const fate = args.output ? `Written to ${printable(args.output)}` : 'Not written (add -o FILE.v)';
  const text = [
    ...[describeCircuit(circuit), '', ...lines, ...describeTestMode(testMode), ''],
    `New ports: ${printable(addedPorts.join(', '))}`,
    args.settings.style === 'lssd'
      ? 'Proved to have the same logic as before. Keep slave_clock at 1, but at 0 around each clock pulse.'
      : 'Proved to work as before while the new inputs are 0',
    fate,
  ];
  await print(args.json ? [JSON.stringify(summary)] : text);
  return ExitCode.Done;
}

function describeTestMode(logic: ScanInsertion['testMode']): string[] {
  if (!logic) return [];
  const counts: [number, string][] = [
    [logic.bypassedClocks, `${plural(logic.bypassedClocks, 'flip-flop')} on a test clock`],
    [
      logic.bypassedResets,
      `${plural(logic.bypassedResets, 'flip-flop')} with a bypassed set or reset`,
    ],
    [logic.openedLatches, `${plural(logic.openedLatches, 'latch')} held open`],
    [logic.loopBreaks, `${plural(logic.loopBreaks, 'break')} in loops`],
    [logic.observedNets, `${plural(logic.observedNets, 'net')} before a bypass observed`],
  ];
  return ['Test mode', ...counts.flatMap(([count, line]) => (count > 0 ? `  ${line}` : []))];
}
