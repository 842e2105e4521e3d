import type { Vector } from '../../circuit/vector.js';
import type { FaultSimulator } from '../../simulation/fault-simulator.js';
import { countLeading, IntList } from '../../support/arrays.js';
import { Random } from '../../support/random.js';
import { Effort, type Engine, Fit } from '../engines/engine.js';
import { SimulationBasedGenerator, type SimulationMethod } from '../random/simulation-based.js';
import { Filler } from './fill.js';
import { type Batch, type FaultStatusTable, simulated, Status } from './fault-status.js';
import { drawLots } from './lots.js';
import { HARDEST } from './ranking.js';
import type { Run } from './run.js';

/** How hard cubes are packed. Harder gives fewer patterns, and spends more on each. */
interface Persistence {
  /** After each failure a target sits out this many times as many cubes. */
  readonly backOff: number;
  /** A target is promoted only once its failures have cost this much work. */
  readonly wasteBeforePromotion: number;
  /** While hard targets remain, those of a higher detectability are left to random fill. */
  readonly easiestAimedAt: number;
}

const HASTY: Persistence = { backOff: 4, wasteBeforePromotion: 0, easiestAimedAt: HARDEST };
const PERSISTENT: Persistence = { backOff: 3, wasteBeforePromotion: 2000, easiestAimedAt: 4 };
/** A set that ends by then has few patterns to save. */
const HASTY_CUBES = 32;
/** After this many failures a target may be promoted: it starts the next cube, or is found untestable. */
const FAILURES_BEFORE_PROMOTION = 2;
/** A secondary target that is masked this often waits for an exact search, as a masked primary does. */
const MOST_MASKINGS = 3;
/** Of the other thread's targets, a thread that has run out leaves this many for each cube of a round. */
const SPARED_PER_CUBE = 8;
/** A longer wait saves failed searches, but misses cubes that the target would fit. */
const LONGEST_BACK_OFF = 1000;
/** In units of the circuit's size: what ends a round, and what makes one search a struggle. */
const WORK_PER_ROUND = 20;
const STRUGGLE = 3;
/** Keeps the rounds of a small circuit long enough to be worth a simulation. */
const LEAST_ROUND_WORK = 100_000;

/** How a round looks for tests: with the engine, or by simulation in one of three ways. */
export type Method = 'engine' | SimulationMethod;

/** One round of work for one thread. */
export interface Order {
  readonly round: number;
  readonly method: Method;
  readonly cubes: number;
  /** The status of the targets that may start a cube. */
  readonly due: Status.Open | Status.Deferred;
  /** Whether long searches have taken most of the work. They then wait until all the short ones are done. */
  readonly isHard: boolean;
  /** The most conflicts for a deferred target. */
  readonly conflictLimit: number;
  /** The milliseconds to leave before a time limit, for simulating the final set. */
  readonly lastPass: number;
  /** Each thread starts cubes only for its own share of the fanout-free regions. */
  readonly share: number;
  readonly shares: number;
}

export interface Round extends Batch {
  readonly method: Method;
  /** How many of the detected targets no cube aimed at. */
  readonly fortuitous: number;
  readonly work: number;
  /** The part of the work that went into costly searches that proved nothing. */
  readonly struggle: number;
  /** How long it took to simulate the cubes. Only a time limit depends on it. */
  readonly blockMilliseconds: number;
}

/** Builds a few cubes by dynamic compaction, fills them, and simulates them. */
export class PatternMaker {
  private readonly filler: Filler;
  private readonly lots: Int32Array;
  /** By target: the round in which it was last dealt with, or aimed at by a cube. */
  private readonly takenIn: Int32Array;
  private readonly failures: Uint8Array;
  /** By target: the work that its failures have cost, or minus infinity once it is promoted. */
  private readonly wasted: Float32Array;
  private readonly restsUntil: Int32Array;
  private readonly promoted: number[] = [];
  /** By target: how often its quick test turned out to be masked. */
  private readonly maskings: Uint8Array;
  /** The secondary targets that this round's cubes took. */
  private readonly added = new IntList();
  /** The secondary targets of this round. */
  private readonly offered: Int32Array;
  private cubesMade = 0;
  private simulationBased: SimulationBasedGenerator | undefined;

  constructor(
    private readonly run: Run,
    private readonly engine: Engine,
    private readonly simulator: FaultSimulator,
    readonly detectability: Uint8Array,
    readonly statusTable: FaultStatusTable,
  ) {
    this.lots = drawLots(run);
    this.filler = new Filler(simulator, run.settings.fill, detectability);
    this.takenIn = new Int32Array(detectability.length).fill(-1);
    this.maskings = new Uint8Array(detectability.length);
    this.offered = new Int32Array(detectability.length);
    this.failures = new Uint8Array(detectability.length);
    this.wasted = new Float32Array(detectability.length);
    this.restsUntil = new Int32Array(detectability.length);
  }

  private get work(): number {
    return this.engine.work ?? 0;
  }

  private get persistence(): Persistence {
    return this.cubesMade < HASTY_CUBES ? HASTY : PERSISTENT;
  }

  private get workPerRound(): number {
    return Math.max(WORK_PER_ROUND * this.run.graph.gateCount, LEAST_ROUND_WORK);
  }

  make(order: Order): Promise<Round> {
    this.run.deadline.expectLastPass(order.lastPass);
    return order.method === 'engine' ? this.makeCubes(order) : this.simulate(order.method, order);
  }

  private async simulate(method: SimulationMethod, order: Order): Promise<Round> {
    const { simulator, statusTable, run } = this;
    const start = simulator.work;
    const random = new Random(run.settings.seed, order.round, order.share);
    this.simulationBased ??= new SimulationBasedGenerator(
      simulator,
      run.deadline,
      this.detectability,
    );
    const { patterns, detected } = await this.simulationBased.search(
      method,
      statusTable,
      this.workPerRound,
      random,
    );
    run.statistics?.lap(method, { tests: detected.length });
    const work = simulator.work - start;
    return {
      ...simulated(patterns, detected),
      method,
      fortuitous: 0,
      work,
      struggle: 0,
      blockMilliseconds: 0,
    };
  }

  private async makeCubes(order: Order): Promise<Round> {
    const { deadline, settings, graph } = this.run;
    const start = this.work;
    const end = start + this.workPerRound;
    const cubes: Vector[] = [];
    const decided: Record<'detected' | 'untestable' | 'aborted', number[]> = {
      detected: [],
      untestable: [],
      aborted: [],
    };
    let struggle = 0;
    let secondaries: Int32Array[] | undefined;
    for (const target of this.primaries(order)) {
      if (deadline.wantsPause) await deadline.pause();
      if (deadline.passed) break;
      this.takenIn[target] = order.round;
      const before = this.work;
      const verdict = await this.engine.begin(
        target,
        this.effortFor(target, order),
        order.conflictLimit,
      );
      decided[verdict].push(target);
      if (verdict !== 'untestable' && this.work - before > STRUGGLE * graph.gateCount)
        struggle += this.work - before;
      if (verdict === 'detected') {
        if (settings.compact !== 'none')
          this.addSecondaries(target, (secondaries ??= this.offerSecondaries(order)), order.round);
        cubes.push(this.engine.finish());
        this.cubesMade++;
      }
      if (cubes.length >= order.cubes || this.work >= end) break;
    }

    const random = new Random(settings.seed, order.round, order.share);
    const simulationStart = performance.now();
    const { patterns, detected } = this.filler.apply(cubes, this.statusTable.undecided, random);
    const blockMilliseconds = performance.now() - simulationStart;
    const fortuitous = this.countFortuitous(detected, order);
    const unsolved = [...decided.aborted, ...this.giveUpOnMasked(decided.detected, order)];
    const { untestable } = decided;
    this.run.statistics?.lap('fill and simulation', { tests: detected.length });
    return {
      method: order.method,
      patterns,
      detected,
      untestable,
      deferred: order.due === Status.Open ? unsolved : [],
      aborted: order.due === Status.Open ? [] : unsolved,
      fortuitous,
      work: this.work - start,
      struggle,
      blockMilliseconds,
    };
  }

  private *primaries(order: Order): Generator<number> {
    const { undecided: targets, statuses } = this.statusTable;
    const { due, round } = order;
    const isDue = (target: number): boolean =>
      statuses[target] === due && this.takenIn[target] !== round;
    for (let next = 0; next < targets.length;) {
      const target = this.promoted.pop() ?? targets[next++];
      if (isDue(target) && this.isOwn(target, order)) yield target;
    }
    if (order.shares === 1 || due !== Status.Open) return;
    // A thread that has run out helps the others, from the end that they will come to last.
    for (
      let at = targets.length - 1 - order.share;
      at >= SPARED_PER_CUBE * order.cubes;
      at -= order.shares
    )
      if (isDue(targets[at])) yield targets[at];
  }

  private isOwn(target: number, { share, shares }: Order): boolean {
    return shares === 1 || this.lots[target] % shares === share;
  }

  private effortFor(target: number, { due, isHard }: Order): Effort {
    if (due === Status.Deferred) return Effort.Utmost;
    if (this.maskings[target] >= MOST_MASKINGS) return Effort.Exact;
    return isHard ? Effort.Least : Effort.Quick;
  }

  /** This thread's own targets get the first chance at each cube, and then those of the others. */
  private offerSecondaries(order: Order): Int32Array[] {
    const { restsUntil, maskings, offered } = this;
    const targets = this.statusTable.undecided;
    const lastCube = this.cubesMade + order.cubes;
    let count = 0;
    const parts = [true, false].map((isOwn) => {
      const start = count;
      for (let i = 0; i < targets.length && (isOwn || order.shares > 1); i++) {
        const target = targets[i];
        const isDue = restsUntil[target] < lastCube && maskings[target] < MOST_MASKINGS;
        if (isDue && this.isOwn(target, order) === isOwn) offered[count++] = target;
      }
      const part = offered.subarray(start, count);
      // Their owner is at work on the first of them, and this thread would only repeat that.
      if (!isOwn)
        part
          .subarray(
            0,
            countLeading(part, (one) => this.detectability[one] === HARDEST),
          )
          .reverse();
      return part;
    });
    this.engine.offer?.(offered.subarray(0, count));
    return parts;
  }

  private addSecondaries(primary: number, parts: readonly Int32Array[], round: number): void {
    const { detectability } = this;
    const isHard = detectability[primary] === HARDEST;
    const easiest = isHard ? this.persistence.easiestAimedAt : Infinity;
    let start = 0;
    for (const part of parts) {
      const count = countLeading(part, (target) => detectability[target] <= easiest);
      if (!this.addFrom(start, start + count, round)) return;
      start += part.length;
    }
  }

  /** Returns whether the cube could take more. */
  private addFrom(start: number, end: number, round: number): boolean {
    const { engine, offered, takenIn, restsUntil, cubesMade } = this;
    for (let i = start; (i = engine.skipBlocked?.(i, end) ?? i) < end; i++) {
      const target = offered[i];
      if (restsUntil[target] > cubesMade || takenIn[target] === round) continue;
      const before = this.work;
      const fit = engine.extend(target);
      if (fit === Fit.Blocked) continue;
      if (fit === Fit.Added) {
        takenIn[target] = round;
        this.added.push(target);
      } else this.backOff(target, this.work - before);
      if (engine.exhausted) return false;
    }
    return true;
  }

  private backOff(target: number, work: number): void {
    const { backOff, wasteBeforePromotion } = this.persistence;
    const rest = Math.min(backOff ** this.failures[target], LONGEST_BACK_OFF);
    this.restsUntil[target] = this.cubesMade + rest;
    this.wasted[target] += work;
    if (++this.failures[target] < FAILURES_BEFORE_PROMOTION) return;
    if (this.wasted[target] < wasteBeforePromotion) return;
    this.wasted[target] = -Infinity;
    this.promoted.push(target);
  }

  /** Also releases the detected targets, so that those still taken are the ones that were masked. */
  private countFortuitous(detected: Int32Array, { round }: Order): number {
    let fortuitous = 0;
    for (let i = 0; i < detected.length; i++) {
      if (this.takenIn[detected[i]] !== round) fortuitous++;
      this.takenIn[detected[i]] = -1;
    }
    return fortuitous;
  }

  /** A masked quick test earns an exact one. Returns the targets that have had that already. */
  private giveUpOnMasked(primaries: readonly number[], order: Order): number[] {
    const masked = primaries.filter((target) => this.takenIn[target] === order.round);
    const hopeless = masked.filter((target) => this.effortFor(target, order) > Effort.Quick);
    for (const target of masked) this.maskings[target] = MOST_MASKINGS;
    for (const target of this.added.view())
      if (this.takenIn[target] === order.round) this.maskings[target]++;
    this.added.length = 0;
    return hopeless;
  }
}
