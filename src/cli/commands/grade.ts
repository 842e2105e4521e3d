import { scannedIn } from '../../api/circuits.js';
import { gradeTests } from '../../api/grading.js';
import { checkOptions } from '../../api/options.js';
import { InputError } from '../../support/errors.js';
import { grouped, plural } from '../../support/wording.js';
import { ExitCode } from '../exit-codes.js';
import { type Arguments, optionsToCheck } from '../flags.js';
import { splitDumps } from '../given-dumps.js';
import { complainOfResponses, loadTest } from '../given-patterns.js';
import { keepsAssumptions } from '../grade-output.js';
import { inputsOf, loadCircuit, loadDelays, loadSelection } from '../inputs.js';
import { checkOutputs } from '../outputs.js';
import { runTask } from '../progress.js';
import { checkReportNames, meetsMinimum, printSummary, writeReports } from '../results.js';
import { loadScan } from '../scan-choice.js';
import { warn } from '../terminal.js';

export async function run(args: Arguments): Promise<number> {
  if (args.settings.sample !== undefined && args.minCoverage !== undefined)
    throw new InputError('--min-coverage needs the true coverage, and --sample only estimates it.');
  const given = splitDumps(args);
  if (given) return (await import('./grade-dumps.js')).runOnDumps(given.args, given.dumps);
  checkOptions('grade', optionsToCheck(args));
  checkOutputs(checkReportNames(args), inputsOf(args));
  const circuit = await loadCircuit(args);
  const faults = loadSelection(circuit, args);
  const patterns = loadTest(circuit, args.patterns, args);

  const grade = await runTask(({ signal, show }) =>
    gradeTests(circuit, patterns, {
      ...args.settings,
      ...loadScan(circuit, args),
      faults,
      delays: loadDelays(args),
      yield: args.yield,
      shard: args.shard,
      onWarning: warn,
      signal,
      onProgress: (progress) =>
        show(progress.patterns, patterns.length, `${grouped(progress.detected)} detected`),
    }),
  );

  const { summary, wrongResponses } = grade;
  const written = await writeReports(circuit, grade, args, 'grade');
  await printSummary(circuit, summary, args, plural(wrongResponses.length, 'wrong response'));
  complainOfResponses(
    { ...circuit, flipFlops: scannedIn(circuit, summary) },
    args.patterns,
    wrongResponses,
  );
  const isLegal = keepsAssumptions(summary, args);
  if (written === ExitCode.Interrupted) return written;
  const passed = meetsMinimum(summary, args) && wrongResponses.length === 0 && isLegal;
  return passed ? ExitCode.Done : ExitCode.CheckFailed;
}
