import { findLiveGates } from '../../encodings/fanout-cone.js';
import { gateOfLine } from '../../encodings/graph.js';
import { injectedLine } from '../../encodings/target.js';
import { columnsOfSinks } from '../circuit/sink-columns.js';
import { type Vector, X } from '../circuit/vector.js';
import { casesOf, faultCount } from '../models/model.js';
import type { FaultSimulator } from '../simulation/fault-simulator.js';
import { inBlocks } from '../simulation/grade.js';
import { bitOf, countBits, wordOf, WORDS } from '../simulation/lanes.js';
import { areOpposite } from '../simulation/plain.js';
import { indices } from '../support/arrays.js';
import { errorsOfCases } from './case-errors.js';
import { Digests, type Experiment, simulatorFor } from './syndromes.js';

/** How a fault's failures compare with a part's, in bits of the responses. */
export interface Match {
  /** The part fails there, and so would the fault. */
  readonly explained: number;
  /** The part fails there, but the fault would not. */
  readonly unexplained: number;
  /** The fault would fail there, but the part does not. */
  readonly contradicted: number;
  /** The explained bits, as a percentage of all three. Only an exact match has 100. */
  readonly match: number;
}

export const matchOf = (explained: number, contradicted: number, failingBits: number): Match => ({
  match: (100 * explained) / (failingBits + contradicted),
  explained,
  unexplained: failingBits - explained,
  contradicted,
});

export const bestFirst = (a: Match, b: Match): number =>
  b.match - a.match || b.explained - a.explained;

export interface Ranking {
  /** The fault-free ones. */
  readonly responses: readonly Vector[];
  readonly failingPatterns: number;
  readonly failingBits: number;
  /** Best first: every class of targets that explains some failure. */
  readonly classes: readonly (Match & { readonly targets: readonly number[] })[];
}

/** Compares every target with what a part gave. An `X` there was not measured. */
export async function rankCandidates(
  experiment: Experiment,
  observed: readonly Vector[],
  onProgress?: (patterns: number) => void,
): Promise<Ranking> {
  const { graph, stimuli, deadline } = experiment;
  const simulator = simulatorFor(experiment);
  const responses = [...inBlocks(stimuli)].flatMap((block) => {
    simulator.load(block);
    return block.map((_, lane) => simulator.response(lane));
  });
  const failingSinks = new Uint8Array(graph.gateCount);
  const failures = responses.map((response, pattern) => {
    let count = 0;
    for (let column = 0; column < response.length; column++) {
      if (areOpposite(response[column], observed[pattern][column]))
        count += failingSinks[graph.sinks[column]] = 1;
    }
    return count;
  });
  const failingBits = failures.reduce((sum, count) => sum + count, 0);

  // The failing patterns go first. After them, a fault that has explained nothing is out.
  const order = [...stimuli.keys()].sort((a, b) => failures[b] - failures[a]);
  const scores = new Scores(simulator, experiment);
  let candidates = targetsBehind(experiment, failingSinks);
  const explainsSome = (target: number): boolean => scores.explained[target] > 0;
  let done = 0;
  for (const block of inBlocks(order)) {
    if (failures[block[0]] === 0) candidates = candidates.filter(explainsSome);
    const pick = (vectors: readonly Vector[]): Vector[] => block.map((at) => vectors[at]);
    simulator.load(pick(stimuli));
    scores.addBlock(candidates, pick(responses), pick(observed));
    onProgress?.((done += block.length));
    await deadline.pause();
    deadline.signal?.throwIfAborted();
  }

  const classes = scores.digests.split(candidates.filter(explainsSome)).map((targets) => {
    const [explained, contradicted] = [
      scores.explained[targets[0]],
      scores.contradicted[targets[0]],
    ];
    return { targets, ...matchOf(explained, contradicted, failingBits) };
  });
  classes.sort(bestFirst);
  const failingPatterns = failures.filter((count) => count > 0).length;
  return { responses, failingPatterns, failingBits, classes };
}

/** The targets from which a path leads to a marked sink. No other can explain anything. */
function targetsBehind(experiment: Experiment, sinks: Uint8Array): number[] {
  const { graph, targets } = experiment;
  const { injections } = targets;
  const leadsThere = findLiveGates({ ...graph, observed: sinks });
  const isBehind = (target: number): number =>
    leadsThere[gateOfLine(graph, injectedLine(injections[target]))];
  return [...indices(faultCount(experiment))].filter((at) =>
    casesOf(experiment, at).some(isBehind),
  );
}

class Scores {
  readonly explained: Float64Array;
  readonly contradicted: Float64Array;
  readonly digests: Digests;
  private readonly columns: Int32Array;

  constructor(
    private readonly simulator: FaultSimulator,
    private readonly experiment: Experiment,
  ) {
    const length = faultCount(experiment);
    this.explained = new Float64Array(length);
    this.contradicted = new Float64Array(length);
    this.digests = new Digests(length);
    this.columns = columnsOfSinks(simulator.graph);
  }

  addBlock(candidates: readonly number[], responses: Vector[], observed: Vector[]): void {
    const { simulator, experiment, digests, columns } = this;
    const measured = new Int32Array(WORDS * simulator.graph.sinks.length);
    const failed = measured.slice();
    observed.forEach((bits, lane) =>
      bits.forEach((bit, column) => {
        const at = WORDS * column + wordOf(lane);
        if (bit !== X) measured[at] |= bitOf(lane);
        if (areOpposite(bit, responses[lane][column])) failed[at] |= bitOf(lane);
      }),
    );
    digests.nextBlock();
    for (const target of candidates) {
      const { count, gates, wrong, doubtful } = experiment.caseStart
        ? errorsOfCases(simulator, casesOf(experiment, target))
        : simulator.errorsOf(target);
      for (let error = 0; error < count; error++) {
        for (let word = 0; word < WORDS; word++) {
          const [own, at] = [WORDS * error + word, WORDS * columns[gates[error]] + word];
          // Where a fault lets an unknown through, it fits whatever the part did.
          const predicted = (wrong[own] & measured[at]) | (doubtful[own] & failed[at]);
          if (predicted === 0) continue;
          this.explained[target] += countBits(predicted & failed[at]);
          this.contradicted[target] += countBits(predicted & ~failed[at]);
          digests.add(target, gates[error], word, predicted);
        }
      }
    }
  }
}
