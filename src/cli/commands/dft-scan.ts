import { describeCircuit } from '../../workflows/describe.js';
import { describeRecognised } from '../../workflows/info.js';
import { describeTestMode, scanInsertion } from '../../workflows/scan.js';
import { printable } from '../../support/wording.js';
import { checkCircuitOutput, writeCircuit } from '../circuit-output.js';
import { ExitCode } from '../exit-codes.js';
import type { Arguments } from '../flags.js';
import { loadQuietly } from '../inputs.js';
import { print, warn } from '../terminal.js';

export async function run(args: Arguments): Promise<number> {
  checkCircuitOutput(args);
  const { circuit, addedPorts, testMode } = scanInsertion(loadQuietly(args), args.settings);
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
