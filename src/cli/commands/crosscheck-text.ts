import type { Circuit } from '../../api/circuits.js';
import type {
  CrosscheckSummary,
  Disagreement,
  EngineComparison,
  Trouble,
} from '../../api/crosscheck.js';
import { formatPercent, table } from '../../support/figures.js';
import { grouped, plural } from '../../support/wording.js';
import { ExitCode } from '../exit-codes.js';
import { describeColumn, formatRow } from '../given-patterns.js';
import { warn } from '../terminal.js';

const DISAGREEMENTS_SHOWN = 5;
const FAILURES = { crash: 'crashed', hang: 'hung', nonsense: 'printed nonsense' };

/** The name of the outside tool in the results. */
const OUTSIDE = 'outside';

/** The percentage of the faults on which the outside tool gave a verdict that can be checked. */
export function comparedShare({ engines, faults }: CrosscheckSummary): number | undefined {
  const outside = engines.find(({ engine }) => engine === OUTSIDE);
  return outside && (faults === 0 ? 0 : (100 * (faults - outside.aborted)) / faults);
}

export function describeComparison({
  circuit,
  summary,
  disagreements,
  failure,
}: EngineComparison): string[] {
  if (failure) return describeTrouble(circuit, failure);
  const { faults, undecided, sampledCubes } = summary;
  const totals = [plural(faults, 'fault'), plural(summary.disagreements, 'disagreement')];
  const share = comparedShare(summary);
  if (share !== undefined)
    totals.push(`${formatPercent(share)} decided by the outside tool and compared`);
  if (undecided > 0) totals.push(`${grouped(undecided)} with no test and no proof of ours`);
  if (sampledCubes > 0) totals.push(`${plural(sampledCubes, 'cube')} checked on sample fills only`);
  const evidence = describeDisagreements(circuit, disagreements, summary.disagreements);
  return [...engineTable(summary), '', totals.join(', '), ...evidence];
}

function engineTable({ engines }: CrosscheckSummary): string[] {
  return table([
    ['Engine', 'Detected', 'Untestable', 'Aborted', 'Wrong', 'Backtracks', 'Seconds'],
    ...engines.map(({ engine, detected, untestable, aborted, wrong, backtracks, seconds }) => [
      engine,
      ...[detected, untestable, aborted, wrong].map(grouped),
      backtracks === undefined ? '-' : grouped(backtracks),
      seconds.toFixed(2),
    ]),
  ]);
}

export function describeDisagreements(
  circuit: Circuit,
  kept: readonly Disagreement[],
  count: number,
): string[] {
  const shown = kept.slice(0, DISAGREEMENTS_SHOWN);
  const more = count > shown.length ? ['', `And ${grouped(count - shown.length)} more.`] : [];
  return [...shown.flatMap((each) => ['', ...describeTrouble(circuit, each)]), ...more];
}

export function describeTrouble(circuit: Circuit, trouble: Trouble): string[] {
  if ('kind' in trouble) {
    const remedy = trouble.kind === 'hang' ? ['If it is only slow, raise --against-timeout.'] : [];
    return [`The outside tool ${FAILURES[trouble.kind]}: ${trouble.message}`, ...remedy];
  }
  const { engine, fault, claim, response, faultyResponse } = trouble;
  const stimulus = formatRow({ ...trouble, response: undefined });
  const who = engine === OUTSIDE ? 'the outside tool' : engine;
  if (claim !== 'untestable') {
    return [
      `${fault}: ${who} gives a vector that misses it.`,
      `  vector    ${claim}`,
      ...(stimulus === claim ? [] : [`  filled as ${stimulus}`]),
      `  response  ${response}, both with the fault and without`,
    ];
  }
  if (trouble.byChainTest)
    return [`${fault}: ${who} says untestable, but the chain test shows it.`];
  const column = [...response].findIndex((bit, at) => bit !== (faultyResponse?.[at] ?? bit));
  const where = column < 0 ? undefined : describeColumn(circuit, column);
  return [
    `${fault}: ${who} says untestable, but it has a test.`,
    `  test      ${stimulus}`,
    ...(where
      ? [`  ${where} is ${response[column]}, and ${faultyResponse?.[column]} with the fault`]
      : []),
  ];
}

export function exitCodeOf(
  { stoppedBy }: Pick<CrosscheckSummary, 'stoppedBy'>,
  hasFailed: boolean,
  signal: AbortSignal,
): ExitCode {
  const cause = stoppedBy === 'signal' ? 'interrupted' : 'out of time';
  if (stoppedBy) warn(`${cause}: the results are for the faults that were compared until then.`);
  if (signal.aborted) return ExitCode.Interrupted;
  return hasFailed ? ExitCode.CheckFailed : ExitCode.Done;
}
