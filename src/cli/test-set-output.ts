import type { Circuit } from '../api/circuits.js';
import type { TestSet } from '../api/generation.js';
import { type PatternFormat, patternWriter } from '../api/patterns.js';
import { InputError } from '../support/errors.js';
import { printable } from '../support/wording.js';
import { ExitCode } from './exit-codes.js';
import { type Arguments, modelOptionsOf } from './flags.js';
import { inputsOf } from './inputs.js';
import { checkOutputs, extensionOf, requireExtension, writeAtomically } from './outputs.js';
import {
  checkReportNames,
  meetsMinimum,
  printSummary,
  reportStop,
  writeReports,
} from './results.js';
import { loadScan } from './scan-choice.js';
import type { RunStatistics } from './stats.js';

const FORMATS: Record<string, PatternFormat> = {
  '.stil': 'stil',
  '.v': 'v',
  '.vcd': 'vcd',
  '.pins': 'pins',
};
const TIMED = ['.stil', '.v'];

export const formatOfOutput = (file: string): PatternFormat => FORMATS[extensionOf(file)] ?? 'test';

/** Finds out before the work whether the patterns and reports can be written. */
export function checkTestSetOutputs(args: Arguments, inputs = inputsOf(args)): void {
  const { outputs = [] } = args;
  const isPlain = args.tests !== undefined || args.responses === false;
  const flag = isPlain ? 'with --tests or --no-responses, -o' : '-o';
  for (const file of outputs)
    requireExtension(file, flag, ['.test', ...(isPlain ? [] : Object.keys(FORMATS))], true);
  if (args.atSpeed !== undefined && !outputs.some((file) => TIMED.includes(extensionOf(file))))
    throw new InputError(
      '--at-speed shapes only STIL and the testbench. Add -o FILE.stil or -o FILE.v, or leave it out.',
    );
  if (args.responses === false && outputs.length === 0 && args.tests === undefined)
    throw new InputError('--no-responses shapes a .test file. Add -o FILE.test, or leave it out.');
  checkOutputs([...outputs, ...checkReportNames(args)], inputs);
}

/**
 * Refuses at once a format that the circuit does not allow. The function that it returns writes
 * and prints a test set, and gives the exit code.
 */
export function prepareDelivery(
  circuit: Circuit,
  args: Arguments,
  command: 'atpg' | 'merge',
): (tests: TestSet, stats?: RunStatistics) => Promise<ExitCode> {
  const { outputs = [] } = args;
  const options = {
    ...modelOptionsOf(args),
    ...loadScan(circuit, args),
    atSpeed: args.atSpeed,
  };
  const writers = outputs.map((file) => patternWriter(circuit, formatOfOutput(file), options));
  return async (tests, stats) => {
    const { patterns } = tests;
    const rows =
      args.responses === false
        ? patterns.map((pattern) => ({ ...pattern, response: undefined }))
        : patterns;
    outputs.forEach((file, at) => writeAtomically(file, writers[at](rows)));
    return concludeDelivery(circuit, tests, args, command, stats);
  };
}

/** Once the patterns are written: the reports, the summary and the exit code. */
export async function concludeDelivery(
  circuit: Circuit,
  tests: TestSet,
  args: Arguments,
  command: 'atpg' | 'merge',
  stats?: RunStatistics,
): Promise<ExitCode> {
  const { summary } = tests;
  const written = await writeReports(circuit, tests, args, command);
  const fate = args.outputs
    ? `written to ${printable(args.outputs.join(', '))}`
    : 'not written (add -o FILE.test)';
  await printSummary(circuit, summary, args, fate, stats);
  if ([reportStop(summary), written].includes(ExitCode.Interrupted)) return ExitCode.Interrupted;
  return meetsMinimum(summary, args) ? ExitCode.Done : ExitCode.CheckFailed;
}
