import { driverOfLine, stemLine } from '../../encodings/graph.js';
import { injectedLine, injectedValue } from '../../encodings/target.js';
import type { Vector } from '../circuit/vector.js';
import { UNDETECTED } from '../simulation/grade.js';
import { changeOf, rounded } from './delays.js';
import { FaultEffects } from './fault-effects.js';
import type { StaticTiming } from './static-timing.js';
import { Waveforms } from './waveforms.js';

/** A delay test. All three are by gate; the vectors count for the gates without inputs. */
export interface TimedPair {
  readonly first: Vector;
  readonly second: Vector;
  /** The sinks that are looked at, if not all of the graph's. */
  readonly observed?: Uint8Array;
}

/**
 * The best that the pairs so far do for each fault. A fault is the injection of the value that its
 * line is slow to leave. The observation time must not be before `timing.longest`.
 */
export class Thresholds {
  /** By fault: any greater size is surely detected. Infinity if there is no such size. */
  readonly thresholds: Float64Array;
  /** By fault: the first pair that has that threshold, or `UNDETECTED`. */
  readonly bestPair: Int32Array;
  /** By fault: the slack of the longest path through it, which no threshold can be below. */
  readonly slacks: Float64Array;
  /** By fault without a threshold: the sizes between these may show as a hazard. */
  readonly possiblyAbove: Float64Array;
  readonly possiblyBelow: Float64Array;
  pairs = 0;
  private readonly good: Waveforms;
  private readonly effects: FaultEffects;

  /** `goals` are thresholds that the pairs are known to reach and not to beat, which saves work. */
  constructor(
    readonly timing: StaticTiming,
    readonly faults: Int32Array,
    readonly observationTime: number,
    private readonly goals?: Float64Array,
  ) {
    this.thresholds = new Float64Array(faults.length).fill(Infinity);
    this.bestPair = new Int32Array(faults.length).fill(UNDETECTED);
    this.slacks = Float64Array.from(faults, (fault) =>
      rounded(observationTime - timing.through(injectedLine(fault), 1 - injectedValue(fault))),
    );
    this.possiblyAbove = this.thresholds.slice();
    this.possiblyBelow = new Float64Array(faults.length);
    this.good = new Waveforms(timing);
    this.effects = new FaultEffects(timing, observationTime);
  }

  /** Whether further pairs could do more for the fault. */
  isOpen(index: number): boolean {
    const threshold = this.thresholds[index];
    return threshold === Infinity || threshold > (this.goals ?? this.slacks)[index];
  }

  /** `mayDetect` can rule out faults that the pair would miss however large they are. */
  add({ first, second, observed }: TimedPair, mayDetect?: (index: number) => boolean): void {
    const { faults, good, effects, thresholds } = this;
    const { graph } = this.timing;
    good.simulate(first, second);
    effects.load(good, observed ?? graph.observed);
    for (let index = 0; index < faults.length; index++) {
      if (thresholds[index] < Infinity && mayDetect?.(index) === false) continue;
      const driver = driverOfLine(graph, injectedLine(faults[index]));
      const isLaunched =
        good.early[driver] === injectedValue(faults[index]) && good.changes(driver);
      if (isLaunched && this.isOpen(index)) this.grade(index);
    }
    this.pairs++;
  }

  private grade(index: number): void {
    const { good, effects, thresholds, possiblyAbove, possiblyBelow, timing } = this;
    const line = injectedLine(this.faults[index]);
    const driver = driverOfLine(timing.graph, line);
    const start = good.start[driver];
    const change = changeOf(this.faults[index]);
    const onward =
      timing.remaining[change] + (line === stemLine(driver) ? 0 : timing.delays[change]);
    const least = rounded(this.observationTime - start - onward);
    if (least >= thresholds[index] || least > (this.goals?.[index] ?? least)) return;

    const slot = effects.follow(line, good.end[driver] - start);
    const threshold = rounded(effects.surelyAfter[slot] - start);
    if (threshold < thresholds[index]) {
      thresholds[index] = threshold;
      this.bestPair[index] = this.pairs;
    }
    possiblyAbove[index] = Math.min(
      possiblyAbove[index],
      rounded(effects.possiblyAfter[slot] - start),
    );
    possiblyBelow[index] = Math.max(
      possiblyBelow[index],
      rounded(effects.possiblyBefore[slot] - start),
    );
  }
}
