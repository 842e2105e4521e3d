import type { Work } from '../atpg/flow/run.js';
import type { Sequence } from '../circuit/vector.js';
import { workBudget } from '../sequential/flow.js';
import { gradeSequence } from '../sequential/grade.js';
import type { FoundInvariant } from '../sequential/proofs/needed-facts.js';
import type { Decision } from '../sequential/tree/campaign.js';
import { decideFromStart } from '../sequential/tree/decide.js';
import { vectorsOf, type Witness } from '../sequential/tree/run-tree.js';
import { type MissionMachine, type ProvedClass, unguarded } from './lowering.js';
import type { MissionPlan } from './mission.js';
import { replayWithUnknowns } from './replay.js';

export type SafetyVerdict =
  | { readonly safety: ProvedClass; readonly invariant: FoundInvariant }
  | { readonly safety: 'dangerous'; readonly witness: Witness }
  /** `unknown`: every run that was found needs a value from a black box, a race or another X. */
  | { readonly safety: 'undecided'; readonly reason: 'budget' | 'unknown' };

/** Of the time that is left: for the search of one pass, before its runs are replayed with X. */
const SHARE_BEFORE_REPLAY = 0.7;
/** Searches for another run, after one that needed a value for an X. */
const MOST_RETRIES = 3;
/** Of the whole time. With less left, a pass would end before it had caught up with the last. */
const LEAST_SHARE_FOR_ROUND = 0.2;

export interface Classifying {
  readonly mission: MissionPlan;
  machineFor(claim: ProvedClass): MissionMachine;
  readonly faults: Int32Array;
  readonly seeds?: readonly Sequence[];
  onProgress?(decided: number): void;
}

/** One pass without the alarms finds the safe faults. A second, on those that show, finds the covered ones. */
export class Classifier {
  private readonly verdicts = new Map<number, SafetyVerdict>();
  /** By fault: a run with a wrong output, whatever the alarms do. */
  private readonly shown = new Map<number, Witness>();
  private readonly needUnknowns = new Set<number>();
  private passes = 0;

  constructor(
    private readonly job: Classifying,
    private readonly work: Work,
  ) {}

  async classify(): Promise<SafetyVerdict[]> {
    const { job, verdicts, shown, needUnknowns } = this;
    const { deadline } = this.work;
    const hasAlarms = job.mission.alarms.length > 0;
    const open = (isShown: boolean): number[] =>
      [...job.faults.keys()].filter(
        (at) => !verdicts.has(at) && !needUnknowns.has(at) && shown.has(at) === isShown,
      );
    const leastForRound = LEAST_SHARE_FOR_ROUND * deadline.millisecondsLeft;
    do {
      await deadline.within(hasAlarms ? 0.5 : 1, () => this.pass('safe', open(false)));
      await deadline.within(1 - SHARE_BEFORE_REPLAY, () => this.replayWithAlarms(open(true)));
      await deadline.within(open(false).length > 0 ? 0.7 : 1, () =>
        this.pass('covered', open(true)),
      );
    } while (
      open(false).length + open(true).length > 0 &&
      !deadline.passed &&
      deadline.millisecondsLeft > leastForRound
    );
    return Array.from(
      job.faults,
      (_, at): SafetyVerdict =>
        verdicts.get(at) ?? {
          safety: 'undecided',
          reason: needUnknowns.has(at) ? 'unknown' : 'budget',
        },
    );
  }

  /** Whether the fault-free design raises an alarm in one of the runs that were found. */
  async hasFalseAlarm(): Promise<boolean> {
    const runs = [...this.shown.values()];
    if (runs.length === 0) return false;
    const longest = runs.reduce((a, b) => (b.length > a.length ? b : a));
    const { machine } = this.job.machineFor('covered');
    const outputs = Int32Array.of(machine.rules?.alarm as number);
    const watching = { ...machine, outputs, rules: undefined };
    const { responses } = await gradeSequence(watching, new Int32Array(), vectorsOf(longest));
    return responses.some(([alarm]) => alarm === 1);
  }

  /** A run that took long to find may already be one with no alarm. */
  private async replayWithAlarms(places: readonly number[]): Promise<void> {
    if (places.length === 0) return;
    const { job, shown, work } = this;
    const lowered = job.machineFor('covered');
    const runs = new Map(places.map((at) => [at, shown.get(at) as Witness]));
    const sure = await replayWithUnknowns(
      unguarded(lowered),
      job.faults,
      runs,
      lowered.firstUnknown,
      work.deadline,
    );
    for (const [at, witness] of sure) this.verdicts.set(at, { safety: 'dangerous', witness });
  }

  private async pass(claim: ProvedClass, places: number[]): Promise<void> {
    if (places.length === 0) return;
    const { job, verdicts, needUnknowns } = this;
    const lowered = job.machineFor(claim);
    const { machine, firstUnknown, guardCount } = lowered;
    const { deadline } = this.work;
    const isFinal = claim === 'covered' || job.mission.alarms.length === 0;
    const hasUnknowns = firstUnknown < machine.inputs.length || guardCount > 0;
    for (let tries = 0; tries <= MOST_RETRIES && places.length > 0 && !deadline.passed; tries++) {
      const decisions = await deadline.within(hasUnknowns ? SHARE_BEFORE_REPLAY : 1, () =>
        this.search(lowered, places, tries > 0, isFinal),
      );
      const witnesses = new Map<number, Witness>();
      for (const [nth, found] of decisions) {
        const at = places[nth];
        if ('witness' in found) witnesses.set(at, found.witness);
        else if (tries > 0 || job.mission.reachesBoxClock(job.faults[at])) needUnknowns.add(at);
        else verdicts.set(at, { safety: claim, invariant: found.invariant });
      }
      const sure = hasUnknowns
        ? await replayWithUnknowns(
            unguarded(lowered),
            job.faults,
            witnesses,
            firstUnknown,
            deadline,
          )
        : witnesses;
      for (const [at, witness] of sure) {
        needUnknowns.delete(at);
        if (isFinal) verdicts.set(at, { safety: 'dangerous', witness });
        else this.shown.set(at, witness);
      }
      places = [...witnesses.keys()].filter((at) => !sure.has(at));
      if (!deadline.passed) for (const at of places) needUnknowns.add(at);
    }
  }

  /** A retry looks only for a run to the design's own outputs, so its invariants prove nothing. */
  private search(
    lowered: MissionMachine,
    places: readonly number[],
    isRetry: boolean,
    isFinal: boolean,
  ): Promise<Map<number, Decision>> {
    const { job, work } = this;
    const { seed, conflicts, timeLimit } = work.settings;
    const machine = isRetry ? unguarded(lowered) : lowered.machine;
    const budget = workBudget(machine, conflicts) / (isRetry ? 4 * MOST_RETRIES : 1);
    return decideFromStart(
      {
        ...{ machine, faults: Int32Array.from(places, (at) => job.faults[at]) },
        ...{ trigger: lowered.trigger, seeds: job.seeds, seed: seed + 1000 * this.passes++ },
        work: timeLimit < Infinity && !isRetry ? Infinity : budget,
      },
      work,
      ({ shown, proved }) => job.onProgress?.(this.verdicts.size + proved + (isFinal ? shown : 0)),
    );
  }
}
