import type { PathSummary } from '../atpg/flow/problem.js';
import type { UntestableReason } from '../atpg/flow/reasons.js';
import type { Resolution } from '../diagnosis/distinguish.js';
import { formatTime } from '../formats/vcd/times.js';
import type { Argument, SequenceReason } from '../sequential/finding.js';
import { CLASS_NAMES, FAULT_CLASSES } from '../support/fault-classes.js';
import { coverageRows, formatPercent, table } from '../support/figures.js';
import { MISSES } from '../support/misses.js';
import { grouped, plural, printable } from '../support/wording.js';
import type { ClassCounts } from './counts.js';
import { describeEstimates } from './estimates.js';
import type { AtpgSummary, DumpSummary, SummaryFields } from './results.js';
import { timingRows } from './thresholds.js';

export const REASON_TITLES: Record<UntestableReason | SequenceReason, string> = {
  redundant: 'redundant',
  'redundant-from-reset': 'redundant from this reset state',
  'three-valued': 'with no three-valued test, but perhaps not redundant',
  'false-path': 'false paths',
  hazard: 'with non-robust tests only',
  launch: 'for the way that tests are launched',
  compression: 'hidden by the scan compression',
  assumption: 'under the assumptions',
  constraint: 'for a held input or a masked output',
  clock: 'in the clock tree',
  unknown: 'for a source of X',
  undetermined: 'for a reason that the budget left open',
};

const ARGUMENT_TITLES: Record<Argument, string> = {
  combinational: 'no test even under full scan',
  initialisation: 'flip-flops that cannot be set',
  invariant: 'an inductive invariant',
  exhaustion: 'an exhaustive search',
};

export interface TextOptions {
  /** False if the list was not collapsed, so that the full list needs no column of its own. */
  readonly isCollapsed?: boolean;
  /** What follows the number of patterns, such as where they were written. */
  readonly closing?: string;
}

/** A summary as the command prints it: a paragraph for each group of fields that it has. */
export function summaryLines(summary: SummaryFields, options: TextOptions): string[] {
  const { full, pins, reasons, timing, paths, patterns, kept, needReset, notTargeted } = summary;
  const isCollapsed = full !== undefined && options.isCollapsed !== false;
  const columns = [summary, ...(isCollapsed ? [full] : []), ...(pins ? [pins] : [])];
  const headings = [...(isCollapsed ? ['collapsed', 'full'] : ['full']), ...(pins ? ['pins'] : [])];
  const rows = [...(columns.length > 1 ? [['', ...headings]] : []), ...coverageRows(columns)];
  const paragraphs = [
    table([...rows, ...classRows(columns)]),
    describeCounts('Missed faults', MISSES, summary.misses),
    summary.dumps ? describeDumps(summary.dumps, summary.faults) : [],
    describeStateTable(summary),
    describeEstimates(summary),
    describeCounts('Untestable', REASON_TITLES, reasons),
    timing ? table(timingRows(timing)) : [],
    describeCounts('Proved by', ARGUMENT_TITLES, summary.arguments),
    describeCount('Aborted because their tests need a reset of their own', needReset),
    paths ? describePaths(paths) : [],
    describeCount(
      'Aborted because they close a loop, or depend on the shifts or the clocks',
      notTargeted,
    ),
    describeWideCones(summary),
  ];
  const origin = kept ? ` (${grouped(kept)} kept, ${grouped(patterns - kept)} added)` : '';
  return [
    ...(summary.shard ? [`Shard ${summary.shard.index} of ${summary.shard.count}`] : []),
    '',
    ...paragraphs.flatMap((lines) => (lines.length > 0 ? [...lines, ''] : [])),
    ...describeModes(summary),
    ...describeCost(summary),
    `${plural(patterns, 'pattern')}${origin}${options.closing ? `, ${options.closing}` : ''}`,
    ...describeInputTiming(summary),
    ...describeBound(summary),
    ...(summary.detects ? describeDetects(summary.detects) : []),
    ...(summary.resolution ? describeResolution(summary.resolution) : []),
  ];
}

function describeDumps(dumps: readonly DumpSummary[], faults: number): string[] {
  let detected = 0;
  const rows = dumps.map(({ file, scope, endTime, timescale, added }) => [
    ...[printable(file), printable(scope), formatTime(endTime, timescale), grouped(added)],
    formatPercent((100 * (detected += added)) / Math.max(faults, 1)),
  ]);
  return table([['Dump', 'scope', 'ends at', 'adds', 'coverage'], ...rows]);
}

function describeStateTable({ stateTable }: SummaryFields): string[] {
  if (!stateTable) return [];
  const row = (title: string, all: number, taken: number): string[] => [
    ...[title, grouped(all), grouped(taken)],
    formatPercent(all === 0 ? 100 : (100 * taken) / all),
  ];
  return table([
    ['State table', 'reachable', 'taken', 'share'],
    row('  states', stateTable.states, stateTable.statesVisited),
    row('  transitions', stateTable.transitions, stateTable.transitionsTaken),
  ]);
}

function describeWideCones({ wideCones }: SummaryFields): string[] {
  if (!wideCones) return [];
  const { faults, narrowest, widest } = wideCones;
  const widths = [...new Set([narrowest, widest])].map(grouped).join(' to ');
  return describeCount(`Aborted for a cone of ${widths} inputs, more than --cone-width`, faults);
}

function describeModes({ patterns, compressed }: SummaryFields): string[] {
  if (compressed === undefined) return [];
  return [
    `${plural(compressed, 'compressed pattern')}, and ${grouped(patterns - compressed)} in bypass mode`,
  ];
}

function describeCost({ testerCycles, testerBits = 0 }: SummaryFields): string[] {
  if (testerCycles === undefined) return [];
  return [`${plural(testerCycles, 'tester cycle')} and ${plural(testerBits, 'bit')}`];
}

function describeInputTiming({ holdInputs, inputDelay }: SummaryFields): string[] {
  if (holdInputs) return ['The inputs are held from launch to capture.'];
  return inputDelay ? [`The inputs change ${inputDelay} ns after the launch.`] : [];
}

/** The classes that have faults. None where the rows above say it all. */
function classRows(columns: readonly ClassCounts[]): string[][] {
  const present = CLASS_NAMES.filter((name) => columns.some(({ classes }) => classes[name] > 0));
  if (present.every((name) => name === 'detected-by-simulation' || name === 'not-detected'))
    return [];
  const rows = present.map((name) => [
    `  ${FAULT_CLASSES[name]}`,
    ...columns.map(({ classes }) => grouped(classes[name])),
  ]);
  return [[], ['Fault classes'], ...rows];
}

const describeCount = (title: string, count?: number): string[] =>
  count ? [`${title}: ${grouped(count)}`] : [];

function describeCounts(
  heading: string,
  titles: Record<string, string>,
  counts?: Partial<Record<string, number>>,
): string[] {
  if (!counts) return [];
  const rows = Object.entries(titles).flatMap(([key, title]) =>
    counts[key] ? [[`  ${title}`, grouped(counts[key])]] : [],
  );
  return rows.length > 0 ? [heading, ...table(rows)] : [];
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

function describeBound({ lowerBound, patterns }: SummaryFields): string[] {
  if (lowerBound === undefined) return [];
  return lowerBound === patterns
    ? ['The set is provably minimal.']
    : [`No set of fewer than ${plural(lowerBound, 'pattern')} detects these faults.`];
}

function describeDetects(detects: NonNullable<AtpgSummary['detects']>): string[] {
  return [
    `Faults with ${detects.wanted} different tests in the set: ${grouped(detects.reached)}`,
    ...describeCount('With fewer, which are all that exist', detects.exhausted),
    ...describeCount('With fewer, where the search was cut short', detects.short),
  ];
}

function describeResolution({ added, classes, undecided }: Resolution): string[] {
  return [
    `Added to tell faults apart: ${plural(added, 'pattern')}`,
    `Classes of faults: ${grouped(classes)}`,
    undecided === 0
      ? 'Only faults that are proved equivalent share a class.'
      : `Neither told apart nor proved equivalent: ${plural(undecided, 'fault')}`,
  ];
}
