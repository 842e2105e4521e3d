import type { Pattern, Test } from '../../formats/patterns.js';
import type { Circuit } from '../../library/circuit.js';
import { type AtpgSummary, generateTests } from '../../library/generate.js';
import { wrongColumns } from '../../library/grade.js';
import { type PatternFormat, patternWriter } from '../../library/patterns.js';
import type { PathSummary } from '../../library/problem.js';
import { InputError } from '../../support/errors.js';
import { grouped, plural, printable } from '../../support/wording.js';
import { nameChosenFaults } from '../chosen-faults.js';
import { planEstimates } from '../estimates.js';
import { ExitCode } from '../exit-codes.js';
import type { Arguments } from '../flags.js';
import { loadPatterns } from '../given-patterns.js';
import { inputsOf, loadCircuit, loadSelection } from '../inputs.js';
import { checkOutputs, extensionOf, requireExtension, writeAtomically } from '../outputs.js';
import { runTask } from '../progress.js';
import {
  checkReportNames,
  coverageTable,
  describeCircuit,
  describeReasons,
  meetsMinimum,
  reportStop,
  writeReports,
} from '../results.js';
import { print, warn } from '../terminal.js';

const FORMATS: Record<string, PatternFormat> = { '.stil': 'stil', '.v': 'v' };

export async function run(args: Arguments): Promise<number> {
  const { outputs = [], settings } = args;
  if (
    settings.engine !== 'random' &&
    (settings.weighted || settings.randomPatterns !== undefined)
  ) {
    throw new InputError('--weighted and --random-patterns need --engine random.');
  }
  const formats =
    args.tests === undefined && args.responses !== false ? ['.test', '.stil', '.v'] : ['.test'];
  for (const file of outputs)
    requireExtension(
      file,
      formats.length > 1 ? '-o' : 'with --tests or --no-responses, -o',
      formats,
      true,
    );
  checkOutputs([...outputs, ...checkReportNames(args)], inputsOf(args));
  const circuit = loadCircuit(args);
  const { faults, extend } = planEstimates(circuit, args, loadSelection(circuit, args));

  if (args.tests !== undefined) return listCubes(circuit, faults, { ...args, output: outputs[0] });
  const writers = outputs.map((file) =>
    patternWriter(circuit, FORMATS[extensionOf(file)] ?? 'test'),
  );

  const from = args.from === undefined ? [] : loadPatterns(circuit, args.from, args);
  const tests = await runTask(({ signal, show }) =>
    generateTests(circuit, {
      ...settings,
      faults,
      from,
      signal,
      onWarning: warn,
      onProgress: ({ faults: total, detected, untestable, patterns }) =>
        show(detected + untestable, total, plural(patterns, 'pattern')),
    }),
  );

  const [summary, { patterns }] = [extend(tests.summary), tests];
  warnOfChangedResponses(from, patterns, args);
  const rows =
    args.responses === false
      ? patterns.map(({ first, stimulus }) => ({ first, stimulus }))
      : patterns;
  outputs.forEach((file, at) => writeAtomically(file, writers[at](rows)));
  const written = await writeReports(circuit, args, () => ({ command: 'atpg', ...tests, summary }));
  await print(args.json ? [JSON.stringify(summary)] : describe(circuit, summary, args));
  if ([reportStop(summary), written].includes(ExitCode.Interrupted)) return ExitCode.Interrupted;
  return meetsMinimum(summary, args) ? ExitCode.Done : ExitCode.CheckFailed;
}

/** The options that shape a test set, which mean nothing for cubes listed fault by fault. */
const SET_OPTIONS = ['engine', 'compact', 'fill', 'jobs', 'detects', 'from', 'report', 'yield'];

async function listCubes(
  circuit: Circuit,
  selection: string[] | undefined,
  args: Arguments,
): Promise<number> {
  const clash = SET_OPTIONS.find((name) => name in args.settings || name in args);
  if (clash) throw new InputError(`--tests lists cubes fault by fault, and takes no --${clash}.`);
  if ((args.outputs?.length ?? 0) > 1)
    throw new InputError('--tests writes one file. Keep one -o.');
  const { listTests } = await import('../test-listing.js');
  const listed = await listTests(circuit, await nameChosenFaults(circuit, selection, args), args);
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

function warnOfChangedResponses(
  old: readonly Pattern[],
  patterns: readonly Test[],
  { from }: Arguments,
): void {
  const changed = old.filter(
    ({ response }, index) =>
      response && wrongColumns(response, patterns[index].response).length > 0,
  );
  if (changed.length === 0) return;
  const count = plural(changed.length, 'pattern');
  warn(`${from}: the circuit responds otherwise to ${count}; the new set has its responses.`);
}

function describePaths({ total, depth, longest, shortest, refuted }: PathSummary): string[] {
  const all = `The circuit has ${grouped(total)} path-delay faults, on paths of up to ${plural(depth, 'gate')}.`;
  if (refuted === undefined) return [all];
  const taken =
    longest === undefined
      ? 'None was taken'
      : `Those taken have ${shortest} to ${plural(longest, 'gate')}`;
  return [all, `${taken}; the search proved ${grouped(refuted)} others untestable.`];
}

function describe(circuit: Circuit, summary: AtpgSummary, args: Arguments): string[] {
  const { patterns, kept, lowerBound, detects } = summary;
  const origin = kept ? ` (${grouped(kept)} kept, ${grouped(patterns - kept)} added)` : '';
  const fate = args.outputs
    ? `written to ${printable(args.outputs.join(', '))}`
    : 'not written (add -o FILE.test)';
  const lines = [describeCircuit(circuit), '', ...coverageTable(summary, args), ''];
  if (summary.reasons) lines.push(...describeReasons(summary.reasons), '');
  if (summary.paths) lines.push(...describePaths(summary.paths), '');
  if (summary.notTargeted)
    lines.push(
      `Aborted as feedback bridges, which are not targeted: ${grouped(summary.notTargeted)}`,
      '',
    );
  lines.push(`${plural(patterns, 'pattern')}${origin}, ${fate}`);
  if (lowerBound === patterns) lines.push('The set is provably minimal.');
  else if (lowerBound !== undefined) {
    lines.push(`No set of fewer than ${plural(lowerBound, 'pattern')} detects these faults.`);
  }
  if (detects) {
    const { wanted, reached, exhausted, short } = detects;
    lines.push(`Faults with ${wanted} different tests in the set: ${grouped(reached)}`);
    if (exhausted > 0) lines.push(`With fewer, which are all that exist: ${grouped(exhausted)}`);
    if (short > 0) lines.push(`With fewer, where the search was cut short: ${grouped(short)}`);
  }
  return lines;
}
