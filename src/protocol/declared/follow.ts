// The set-up that a declaration gives a design, and where the design contradicts it.
import { labelOf } from '../../design/cell-netlist.js';
import type { Wire } from '../../design/module.js';
import { InputError, type Place } from '../../support/errors.js';
import { plural, quote } from '../../support/wording.js';
import { Controls } from '../recognise/controls.js';
import { findShift, isScan, overriddenModes, traceUnder } from '../recognise/enables.js';
import { LoopFinder } from '../recognise/loops.js';
import { type ScanChain, scanPinsOf } from '../recognise/scan-chains.js';
import { captureModeOf, type Setup } from '../recognise/setup.js';
import type { Shift } from '../recognise/shift.js';
import type { CellStructure } from '../recognise/structure.js';
import type { Declaration, DeclaredChain, DeclaredShift } from './declaration.js';

type Held = ReadonlyMap<Wire, number>;

function refuse(cause: string, place: Place): never {
  throw new InputError(cause, place);
}

/** Nothing is held or pulsed but what the user says. */
export class DeclaredSetup {
  constructor(
    private readonly structure: CellStructure,
    private readonly declared: Declaration<Wire>,
    /** With nothing in the place of a masked one. */
    private readonly outputs: readonly (Wire | undefined)[],
  ) {}

  /** `held` are the file's holds and the `constraints`. @throws InputError */
  follow(held: Held, constraints: Held): Setup {
    const { structure, declared } = this;
    const first = this.under(held);
    const { capture, shift } = first;
    const { ties } = captureModeOf(first, true);
    for (const [input, { value, cause }] of ties)
      if (cause.endsWith('clock')) this.requireOffState(input, value, 'clocks');
    for (const [input, value] of capture.resets)
      if (declared.offStates.has(input)) this.requireOffState(input, value, 'resets');
    this.requireObeyed(shift, constraints);
    // A clock that only the set-up needs stays off.
    const idle = [...declared.offStates].filter(
      ([input]) => !ties.has(input) && !capture.resets.has(input) && !capture.clocks.has(input),
    );
    for (const [input, rest] of idle) {
      const isUsed = declared.sequence.some((step) => step.get(input) === 1 - rest);
      if (isUsed || !structure.dataGates()[input] || this.reachesControlPin(input)) continue;
      refuse(
        `${this.name(input)} has a pulse, but is no clock or reset of the design. Take the pulse out.`,
        declared.place,
      );
    }
    return idle.length > 0 ? this.under(new Map([...held, ...idle])) : first;
  }

  private under(constraints: Held): Setup {
    const { structure, declared, outputs } = this;
    const capture = new Controls(structure, constraints);
    const shift = declared.shift
      ? this.shiftOf(capture, declared.shift)
      : findShift(capture, outputs, constraints);
    const hasScan = declared.shift !== undefined || structure.lssd !== undefined || isScan(shift);
    const loops = new LoopFinder(structure);
    return { structure, loops, constraints, capture, shift, hasScan, sequence: declared.sequence };
  }

  private shiftOf(capture: Controls, wanted: DeclaredShift<Wire>): Shift {
    const { inputs } = this.structure;
    const { place } = wanted;
    const enables = [...wanted.held].map(
      ([input, value]) => [inputs.indexOf(input), value] as const,
    );
    const outputs = this.outputs.map((wire) =>
      wanted.outputs.includes(wire as Wire) ? wire : undefined,
    );
    const trace = (compressed?: { inputs: readonly Wire[] }): Shift =>
      traceUnder(capture, outputs, wanted.inputs, { declared: new Map(enables), compressed });
    const plain = wanted.internalLengths ? undefined : trace();
    const isPlain = plain && (wanted.chains.length > 0 || plain.outside.length === 0);
    const compressed = isPlain ? undefined : trace(wanted);
    const isCompressed =
      compressed && compressed.outside.length < (plain?.outside.length ?? Infinity);
    const shift = (isCompressed ? compressed : plain) as Shift;
    if (isCompressed) this.requireCompression(shift, wanted);
    else this.requireChains(shift, wanted, outputs);
    for (const clock of shift.clocks.keys())
      if (!wanted.pulsed.includes(clock))
        refuse(
          `the chains shift with the clock ${this.name(clock)}, which this Shift does not pulse. Pulse it.`,
          place,
        );
    return shift;
  }

  private requireCompression({ compression, racing }: Shift, wanted: DeclaredShift<Wire>): void {
    const { place, internalLengths = [] } = wanted;
    const shown = new Set(compression?.outputs.map(({ output }) => this.outputs[output]));
    const silent = wanted.outputs.find(
      (output) => !shown.has(output) && this.outputs.includes(output),
    );
    if (racing.length > 0)
      refuse(
        'with these off-states the cells of a chain race. Change an off-state, or add lock-up latches.',
        place,
      );
    if (!compression || silent !== undefined)
      refuse(
        `${silent === undefined ? 'no scan output shows an' : `${this.name(silent)} shows no`} XOR of chains that the scan inputs load through gates alone. Check the scan ports and the held inputs. A compressor with stored bits or with masking cannot be traced.`,
        place,
      );
    const found = compression.chains.map(({ cells }) => cells.length);
    for (const length of internalLengths) {
      if (!found.includes(length))
        refuse(
          `this file has more chains of ${plural(length, 'cell')} than the design. Is it for another netlist?`,
          place,
        );
      found.splice(found.indexOf(length), 1);
    }
  }

  private requireChains(
    shift: Shift,
    wanted: DeclaredShift<Wire>,
    outputs: readonly (Wire | undefined)[],
  ): void {
    const { inputs } = this.structure;
    const { place } = wanted;
    const chainFrom = (input: Wire, where: Place): ScanChain =>
      shift.chains.find((chain) => inputs[chain.input] === input) ??
      refuse(
        `no chain shifts from ${this.name(input)} to a scan output. ${this.remedyFor(input, shift)}`,
        where,
      );
    for (const chain of wanted.chains) this.requireSame(chain, chainFrom(chain.input, chain.place));
    const chains = wanted.inputs.map((input) => chainFrom(input, place));
    for (const { output } of shift.chains.filter((chain) => !chains.includes(chain)))
      refuse(
        `the chain that ends at ${this.name(outputs[output] as Wire)} starts at no scan input. Declare its input.`,
        place,
      );
  }

  private remedyFor(input: Wire, { racing, controls }: Shift): string {
    const { structure, declared, outputs } = this;
    const startsThere = (chain: ScanChain): boolean => structure.inputs[chain.input] === input;
    if (racing.some(startsThere))
      return 'With these off-states its cells race, whatever the order of the clocks. Change an off-state, or add lock-up latches.';
    const free = traceUnder(new Controls(structure, new Map()), outputs);
    const lacking = [...free.enables]
      .filter(([at, value]) => controls.held.get(structure.inputs[at]) !== value)
      .map(([at, value]) => `${this.name(structure.inputs[at])} at ${value}`);
    if (free.chains.some(startsThere) && lacking.length > 0)
      return `One does with ${lacking.join(' and ')}.`;
    const advice = 'Check the scan ports, the held inputs, the off-states, --constrain and --mask.';
    return declared.sequence.length === 0
      ? advice
      : `The set-up leaves ${plural(structure.kept.size, 'bit')} constant. To keep a bit, hold the inputs that can change it with F. ${advice}`;
  }

  private requireSame(wanted: DeclaredChain<Wire>, { output, cells, inverted }: ScanChain): void {
    const { flipFlops, cellNetlist } = this.structure;
    const differs = (found: string, given: unknown): never =>
      refuse(
        `the chain from ${this.name(wanted.input)} ${found}, but this file says ${given}. Is it for another netlist?`,
        wanted.place,
      );
    const end = this.outputs[output] as Wire;
    if (end !== wanted.output) differs(`ends at ${this.name(end)}`, this.name(wanted.output));
    if ((wanted.length ?? cells.length) !== cells.length)
      differs(`has ${plural(cells.length, 'cell')}`, wanted.length);
    if ((wanted.inverted ?? inverted) !== inverted)
      differs(inverted ? 'inverts' : 'does not invert', 'the opposite');
    // Other tools name cells by their pins, or with the top module before them.
    const known = new Set(flipFlops.map(({ instance }) => labelOf(cellNetlist, instance)));
    cells.forEach(({ flipFlop }, at) => {
      const [own, given = ''] = [
        labelOf(cellNetlist, flipFlops[flipFlop].instance),
        wanted.cells?.[at],
      ];
      if (known.has(given) && given !== own)
        differs(`has ${quote(own)} as cell ${at + 1}`, quote(given));
    });
  }

  private requireOffState(input: Wire, value: number, does: string): void {
    const { offStates, place } = this.declared;
    if (offStates.get(input) === value) return;
    const cause = offStates.has(input)
      ? `is off at ${value}, but its pulse here starts from ${1 - value}. Turn the pulse round.`
      : 'has no pulse here. Give it one in a waveform table, or hold it with F.';
    refuse(`${this.name(input)} ${does} cells and ${cause}`, place);
  }

  /** Only a scan input or enable may leave the value of its constraint. */
  private requireObeyed(shift: Shift, constraints: Held): void {
    const { sequence, place } = this.declared;
    const { inputs } = this.structure;
    const scanPins = [...scanPinsOf(shift).scanIns, ...shift.enables.keys()].map(
      (at) => inputs[at],
    );
    const modes = overriddenModes(shift, constraints);
    for (const [input, value] of constraints) {
      const isInSetup =
        !scanPins.includes(input) && sequence.some((step) => step.get(input) === 1 - value);
      if (!isInSetup && !modes.includes(input)) continue;
      const when = isInSetup ? 'in the set-up' : 'while the chains shift';
      refuse(
        `this file has ${this.name(input)} at ${1 - value} ${when}, and --constrain at ${value}. Change one.`,
        place,
      );
    }
  }

  private reachesControlPin(input: Wire): boolean {
    const { flipFlops, latches } = this.structure;
    const isReached = this.structure.reachedFrom([input]);
    return (
      flipFlops.some(({ clock = input, resets }) =>
        [clock, ...resets].some((pin) => isReached[pin]),
      ) || [...latches.values()].some(({ enable }) => isReached[enable])
    );
  }

  private name(wire: Wire): string {
    return quote(this.structure.cellNetlist.names[wire]);
  }
}
