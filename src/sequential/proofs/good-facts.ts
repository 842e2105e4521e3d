import {
  Claim,
  claimOfAtom,
  isSubset,
  type Machine,
  type StateCube,
} from '../../../encodings/machine.js';
import type { Deadline } from '../../support/deadline.js';
import type { Workbench } from '../workbench.js';
import { Frames, OutOfWork } from './frames.js';
import { isSampled, widen } from './guesses.js';

const WORDS_PER_WORK = 20;

export const isAboutGood = (cube: StateCube): boolean =>
  cube.every((claimed) => claimOfAtom(claimed) <= Claim.Good1);

/** States that the fault-free machine never enters. They are inductive, and serve every fault. */
export class GoodFacts {
  cubes: readonly StateCube[] = [];
  work = 0;

  constructor(
    private readonly bench: Workbench,
    private readonly machine: Machine,
    private readonly isTwoValued = false,
  ) {}

  /** Takes in another inductive set. The union of two is one too. */
  merge(proved: readonly StateCube[]): void {
    const covers = (lemmas: readonly StateCube[], cube: StateCube): boolean =>
      lemmas.some((lemma) => isSubset(lemma, cube));
    const fresh = proved.filter((cube) => !covers(this.cubes, cube));
    if (fresh.length === 0) return;
    this.cubes = [...this.cubes.filter((cube) => !covers(fresh, cube)), ...fresh];
  }

  /**
   * Adopts those guesses with whatever they rest on. A state from which one is broken must then never
   * occur either, unless it is among the samples. This ends only if the samples are nearly complete.
   */
  async adoptWithCauses(
    guesses: readonly StateCube[],
    samples: readonly Int32Array[],
    limit: number,
    deadline: Deadline,
  ): Promise<void> {
    const frames = new Frames(this.bench, this.machine, undefined, this.cubes, limit, new Set());
    const lemmas = guesses.filter((guess) => !isSampled(samples, guess));
    for (const lemma of lemmas) frames.add(lemma, 0);
    let sampling = 0;
    try {
      for (let at = 0; at < lemmas.length && sampling < limit && !deadline.passed; at++) {
        if (deadline.wantsPause) await deadline.pause();
        for (let step; (step = frames.stepInto(lemmas[at], 0)) && !isSampled(samples, step.from);) {
          const cause = widen(samples, step.from);
          sampling += (step.from.length * samples[0].length) / WORDS_PER_WORK;
          frames.add(cause, 0);
          lemmas.push(cause);
        }
      }
    } catch (error) {
      if (!(error instanceof OutOfWork)) throw error;
    }
    this.work += frames.work + sampling;
    await this.adopt(frames.lemmasFrom(0), 4 * limit, deadline);
  }

  /** Adopts the largest inductive set of these guesses. None may hold in the initial state. */
  async adopt(guesses: readonly StateCube[], limit: number, deadline: Deadline): Promise<void> {
    const apart = this.isTwoValued ? new Set<number>() : undefined;
    const end = this.work + limit;
    for (let left = guesses; left.length > 0;) {
      const frames = new Frames(
        this.bench,
        this.machine,
        undefined,
        [...this.cubes, ...left],
        end - this.work,
        apart,
      );
      const kept: StateCube[] = [];
      try {
        for (const guess of left) {
          if (deadline.wantsPause) await deadline.pause();
          if (deadline.passed) return;
          if (!frames.canEnter(guess, 0, false)) kept.push(guess);
        }
      } catch (error) {
        if (error instanceof OutOfWork) return;
        throw error;
      } finally {
        this.work += frames.work;
      }
      if (kept.length === left.length) return this.merge(kept);
      left = kept;
    }
  }
}
