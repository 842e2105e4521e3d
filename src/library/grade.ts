import { resolveOptions } from '../atpg/options.js';
import { Columns } from '../circuit/columns.js';
import { lowerFaults } from '../faults/stuck-at.js';
import type { Pattern } from '../formats/patterns.js';
import { type GradeCounts, gradeCounts, tally } from '../report/summary.js';
import type { FaultResult } from '../report/writers.js';
import type { FaultSimulator } from '../simulation/fault-simulator.js';
import { gradeAll } from '../simulation/grade-all.js';
import { UNDETECTED } from '../simulation/grade.js';
import { LANES } from '../simulation/lanes.js';
import { Deadline } from '../support/deadline.js';
import { type Circuit, designOf } from './circuit.js';
import { chooseFaults, describeFaults } from './faults.js';
import type { GradeOptions } from './options.js';
import { checkPatterns } from './patterns.js';

export interface GradeSummary extends GradeCounts {
  readonly circuit: string;
  /** The same counts over the uncollapsed list. Absent if the faults were given by name. */
  readonly full?: GradeCounts;
  readonly patterns: number;
  readonly wrongResponses: number;
}

export interface WrongResponse {
  /** Counts from 1. */
  readonly pattern: number;
  readonly expected: string;
  readonly simulated: string;
}

export interface Grade {
  readonly summary: GradeSummary;
  readonly faults: readonly FaultResult<'detected' | 'undetected'>[];
  readonly wrongResponses: readonly WrongResponse[];
}

/** @internal The columns in which a response is wrong. An expected `x` accepts anything. */
export function wrongColumns(expected: string, simulated: string): number[] {
  if (expected === simulated) return [];
  const columns = Array.from(expected, (_, column) => column);
  return columns.filter((at) => expected[at] !== 'x' && expected[at] !== simulated[at]);
}

function unobservedIn({ response = '', masked }: Pattern, columns: Columns): number[] {
  return masked
    ? [...columns.observedBits(response)].flatMap((bit, at) => (bit === 'x' ? [at] : []))
    : [];
}

/**
 * Fault-simulates patterns, and checks the responses that they expect. A pattern may be just its
 * stimulus. One with `x` bits counts for what three-valued simulation shows.
 */
export async function gradeTests(
  circuit: Circuit,
  patterns: readonly (Pattern | string)[],
  options: GradeOptions = {},
): Promise<Grade> {
  const design = designOf(circuit);
  const { collapse, jobs } = resolveOptions(options, ['faults', 'signal', 'onProgress']);
  const list = chooseFaults(design, collapse, options.faults);
  const checked = checkPatterns(circuit, patterns);
  const columns = new Columns(design);
  const stimuli = checked.map(({ stimulus }, at) =>
    columns.freeBits(stimulus, `pattern ${at + 1}`),
  );
  const wrongResponses: WrongResponse[] = [];
  const checkResponses = (simulator: FaultSimulator, first: number): void =>
    checked.slice(first, first + LANES).forEach(({ response: expected }, lane) => {
      if (expected === undefined) return;
      const simulated = columns.response(simulator.response(lane));
      if (wrongColumns(expected, simulated).every((at) => design.netlist.masked.has(at))) return;
      wrongResponses.push({ pattern: first + lane + 1, expected, simulated });
    });
  options.signal?.throwIfAborted();
  const { length } = list.faults;
  const firstDetection = await gradeAll({
    graph: design.graph,
    targets: lowerFaults(design.graph, list.faults),
    stimuli,
    unobserved: checked.map((pattern) => unobservedIn(pattern, columns)),
    jobs,
    deadline: new Deadline(options.signal),
    inspect: checked.some(({ response }) => response !== undefined) ? checkResponses : undefined,
    onProgress: (done, undetected) =>
      options.onProgress?.({
        faults: length,
        detected: length - undetected,
        untestable: 0,
        patterns: done,
      }),
  });
  wrongResponses.sort((a, b) => a.pattern - b.pattern);

  let faults: Grade['faults'] | undefined;
  return {
    summary: {
      circuit: circuit.name,
      ...tally(list, (count) => gradeCounts(count, (at) => firstDetection[at] !== UNDETECTED)),
      patterns: checked.length,
      wrongResponses: wrongResponses.length,
    },
    wrongResponses,
    get faults() {
      return (faults ??= describeFaults(design, list, firstDetection, () => 'undetected'));
    },
  };
}
