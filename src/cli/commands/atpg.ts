import { patternLines } from '../../formats/patterns.js';
import type { Circuit } from '../../library/circuit.js';
import { generateTests, type TestSet } from '../../library/generate.js';
import { InputError } from '../../support/errors.js';
import { plural, printable } from '../../support/wording.js';
import { ExitCode } from '../exit-codes.js';
import type { Arguments } from '../flags.js';
import { loadCircuit, loadSelection } from '../inputs.js';
import { checkOutputs, requireExtension, writeAtomically } from '../outputs.js';
import { runTask } from '../progress.js';
import {
  checkReportNames,
  coverageTable,
  describeCircuit,
  meetsMinimum,
  reportStop,
  writeReports,
} from '../results.js';
import { print } from '../terminal.js';

export async function run(args: Arguments): Promise<number> {
  const { output, settings } = args;
  if (
    settings.engine !== 'random' &&
    (settings.weighted || settings.randomPatterns !== undefined)
  ) {
    throw new InputError('--weighted and --random-patterns need --engine random.');
  }
  if (output !== undefined) requireExtension(output, '-o', ['.test']);
  checkOutputs([output, ...checkReportNames(args)], [args.circuit, args.faults]);
  const circuit = loadCircuit(args.circuit);
  const faults = loadSelection(circuit, args.faults);

  const tests = await runTask(({ signal, show }) =>
    generateTests(circuit, {
      ...settings,
      faults,
      signal,
      onProgress: ({ faults: total, detected, untestable, patterns }) =>
        show(detected + untestable, total, plural(patterns, 'pattern')),
    }),
  );

  const { summary, patterns } = tests;
  if (output !== undefined) {
    const rows =
      args.responses === false ? patterns.map(({ stimulus }) => ({ stimulus })) : patterns;
    writeAtomically(output, patternLines(circuit, rows));
  }
  writeReports(args, () => ({ command: 'atpg', ...tests }));
  await print(args.json ? [JSON.stringify(summary)] : describe(circuit, tests, args));
  if (reportStop(summary.stoppedBy) === ExitCode.Interrupted) return ExitCode.Interrupted;
  return meetsMinimum(summary, args) ? ExitCode.Done : ExitCode.CheckFailed;
}

function describe(circuit: Circuit, { summary }: TestSet, args: Arguments): string[] {
  const fate = args.output
    ? `written to ${printable(args.output)}`
    : 'not written (add -o FILE.test)';
  const closing = `${plural(summary.patterns, 'pattern')}, ${fate}`;
  return [describeCircuit(circuit), '', ...coverageTable(summary, args), '', closing];
}
