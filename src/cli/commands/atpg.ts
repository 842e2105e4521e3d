import { patternLines } from '../../formats/patterns.js';
import { type Circuit, designOf } from '../../library/circuit.js';
import { chooseFaults, nameListed } from '../../library/faults.js';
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

  if (args.tests !== undefined) return listCubes(circuit, faults, args);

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

/** The options that shape a test set, which mean nothing for cubes listed fault by fault. */
const SET_OPTIONS = ['engine', 'compact', 'fill', 'jobs', 'detects'];

async function listCubes(
  circuit: Circuit,
  selection: string[] | undefined,
  args: Arguments,
): Promise<number> {
  const clash = SET_OPTIONS.find((name) => name in args.settings) ?? (args.report && 'report');
  if (clash) throw new InputError(`--tests lists cubes fault by fault, and takes no --${clash}.`);
  const { listTests } = await import('../test-listing.js');
  const design = designOf(circuit);
  const { collapse = 'equivalence' } = args.settings;
  const listed = await listTests(
    circuit,
    nameListed(design, chooseFaults(design, collapse, selection)),
    args,
  );
  const summary = {
    circuit: circuit.name,
    ...listed,
    faultCoverage: (100 * listed.detected) / listed.faults,
  };
  if (args.json) await print([JSON.stringify(summary)]);
  else if (args.output)
    await print([
      ...coverageTable(summary, args),
      '',
      `${plural(listed.patterns, 'cube')}, written to ${printable(args.output)}`,
    ]);
  if (listed.stoppedBy) return ExitCode.Interrupted;
  return meetsMinimum(summary, args) ? ExitCode.Done : ExitCode.CheckFailed;
}

function describe(circuit: Circuit, { summary }: TestSet, args: Arguments): string[] {
  const fate = args.output
    ? `written to ${printable(args.output)}`
    : 'not written (add -o FILE.test)';
  const closing = `${plural(summary.patterns, 'pattern')}, ${fate}`;
  return [describeCircuit(circuit), '', ...coverageTable(summary, args), '', closing];
}
