import { describeSafety, safetyReportLines, type SafetyResults } from '../api/safety.js';
import { formatPercent } from '../support/figures.js';
import { ExitCode } from './exit-codes.js';
import type { Arguments } from './flags.js';
import { extensionOf, requireExtension, writeAtomically } from './outputs.js';
import { complain, print, warn } from './terminal.js';

export const isSafety = (results: { summary: object }): results is SafetyResults =>
  'dangerous' in results.summary;

export function checkSafetyReports({ report = [] }: Arguments): readonly string[] {
  for (const file of report) requireExtension(file, '--report', ['.json', '.csv', '.html']);
  return report;
}

/** Writes the reports, and prints the summary with the `closing` lines. */
export async function deliverSafety(
  results: SafetyResults,
  { report = [], json, minCoverage = 0 }: Arguments,
  closing: readonly string[] = [],
): Promise<ExitCode> {
  const { summary } = results;
  const { stoppedBy, diagnosticCoverage } = summary;
  for (const file of report)
    writeAtomically(file, safetyReportLines(results, extensionOf(file).slice(1) as 'json'));
  const text = [...describeSafety(results), ...(closing.length > 0 ? ['', ...closing] : [])];
  await print(json ? [JSON.stringify(summary)] : text);
  if (stoppedBy) {
    const cause = stoppedBy === 'signal' ? 'interrupted' : 'out of time';
    warn(`${cause}: the results so far are kept, and the faults still open are undecided.`);
  }
  if (stoppedBy === 'signal') return ExitCode.Interrupted;
  if (diagnosticCoverage >= minCoverage) return ExitCode.Done;
  complain(
    `the diagnostic coverage of ${formatPercent(diagnosticCoverage)} is below ${minCoverage}%.`,
  );
  return ExitCode.CheckFailed;
}
