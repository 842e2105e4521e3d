import type { Circuit } from '../api/circuits.js';
import type { TestSet } from '../api/generation.js';
import type { Grade } from '../api/grading.js';
import {
  checkReportFormat,
  describeSummary,
  REPORT_FORMATS,
  reportLines,
  type ReportOptions,
} from '../api/reports.js';
import { formatPercent } from '../support/figures.js';
import { ExitCode } from './exit-codes.js';
import { type Arguments, CIRCUIT_FLAGS, modelOptionsOf, spell } from './flags.js';
import { extensionOf, requireExtension, writeAtomically } from './outputs.js';
import { runTask, timeLeft } from './progress.js';
import type { RunStatistics } from './stats.js';
import { complain, print, warn } from './terminal.js';

type Result = TestSet | Omit<Grade, 'wrongResponses'>;

const formatOf = (file: string): ReportOptions['format'] =>
  extensionOf(file).slice(1) as ReportOptions['format'];

export function checkReportNames({ report = [], settings }: Arguments): readonly string[] {
  const extensions = REPORT_FORMATS.map((format) => `.${format}`);
  for (const file of report) {
    requireExtension(file, '--report', extensions);
    checkReportFormat(formatOf(file), settings);
  }
  return report;
}

/** A page comes last, since explaining its faults takes time. */
export async function writeReports(
  circuit: Circuit,
  result: Result,
  args: Arguments,
  command: string,
): Promise<ExitCode> {
  const flags = CIRCUIT_FLAGS.flatMap((name) =>
    [args[name as keyof Arguments] ?? []]
      .flat()
      .flatMap((value) => [`--${spell(name)}`, String(value)]),
  );
  const files = [args.circuit, ...(args.more ?? [])];
  const invocation = { command, files, flags, model: modelOptionsOf(args) };
  const pages: string[] = [];
  for (const file of args.report ?? []) {
    const format = formatOf(file);
    if (format === 'html') pages.push(file);
    else writeAtomically(file, await reportLines(circuit, result, { format, invocation }));
  }
  if (pages.length === 0) return ExitCode.Done;
  return runTask(async ({ signal, show }) => {
    const options: ReportOptions = {
      ...{ format: 'html', invocation, signal, onWarning: warn },
      timeLimit: timeLeft(args),
      onProgress: ({ done, total }) => show(done, total, 'explaining faults'),
    };
    const lines = await reportLines(circuit, result, options);
    for (const file of pages) writeAtomically(file, lines);
    return signal.aborted ? ExitCode.Interrupted : ExitCode.Done;
  });
}

/** `closing` follows the number of patterns. */
export function printSummary(
  circuit: Circuit,
  summary: Result['summary'],
  { json, settings }: Arguments,
  closing: string,
  stats?: RunStatistics,
): Promise<void> {
  const options = { isCollapsed: settings.collapse !== 'none', closing };
  if (json) return print([JSON.stringify({ ...summary, stats: stats?.rows })]);
  return print([
    ...describeSummary(circuit, summary, options),
    ...(stats ? ['', ...stats.lines] : []),
  ]);
}

/** Says so if the run ended early, and returns the exit code for that. */
export function reportStop({
  stoppedBy,
  aborted,
}: Pick<TestSet['summary'], 'stoppedBy' | 'aborted'>): ExitCode {
  if (stoppedBy) {
    const cause = stoppedBy === 'signal' ? 'interrupted' : 'out of time';
    const open = aborted > 0 ? ', and the faults still open count as aborted' : '';
    warn(`${cause}: the results so far are kept${open}.`);
  }
  return stoppedBy === 'signal' ? ExitCode.Interrupted : ExitCode.Done;
}

/** Whether `--min-coverage` is met. Says so if it is not. */
export function meetsMinimum(
  { faultCoverage }: { faultCoverage: number },
  { minCoverage = 0 }: Arguments,
): boolean {
  if (faultCoverage >= minCoverage) return true;
  complain(`the fault coverage of ${formatPercent(faultCoverage)} is below ${minCoverage}%.`);
  return false;
}
