import type { UntestableReason } from '../atpg/reasons.js';
import { assemblyOf, type Circuit } from '../library/circuit.js';
import type { AtpgSummary } from '../library/generate.js';
import { formatPercent, type GradeCounts } from '../report/summary.js';
import { type Report, REPORT_WRITERS } from '../report/writers.js';
import { grouped, plural, printable } from '../support/wording.js';
import { ExitCode } from './exit-codes.js';
import type { Arguments } from './flags.js';
import { extensionOf, requireExtension, writeAtomically } from './outputs.js';
import { complain, table, warn } from './terminal.js';

export function checkReportNames({ report = [] }: Arguments): readonly string[] {
  for (const file of report) requireExtension(file, '--report', Object.keys(REPORT_WRITERS));
  return report;
}

export function writeReports({ report = [] }: Arguments, contents: () => Report): void {
  for (const file of report) writeAtomically(file, REPORT_WRITERS[extensionOf(file)](contents()));
}

export function describeCircuit(circuit: Circuit): string {
  const { inputs, outputs, flipFlops } = circuit;
  const parts = [plural(inputs.length, 'input'), plural(outputs.length, 'output')];
  if (flipFlops.length > 0) parts.push(plural(flipFlops.length, 'scanned flip-flop'));
  const { design, mode, wiring } = assemblyOf(circuit);
  parts.push(
    plural((mode ? wiring().instances : design.netlist.gates).length - flipFlops.length, 'gate'),
  );
  return `${printable(circuit.name)}: ${parts.join(', ')}`;
}

const ROWS = {
  faults: 'Faults',
  detected: 'Detected',
  untestable: 'Untestable',
  aborted: 'Aborted',
  faultCoverage: 'Fault coverage',
  testCoverage: 'Test coverage',
};

/** The counts that the summary has, for the collapsed list beside the full one. */
export function coverageTable(
  summary: GradeCounts & { full?: GradeCounts },
  { settings }: Arguments,
): string[] {
  const columns =
    summary.full && settings.collapse !== 'none' ? [summary, summary.full] : [summary];
  const rows = Object.entries(ROWS)
    .filter(([key]) => key in summary)
    .map(([key, title]) => {
      const format = key.endsWith('Coverage') ? formatPercent : grouped;
      return [title, ...columns.map((counts) => format(counts[key as keyof GradeCounts]))];
    });
  return table(columns.length > 1 ? [['', 'collapsed', 'full'], ...rows] : rows);
}

const REASON_ROWS: Record<UntestableReason, string> = {
  redundant: 'redundant',
  constraint: 'for a held input or a masked output',
  clock: 'in the clock tree',
  unknown: 'for a source of X',
  undetermined: 'for a reason that the budget left open',
};

export function describeReasons(reasons: NonNullable<AtpgSummary['reasons']>): string[] {
  const rows = Object.entries(REASON_ROWS).flatMap(([reason, title]) => {
    const count = reasons[reason as UntestableReason];
    return count ? [[`  ${title}`, grouped(count)]] : [];
  });
  return ['Untestable', ...table(rows)];
}

/** Says so if the run ended early, and returns the exit code for that. */
export function reportStop({
  stoppedBy,
  aborted,
}: Pick<AtpgSummary, 'stoppedBy' | 'aborted'>): ExitCode {
  if (stoppedBy) {
    const cause = stoppedBy === 'signal' ? 'interrupted' : 'out of time';
    const open = aborted > 0 ? ', and the faults still open count as aborted' : '';
    warn(`${cause}: the results so far are kept${open}.`);
  }
  return stoppedBy === 'signal' ? ExitCode.Interrupted : ExitCode.Done;
}

/** Whether `--min-coverage` is met. Says so if it is not. */
export function meetsMinimum(
  { faultCoverage }: GradeCounts,
  { minCoverage = 0 }: Arguments,
): boolean {
  if (faultCoverage >= minCoverage) return true;
  complain(`the fault coverage of ${formatPercent(faultCoverage)} is below ${minCoverage}%.`);
  return false;
}
