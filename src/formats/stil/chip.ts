import { flipIf } from '../../protocol/tester/chain-test.js';
import { IDLE, type Pattern, PULSE } from '../../protocol/pattern/pattern.js';
import type { ScanChain } from '../../protocol/recognise/scan-chains.js';
import type { Tester } from '../../protocol/tester/tester.js';
import { InputError, type Place } from '../../support/errors.js';
import { quote } from '../../support/wording.js';
import type { PinCycle } from './pins.js';

const AFTER_CAPTURE: Record<Tester['kind'], string> = {
  scan: 'this goes on after a capture without a new load. Only one-cycle scan patterns can be graded for stuck-at faults; for delay tests, give --model.',
  delay: 'this goes on without a new load. A delay test is a launch, and one cycle right after it.',
  sequence:
    'this goes on after the clock pulse. A row of a sequence loads any chains, compares, and then pulses.',
};

interface OpenPattern {
  readonly first?: string;
  stimulus: string;
  readonly response: string[];
}

/** A cell has changed in a way that no pattern describes, so whatever is expected of it is ignored. */
const UNTRACKED = '?';

/** What a scan cell holds, as it will leave the chain: a bit shifted in, or one that was captured. */
type Content =
  string | { readonly pattern: OpenPattern; readonly column: number; readonly inverted: boolean };

/** Follows which bit is where, without simulating any logic. */
export class PatternFinder {
  private readonly patterns: OpenPattern[] = [];
  /** For each chain, a ring of its cells' contents. The cell at its turn is the last. */
  private readonly rings: { chain: ScanChain; contents: Content[]; turn: number }[];
  /** Whether each pattern says which clocks pulse. */
  private readonly choosesClocks: boolean;
  private isLoaded = false;
  /** The cycles since the last shift. */
  private cycles: PinCycle[] = [];

  constructor(
    private readonly tester: Tester,
    private readonly inputs: readonly string[],
    private readonly outputs: readonly string[],
  ) {
    this.choosesClocks = tester.choosesClocks;
    this.rings = tester.chains.map((chain) => ({
      chain,
      contents: chain.cells.map(() => 'x'),
      turn: 0,
    }));
  }

  /** `isScan`: whether the cycle is part of a load or an unload. */
  apply(cycle: PinCycle, isScan: boolean): void {
    if (!isScan) return void this.cycles.push(cycle);
    this.play();
    this.compareChains(cycle.early, cycle.place);
    if (cycle.pulses.size > 0) this.shift(cycle);
    this.compareChains(cycle.late, cycle.place);
  }

  finish(): Pattern[] {
    this.play();
    return this.patterns
      .map((draft) => ({ ...draft, response: draft.response.join(''), masked: true }))
      .filter(({ response }) => this.tester.kind === 'sequence' || /[01]/.test(response));
  }

  private play(): void {
    const { cycles, rings, tester } = this;
    if (cycles.length === 0) return;
    this.cycles = [];
    // Pulses before the first load set the chip up, when no state matters yet.
    const applied =
      this.isLoaded || (rings.length === 0 && tester.kind === 'sequence')
        ? cycles
        : cycles.map((cycle) => ({ ...cycle, pulses: new Set<number>() }));
    for (const cycle of applied) this.refuseOtherPulses(cycle);
    if (tester.kind === 'delay') this.playDelayTests(applied);
    else if (tester.kind === 'scan' || rings.length > 0) this.playCapture(applied);
    else applied.forEach((cycle, at) => this.playRow(cycle, at === 0));
  }

  /** Forcing, comparing and pulsing may each have a cycle of their own. */
  private playCapture(cycles: readonly PinCycle[]): void {
    const { choosesClocks, tester } = this;
    const changing = cycles.findIndex((cycle) => this.changesState(cycle));
    const last = changing >= 0 ? changing : cycles.length - 1;
    this.refuseMore(cycles, last);
    const captures = this.isLoaded && (changing >= 0 || choosesClocks);
    if (tester.kind === 'sequence' && this.isLoaded) {
      for (const cycle of cycles.slice(0, captures ? last : undefined)) this.refuseComparing(cycle);
      if (captures) this.requirePulse(cycles[last]);
    }
    let open: { draft: OpenPattern; levels: string } | undefined;
    const draftOf = (cycle: PinCycle): OpenPattern => {
      const levels = cycle.levels.join('');
      if (open?.levels !== levels) open = { draft: this.begin(this.vectorIn(cycle)), levels };
      open.draft.stimulus = this.vectorIn(cycle);
      return open.draft;
    };
    for (const cycle of cycles.slice(0, last + 1))
      if (cycle.early.size > 0) expect(draftOf(cycle), cycle);
    if (!captures) return;
    // A pulsed reset is off while the outputs are compared, and on for the flip-flops.
    const cycle = this.withResetsOn(cycles[last]);
    this.capture(draftOf(cycle), cycle);
  }

  /** Without chains, each cycle that can change the state is a row. */
  private playRow(cycle: PinCycle, isFirst: boolean): void {
    if (cycle.late.size > 0) refuse(AFTER_CAPTURE.sequence, cycle.place);
    const isIdleRow = this.choosesClocks && (cycle.early.size > 0 || !isFirst);
    if (!this.changesState(cycle) && !isIdleRow) return this.refuseComparing(cycle);
    this.requirePulse(cycle);
    const applied = this.withResetsOn(cycle);
    const draft = this.begin(this.vectorIn(applied));
    if (applied === cycle) expect(draft, cycle);
  }

  /** The first pulse after a load launches. If only the last cycle pulses, the inputs launch. */
  private playDelayTests(cycles: readonly PinCycle[]): void {
    if (this.rings.length === 0) {
      for (const [at, cycle] of cycles.entries())
        if (at > 0 && cycle.early.size > 0) this.playPair(cycles[at - 1], cycle);
      return;
    }
    if (!this.isLoaded) return;
    const pulsing = cycles.findIndex(({ pulses }) => pulses.size > 0);
    const launch = pulsing >= 0 && pulsing < cycles.length - 1 ? pulsing : cycles.length - 2;
    if (launch >= 0) {
      this.refuseMore(cycles, launch + 1);
      this.playPair(cycles[launch], cycles[launch + 1]);
    } else if (pulsing >= 0) {
      const cause =
        'this pattern has one cycle, so it is no delay test. Grade it for stuck-at faults.';
      refuse(cause, cycles[0].place);
    }
  }

  private playPair(launch: PinCycle, cycle: PinCycle): void {
    const first = this.vectorIn(launch, this.rings.length > 0);
    if (launch.pulses.size > 0) for (const { contents } of this.rings) contents.fill(UNTRACKED);
    const draft = this.begin(this.vectorIn(cycle), first);
    expect(draft, cycle);
    this.capture(draft, cycle);
  }

  private begin(stimulus: string, first?: string): OpenPattern {
    const response = new Array<string>(this.outputs.length + this.tester.flipFlops.length).fill(
      'x',
    );
    const draft = { ...(first !== undefined && { first }), stimulus, response };
    this.patterns.push(draft);
    return draft;
  }

  /** A pattern has the only clock pulse. Where it did not, only a reset's flip-flops have captured. */
  private capture(pattern: OpenPattern, cycle: PinCycle): void {
    const { clocks, resetsOf } = this.tester;
    const isWhole =
      this.choosesClocks || [...clocks.keys()].some((clock) => cycle.pulses.has(clock));
    this.forEachCell((flipFlop, inverted, contents, at) => {
      if (isWhole || resetsOf[flipFlop].some((reset) => this.isOn(reset, cycle)))
        contents[at] = { pattern, column: this.outputs.length + flipFlop, inverted };
    });
  }

  private isOn(reset: number, { levels }: PinCycle): boolean {
    return levels[reset] === String(1 - (this.tester.resets.get(reset) as number));
  }

  private changesState(cycle: PinCycle): boolean {
    return (
      cycle.pulses.size > 0 ||
      [...this.tester.resets.keys()].some((reset) => this.isOn(reset, cycle))
    );
  }

  private withResetsOn(cycle: PinCycle): PinCycle {
    const pulsed = [...this.tester.resets].filter(([reset]) => cycle.pulses.has(reset));
    const levels = [...cycle.levels];
    for (const [reset, off] of pulsed) levels[reset] = String(1 - off);
    return pulsed.length > 0 ? { ...cycle, levels } : cycle;
  }

  private compareChains(expected: ReadonlyMap<number, string>, place: Place): void {
    for (const { chain, contents, turn } of this.rings) {
      const [bit, content] = [expected.get(chain.output), contents[turn]];
      if (bit === undefined || content === bit || content === UNTRACKED) continue;
      if (typeof content !== 'string')
        content.pattern.response[content.column] = flipIf(content.inverted, bit);
      else
        refuse(
          `${quote(this.outputs[chain.output])} should give ${bit} here, but the design's chain shifts out ${content}. Do the chains differ?`,
          place,
        );
    }
  }

  private shift(cycle: PinCycle): void {
    const { shiftClocks, enables, resets, kind } = this.tester;
    const { pulses, levels, place } = cycle;
    const nameOf = (input: number): string => quote(this.inputs[input]);
    for (const input of pulses) {
      if (resets.has(input)) refuse(`${nameOf(input)} resets flip-flops during this shift.`, place);
      if (!shiftClocks.has(input) && kind === 'sequence')
        refuse(`${nameOf(input)} clocks unscanned flip-flops during this shift.`, place);
    }
    for (const clock of shiftClocks.keys())
      if (!pulses.has(clock))
        refuse(`the chains shift only if ${nameOf(clock)} pulses too.`, place);
    for (const [input, value] of [...enables, ...resets]) {
      if (levels[input] !== String(value))
        refuse(`the chains shift only with ${nameOf(input)} at ${value}.`, place);
    }
    for (const ring of this.rings) {
      ring.contents[ring.turn] = flipIf(ring.chain.inverted, levels[ring.chain.input]);
      ring.turn = (ring.turn + 1) % ring.contents.length;
    }
    this.isLoaded = true;
  }

  private refuseMore(cycles: readonly PinCycle[], last: number): void {
    const more = cycles.find(
      ({ pulses, early, late }, at) =>
        at >= last && late.size + (at > last ? pulses.size + early.size : 0) > 0,
    );
    if (more) refuse(AFTER_CAPTURE[this.tester.kind], more.place);
  }

  private refuseComparing({ early, place }: PinCycle): void {
    if (early.size > 0)
      refuse(
        'this compares outputs in a cycle without a clock pulse, which no row of a sequence does.',
        place,
      );
  }

  private requirePulse({ pulses, place }: PinCycle): void {
    const [clock] = this.tester.clocks.keys();
    if (!this.choosesClocks && clock !== undefined && !pulses.has(clock))
      refuse(
        `${quote(this.inputs[clock])} does not pulse here, as it must in every row of a sequence.`,
        place,
      );
  }

  private refuseOtherPulses({ pulses, place }: PinCycle): void {
    const { clocks, resets, kind } = this.tester;
    const other = [...pulses].find(
      (input) => !clocks.has(input) && (!resets.has(input) || kind === 'delay'),
    );
    if (other !== undefined)
      refuse(
        `${quote(this.inputs[other])} pulses, but is no clock. Only patterns that hold it can be graded.`,
        place,
      );
  }

  /** The cycle's inputs, then what the chains hold. `mayIdle` lets the only clock stay off. */
  private vectorIn({ levels, pulses }: PinCycle, mayIdle = false): string {
    const state: string[] = [];
    this.forEachCell((flipFlop, inverted, contents, at) => {
      const content = contents[at];
      state[flipFlop] =
        typeof content === 'string' && content !== UNTRACKED ? flipIf(inverted, content) : 'x';
    });
    const inputs = levels.map((level, input) => {
      const rest = this.tester.clocks.get(input);
      if (rest === undefined || level === String(1 - rest)) return level;
      if (pulses.has(input)) return this.choosesClocks ? PULSE : level;
      return this.choosesClocks || mayIdle ? IDLE : level;
    });
    return inputs.join('') + state.join('');
  }

  /** `inverted` says whether the cell's bit is upside down when it leaves. */
  private forEachCell(
    visit: (flipFlop: number, inverted: boolean, contents: Content[], at: number) => void,
  ): void {
    for (const { chain, contents, turn } of this.rings) {
      const { length } = contents;
      chain.cells.forEach(({ flipFlop, inverted }, place) =>
        visit(
          flipFlop,
          inverted !== chain.inverted,
          contents,
          (turn + length - 1 - place) % length,
        ),
      );
    }
  }
}

function expect({ response }: OpenPattern, { early }: PinCycle): void {
  for (const [output, bit] of early) response[output] = bit;
}

function refuse(cause: string, place: Place): never {
  throw new InputError(cause, place);
}
