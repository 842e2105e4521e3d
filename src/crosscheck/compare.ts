import { type Circuit, designOf, modelOf } from '../workflows/circuit.js';
import { namesOf, poseProblem } from '../atpg/flow/problem.js';
import type { Settings } from '../atpg/options.js';
import type { Vector } from '../circuit/vector.js';
import { supports } from '../models/table.js';
import { LANES } from '../simulation/lanes.js';
import { indices } from '../support/arrays.js';
import type { Deadline } from '../support/deadline.js';
import { InputError } from '../support/errors.js';
import type { Awaitable } from '../testing/test-generator.js';
import type { Answer, EngineAdapter, FaultSet, Respondent } from './adapter.js';
import { OUTSIDE } from './engines.js';
import { Referee } from './referee.js';
import {
  type Crosscheck,
  type CrosscheckSummary,
  type Disagreement,
  emptySummary,
  type EngineCounts,
  gatherEvidence,
  MOST_DISAGREEMENTS_KEPT,
  type RefutedClaim,
} from './results.js';

export interface Panel {
  readonly adapters: readonly EngineAdapter[];
  readonly settings: Settings;
  readonly deadline: Deadline;
  /** Whether generated and shrunk circuits are asked only for the faults of their stems. */
  readonly stemsOnly?: boolean;
  readonly onProgress?: (done: number, total: number) => void;
}

/**
 * Asks every engine for every fault, with no dropping, and judges the answers by simulation.
 * The counts are added to `summary`.
 * @throws EngineFailure
 */
export async function compare(
  circuit: Circuit,
  selection: readonly string[] | undefined,
  { adapters, settings, deadline, onProgress }: Panel,
  summary = emptySummary(adapters),
): Promise<Crosscheck> {
  const design = designOf(circuit);
  const problem = await poseProblem(modelOf(circuit, settings), selection, { settings, deadline });
  const { model, list } = problem;
  const names = namesOf(problem);
  const lowering = model.lower(list.faults.subarray(0, list.listed));
  const canAsk = supports(settings.model, 'outside-engines') && lowering.graph === design.graph;
  if (!canAsk && adapters.some(({ needsPlainGates }) => needsPlainGates))
    throw new InputError('an outside engine is asked only for single stuck-at faults.');
  const faultSet = { ...lowering, circuit, names, settings, deadline };
  const respondents: Respondent[] = [];
  for (const [at, adapter] of adapters.entries()) {
    respondents.push(await timed(summary.engines[at], () => adapter.open(faultSet)));
  }

  const hearing = new Hearing(faultSet, respondents, summary);
  const faults = indices(names.length);
  for (let first = 0; first < faults.length && !summary.stoppedBy; first += LANES) {
    await hearing.hearAll(faults.subarray(first, first + LANES));
    onProgress?.(Math.min(first + LANES, faults.length), faults.length);
  }
  return { summary, disagreements: hearing.disagreements };
}

export async function timed<T>(counts: EngineCounts, work: () => Awaitable<T>): Promise<T> {
  const start = performance.now();
  const result = await work();
  counts.seconds += (performance.now() - start) / 1000;
  return result;
}

/** One engine's answers for a block of faults, and the cubes that need no second look. */
interface Testimony {
  readonly answers: Map<number, Answer>;
  readonly confirmed: Set<number>;
}

class Hearing {
  readonly disagreements: Disagreement[] = [];
  private readonly referee: Referee;

  constructor(
    private readonly faultSet: FaultSet,
    private readonly respondents: readonly Respondent[],
    private readonly summary: CrosscheckSummary,
  ) {
    this.referee = new Referee(faultSet);
  }

  /** A block that is cut short counts for nothing, so that all engines' rows stay comparable. */
  async hearAll(faults: Int32Array): Promise<void> {
    const { summary, referee } = this;
    const testimonies: Testimony[] = [];
    for (const [at, respond] of this.respondents.entries()) {
      testimonies.push(await this.hear(faults, respond, summary.engines[at]));
    }
    const { reason } = this.faultSet.deadline;
    if (reason) summary.stoppedBy = reason;
    else for (const fault of faults) this.judge(fault, testimonies);
    referee.tests.clear();
  }

  private async hear(
    faults: Int32Array,
    respond: Respondent,
    counts: EngineCounts,
  ): Promise<Testimony> {
    const { deadline } = this.faultSet;
    const answers = new Map<number, Answer>();
    const cubes = new Map<number, Vector>();
    for (const fault of faults) {
      await deadline.pause();
      if (deadline.passed) break;
      const answer = await timed(counts, () => respond(fault));
      answers.set(fault, answer);
      if (answer.verdict === 'detected') cubes.set(fault, answer.cube);
    }
    const confirmed = this.referee.confirm(faults, cubes);
    const doubted = [...cubes.keys()].filter((fault) => !confirmed.has(fault));
    cubes.clear();
    for (const fault of doubted) {
      const insist = answers.get(fault)?.insist;
      if (!insist || deadline.passed) continue;
      const answer = await timed(counts, insist);
      answers.set(fault, answer);
      if (answer.verdict === 'detected') cubes.set(fault, answer.cube);
    }
    for (const fault of this.referee.confirm(faults, cubes)) confirmed.add(fault);
    return { answers, confirmed };
  }

  private judge(fault: number, testimonies: readonly Testimony[]): void {
    const { summary, referee } = this;
    const deniers: EngineCounts[] = [];
    testimonies.forEach(({ answers, confirmed }, at) => {
      const counts = summary.engines[at];
      const answer = answers.get(fault) as Answer;
      counts[answer.verdict]++;
      if (answer.backtracks !== undefined) {
        counts.backtracks = (counts.backtracks ?? 0) + answer.backtracks;
      }
      if (answer.verdict === 'untestable') deniers.push(counts);
      if (answer.verdict !== 'detected' || confirmed.has(fault)) return;
      const { miss, sampled } = referee.tryFills(fault, answer.cube);
      if (miss) this.blame(counts, { fault, cube: answer.cube, witness: miss });
      else if (sampled) summary.sampledCubes++;
    });
    const witness = referee.tests.get(fault);
    if (witness) for (const counts of deniers) this.blame(counts, { fault, witness });
    else if (deniers.every(({ engine }) => engine === OUTSIDE)) summary.undecided++;
    summary.faults++;
  }

  private blame(counts: EngineCounts, refutation: Omit<RefutedClaim, 'engine'>): void {
    counts.wrong++;
    this.summary.disagreements++;
    if (this.disagreements.length === MOST_DISAGREEMENTS_KEPT) return;
    this.disagreements.push(
      gatherEvidence(this.faultSet, { ...refutation, engine: counts.engine }),
    );
  }
}
