import type { Columns, Test } from '../protocol/pattern/pattern.js';
import type {
  AtpgSummary,
  FaultResult,
  GradeSummary,
  RunResults,
  Summary,
} from '../report/results.js';
import { faultResults, summarise } from '../report/summary.js';

export interface TestSet {
  readonly summary: AtpgSummary;
  readonly patterns: readonly Test[];
  readonly faults: readonly FaultResult<'detected' | 'untestable' | 'aborted'>[];
}

export interface WrongResponse {
  /** Counts from 1. It is 0 for what a file shifts and compares before its first pattern. */
  readonly pattern: number;
  readonly expected: string;
  readonly simulated: string;
  /** For a compressed pattern of a design with a bypass: the columns that it has for the flip-flops. */
  readonly scanBits?: Columns['scanBits'];
}

export interface Grade {
  readonly summary: GradeSummary;
  readonly faults: readonly FaultResult<'detected' | 'undetected'>[];
  readonly wrongResponses: readonly WrongResponse[];
}

/** The columns in which a response is wrong. An expected `x` accepts anything. */
export function wrongColumns(expected: string, simulated: string): number[] {
  if (expected === simulated) return [];
  const columns = Array.from(expected, (_, column) => column);
  return columns.filter((at) => expected[at] !== 'x' && expected[at] !== simulated[at]);
}

/** @internal */
export const testSetOf = (results: Omit<RunResults, 'patterns'>, patterns: Test[]): TestSet =>
  Object.assign(present({ ...results, patterns: patterns.length }), { patterns }) as TestSet;

/** @internal */
export function gradeOf(results: RunResults, wrongResponses: WrongResponse[]): Grade {
  const graded = present({ ...results, wrongResponses: wrongResponses.length });
  return Object.assign(graded, { wrongResponses }) as Grade;
}

/** @internal */
export function present(results: RunResults): { summary: Summary; faults: readonly FaultResult[] } {
  let faults: FaultResult[] | undefined;
  return {
    summary: summarise(results),
    get faults() {
      return (faults ??= faultResults(results));
    },
  };
}
