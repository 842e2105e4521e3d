import type { Vector } from '../circuit/vector.js';
import type { Deadline } from '../support/deadline.js';
import { Random } from '../support/random.js';
import { Effort, type Engine, Fit } from './engines/engine.js';
import type { Filler } from './fill.js';
import { type Batch, Status } from './ledger.js';
import type { Settings } from './options.js';
import { HARDEST } from './ranking.js';

/** After each failure a target sits out this many times as many cubes. */
const BACK_OFF = 4;
const LONGEST_BACK_OFF = 1000;

/** One round of work. */
export interface Order {
  readonly round: number;
  readonly cubes: number;
  /** The undecided targets, in the order in which to take them. */
  readonly targets: Int32Array;
  readonly statuses: Uint8Array;
  /** The status of the targets that may start a cube. */
  readonly due: Status.Open | Status.Deferred;
}

/** Builds a few cubes by dynamic compaction, fills them, and simulates them. */
export class PatternMaker {
  /** By target: the round in which it was last dealt with, or aimed at by a cube. */
  private readonly takenIn: Int32Array;
  private readonly failures: Uint8Array;
  private readonly restsUntil: Int32Array;
  /** The primary targets whose quick test turned out to be masked. */
  private readonly masked = new Set<number>();
  private cubesMade = 0;

  constructor(
    private readonly engine: Engine,
    private readonly filler: Filler,
    private readonly ease: Uint8Array,
    private readonly settings: Settings,
    private readonly deadline: Deadline,
  ) {
    this.takenIn = new Int32Array(ease.length).fill(-1);
    this.failures = new Uint8Array(ease.length);
    this.restsUntil = new Int32Array(ease.length);
  }

  async make(order: Order): Promise<Batch> {
    const { targets, statuses, round, due } = order;
    const { engine, deadline, takenIn } = this;
    const cubes: Vector[] = [];
    const primaries: number[] = [];
    const untestable: number[] = [];
    const unsolved: number[] = [];
    for (let i = 0; i < targets.length && cubes.length < order.cubes; i++) {
      const target = targets[i];
      if (statuses[target] !== due || takenIn[target] === round) continue;
      if (deadline.wantsPause) await deadline.pause();
      if (deadline.passed) break;
      takenIn[target] = round;
      const verdict = await engine.begin(target, this.effortFor(target, order));
      if (verdict !== 'detected') {
        (verdict === 'untestable' ? untestable : unsolved).push(target);
        continue;
      }
      if (this.settings.compact !== 'none') this.addSecondaries(target, order);
      primaries.push(target);
      cubes.push(engine.finish());
      this.cubesMade++;
    }

    const random = new Random(this.settings.seed, round);
    const { patterns, detected } = this.filler.apply(cubes, targets, random);
    let lucky = 0;
    for (let i = 0; i < detected.length; i++) {
      if (takenIn[detected[i]] !== round) lucky++;
      takenIn[detected[i]] = -1;
    }
    for (const target of primaries) {
      if (takenIn[target] !== round) continue;
      if (this.effortFor(target, order) === Effort.Quick) this.masked.add(target);
      else unsolved.push(target);
    }
    return { patterns, detected, untestable, unsolved, lucky };
  }

  private effortFor(target: number, { due }: Order): Effort {
    if (due === Status.Deferred) return Effort.Utmost;
    return this.masked.has(target) ? Effort.Exact : Effort.Quick;
  }

  private addSecondaries(primary: number, { targets, round }: Order): void {
    const { engine, ease, takenIn, restsUntil, failures, cubesMade } = this;
    // While hard targets remain, random fill takes care of the easy ones for nothing.
    const easiest = ease[primary] === HARDEST ? HARDEST : Infinity;
    for (let i = 0; i < targets.length; i++) {
      const target = targets[i];
      if (ease[target] > easiest) break;
      if (restsUntil[target] > cubesMade || takenIn[target] === round) continue;
      const fit = engine.extend(target);
      if (fit === Fit.Blocked) continue;
      if (fit === Fit.Added) takenIn[target] = round;
      else
        restsUntil[target] = cubesMade + Math.min(BACK_OFF ** failures[target]++, LONGEST_BACK_OFF);
      if (engine.exhausted) break;
    }
  }
}
