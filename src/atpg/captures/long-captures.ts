import { conditionGate, conditionValue, type Injection } from '../../../encodings/target.js';
import { emptyCube, parseVector, type Vector, X } from '../../circuit/vector.js';
import { plainView, type View } from '../../protocol/pattern/layout.js';
import { isLongCapture, type Pattern, type Test } from '../../protocol/pattern/pattern.js';
import { answer } from '../../protocol/shifting/answers.js';
import { type Capture, CaptureCycles } from '../../protocol/shifting/capture-cycles.js';
import type { ScanChip } from '../../protocol/shifting/scan-chip.js';
import { simulate } from '../../simulation/plain.js';
import { Deadline } from '../../support/deadline.js';
import { Random } from '../../support/random.js';
import type { Work } from '../flow/run.js';
import { CaptureSearch, MOST_CYCLES } from './search.js';
import { CaptureSimulator } from './simulator.js';

/** The search may spend this much of the solver's work at first, and earns more with each fault. */
const FIRST_WORK = 4_000_000;
const WORK_PER_DETECTION = 20_000;
const SHARE_OF_MUTANTS = 0.2;
/** A fill may break a rule that the search does not know, such as that buses have one driver. */
const MOST_FILLS = 8;

/** Captures of several cycles for the faults of a chip that no pattern of one cycle detects. */
export class LongCaptures {
  /** By fault: the place of a pattern that shows it, provided that the shifts work. */
  readonly promising = new Map<Injection, number>();
  private readonly chip: CaptureCycles;
  private readonly simulator: CaptureSimulator;
  private readonly view: View;
  private readonly random: Random;

  constructor(
    private readonly scanChip: ScanChip,
    private open: readonly Injection[],
    private readonly work: Work,
  ) {
    this.chip = new CaptureCycles(scanChip);
    this.simulator = new CaptureSimulator(this.chip, open.length);
    this.view = plainView(scanChip.assembly.design);
    this.random = new Random(work.settings.seed);
  }

  /** Notes what the long captures among the tests show, from that place on. No time limit ends this. */
  async credit(tests: readonly Test[], first = 0): Promise<void> {
    const deadline = new Deadline(this.work.deadline.signal);
    for (let at = first; at < tests.length && !deadline.passed; at++) {
      if (!isLongCapture(tests[at])) continue;
      const shown = this.simulator.detect(tests[at], this.open);
      for (const fault of shown) this.promising.set(fault, at);
      this.open = this.open.filter((fault) => !shown.has(fault));
      if (deadline.wantsPause) await deadline.pause();
    }
  }

  /** Adds patterns to the tests. None aims at a fault that is `disturbing`, since it may spoil the load. */
  async extend(tests: Test[], disturbing?: ReadonlySet<Injection>): Promise<void> {
    const targets = this.open.filter((fault) => !disturbing?.has(fault));
    const found = await this.generate(targets);
    const patterns =
      this.work.settings.compact === 'none' ? found : await this.prune(found, targets);
    const first = tests.length;
    for (const test of answer(this.scanChip, patterns)) tests.push(test);
    await this.credit(tests, first);
  }

  /**
   * The search finds shortest tests, but is slow to fail. So mutants of the patterns so far
   * get a share of the work.
   */
  private async generate(targets: readonly Injection[]): Promise<Pattern[]> {
    const { simulator, random } = this;
    const { deadline, settings } = this.work;
    const search = new CaptureSearch(this.chip);
    const [open, untried] = [new Set(targets), new Set(random.shuffled([...targets]))];
    // A fault that has been stored lacks only the second half of a test.
    const nextTarget = (): Injection => {
      const faults = [...untried];
      const fault = faults.find((one) => simulator.stored.has(one)) ?? faults[0];
      untried.delete(fault);
      return fault;
    };
    const patterns: Pattern[] = [];
    const share = settings.fill === 'random' ? SHARE_OF_MUTANTS : 0;
    let ofMutants = 0;
    const start = simulator.work;
    const spent = (): number => search.work + simulator.work - start;
    const budget = (): number => FIRST_WORK + WORK_PER_DETECTION * (targets.length - open.size);
    while (untried.size > 0 && spent() < budget() && !deadline.passed) {
      const before = spent();
      const mutates = ofMutants < share * before;
      const cube = mutates ? this.mutantOf(patterns) : search.find(nextTarget());
      const pattern = cube && this.complete(cube);
      const shown = pattern ? simulator.detect(pattern, [...open]) : new Set<Injection>();
      if (pattern && shown.size > 0) patterns.push(pattern);
      if (mutates) ofMutants += spent() - before;
      for (const fault of shown) for (const faults of [open, untried]) faults.delete(fault);
      if (deadline.wantsPause) await deadline.pause();
    }
    return patterns;
  }

  /** One of the patterns with some bits left open, and perhaps a further cycle. Or else a reset. */
  private mutantOf(patterns: readonly Pattern[]): Capture {
    const { chip, random } = this;
    const blank = emptyCube(chip.machine.inputs.length);
    const parent = patterns[random.below(patterns.length + 1)];
    if (!parent) {
      const later = new Array<Vector>(1 + random.below(MOST_CYCLES - 1)).fill(blank);
      const reset = blank.map((_, input) => (chip.working.has(input) ? random.below(2) : X));
      return { state: chip.afterLoad, cycles: [reset, ...later] };
    }
    const { state, cycles } = chip.captureOf(parent);
    const odds = 2 << random.below(4);
    const opened = (bits: Vector): Vector => bits.map((bit) => (random.below(odds) ? bit : X));
    const grows = cycles.length < MOST_CYCLES && random.below(2) === 0;
    return { state: opened(state), cycles: [...cycles.map(opened), ...(grows ? [blank] : [])] };
  }

  /** The longest show the most, so they are simulated first. Those that remain come shortest first. */
  private async prune(patterns: Pattern[], targets: readonly Injection[]): Promise<Pattern[]> {
    const { deadline } = this.work;
    const lengthOf = ({ laterInputs = [] }: Pattern): number => laterInputs.length;
    const useful: Pattern[] = [];
    let open = targets;
    for (const pattern of patterns.sort((a, b) => lengthOf(a) - lengthOf(b)).reverse()) {
      if (deadline.wantsPause) await deadline.pause();
      const shown = deadline.passed ? undefined : this.simulator.detect(pattern, open);
      if (shown?.size !== 0) useful.push(pattern);
      open = open.filter((fault) => !shown?.has(fault));
    }
    return useful.reverse();
  }

  /** Fills the cube so that every cycle keeps to the rules of a pattern, if it can. */
  private complete({ state, cycles }: Capture): Pattern | undefined {
    for (let attempt = 0; attempt < MOST_FILLS; attempt++) {
      const filled = { state: this.filled(state), cycles: cycles.map((one) => this.inputs(one)) };
      const pattern = this.chip.patternOf(filled);
      if (this.keepsRules(pattern)) return pattern;
    }
    return undefined;
  }

  /** Where the cube leaves it open, the design runs: clocks pulse, and nothing resets or shifts. */
  private inputs(cube: Vector): Vector {
    const { pulses, conflicts, working } = this.chip;
    const inputs = cube.slice();
    const isPulsing = (clock: number): boolean => inputs[clock] === pulses.get(clock);
    for (const [input, value] of working) if (inputs[input] === X) inputs[input] = value;
    for (const [clock, pulse] of this.random.shuffled([...pulses])) {
      const mustRest = conflicts.some((pair) => pair.includes(clock) && pair.some(isPulsing));
      if (inputs[clock] === X) inputs[clock] = mustRest ? 1 - pulse : pulse;
    }
    return this.filled(inputs);
  }

  private filled(cube: Vector): Vector {
    const { fill } = this.work.settings;
    if (fill === 'x') return cube;
    const bit = (): number => (fill === 'random' ? this.random.below(2) : Number(fill));
    return cube.map((value) => (value === X ? bit() : value));
  }

  private keepsRules(pattern: Pattern): boolean {
    const { graph, layout, rules = [] } = this.view;
    if (rules.length === 0) return true;
    return layout.read(this.simulator.cyclesOf(pattern)).every((bits) => {
      const values = simulate(graph, parseVector(bits));
      return rules.every((rule) => values[conditionGate(rule)] === conditionValue(rule));
    });
  }
}
