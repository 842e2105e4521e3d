import type { Gate } from '../../../encodings/graph.js';
import type { Machine } from '../../../encodings/machine.js';
import type { Injection } from '../../../encodings/target.js';
import type { Design } from '../../circuit/compile.js';
import { X } from '../../circuit/vector.js';
import { Chip } from '../../machine/chip.js';
import { unrollCycle } from '../../machine/cycles.js';
import { findBypasses } from '../../machine/held.js';
import { findMotions, Motion } from '../../machine/motion.js';
import { type PlayedCycle, Player } from '../../machine/player.js';
import { pinOf, type PinValue, pinValue, valueOf, type Waveform } from '../../machine/waveform.js';
import { unlessRefused } from '../../support/errors.js';
import { once } from '../../support/once.js';
import type { Assembly } from '../assemble.js';
import { columnsOf } from '../pattern/columns.js';
import { IDLE, type Test } from '../pattern/pattern.js';
import { endsOf } from '../recognise/scan-chains.js';
import { type ChainTest, chainTests } from '../tester/chain-test.js';
import { expand } from '../tester/expand.js';
import { serialiseAll } from '../tester/serial.js';
import { type Tester, testerOf } from '../tester/tester.js';
import type { Assumptions } from './disturbance.js';

/** A test as our own files apply it. */
export interface Excerptable {
  readonly tester: Tester;
  readonly patterns: readonly Test[];
  framesAfter(lead: Waveform, waveform: Waveform): PlayedCycle[];
}

/** A test of scan patterns, as frames of one machine. */
export interface PlayableTest {
  readonly machine: Machine;
  /** From its start. Frames are labelled with the pattern that they compare, or 0 for the chain test. */
  whole?(): Iterable<PlayedCycle>;
  /** Whether the first thing that it compares is every bit of a load that nothing has captured over. */
  readonly beginsWithChainTest?: boolean;
  /** How many patterns can be played alone, each from an unknown state. */
  readonly patterns: number;
  framesOf(pattern: number): readonly PlayedCycle[];
  /** Only for plain chains of flip-flops, whose contents are known at every shift. */
  readonly excerptable?: Excerptable;
  /** By fault of the chip: a capture of several cycles that is likely to show it. */
  readonly promising?: ReadonlyMap<Injection, number>;
  /** The same test on a smaller machine, in which the bypassed clocks stand still. */
  readonly bypassed?: { readonly test: PlayableTest; readonly opening: ReadonlySet<Injection> };
}

/** The player of a design that has clocks. Pins are counted as its `asChip` has them. */
export function playerOf(assembly: Assembly, chip: Assembly): Player {
  const player = players.get(chip) ?? new Player(chip.design, clocksOf(assembly, chip.design));
  players.set(chip, player);
  return player;
}

const players = new WeakMap<Assembly, Player>();

/** By input of the chip: the off-state of each clock, whether it captures or shifts. */
function clocksOf({ protocol }: Assembly, { netlist }: Design): Map<number, number> {
  const { setup, mode } = protocol ?? {};
  const rests = new Map(setup?.capture.clocks);
  for (const [wire, { cause, value }] of mode?.ties ?? [])
    if (cause.endsWith('clock')) rests.set(wire, value);
  const columns = new Map(netlist.inputs.map((net, column) => [netlist.nameOf(net), column]));
  const names = setup?.structure.cellNetlist.names ?? [];
  return new Map(Array.from(rests, ([wire, rest]) => [columns.get(names[wire]) as number, rest]));
}

/** The chip behind a scan graph. Without chains, its scanned flip-flops are loaded directly. */
export class ScanChip {
  readonly chip: Chip;
  /** Absent if no tester can reach those flip-flops. */
  readonly tester: Tester | undefined;
  /** By input of the scan graph's design: that of the chip. */
  private readonly columns: readonly number[];
  /** By cell: its place among the chip's bits. */
  private readonly places = once(() => {
    const { mode, cellNetlist } = this.asChip;
    const latches = cellNetlist().instances.filter(({ cell }) => cell.storage?.kind === 'latch');
    return new Map([...(mode?.scanned.keys() ?? []), ...latches].map((cell, at) => [cell, at]));
  });
  private readonly player = once(() => playerOf(this.assembly, this.asChip));
  private readonly bypasses = once(() => {
    const { heldInCaptures, shifts } = this.assumptions;
    const { setup = [], shifting = '' } = this.tester ?? {};
    const moved = new Set(
      [...shifting].flatMap((level, input) =>
        setup.some((step) => step[input] !== level) ? this.gateOf(input) : [],
      ),
    );
    const always = [...heldInCaptures].filter(
      ([at, level]) => !moved.has(at) && (!shifts || shifts.held.get(at) === level),
    );
    return findBypasses(this.chip, new Map(always));
  });
  private readonly bypassedPlayer = once(() => {
    const { design } = this.chip;
    return new Player(design, clocksOf(this.assembly, design), this.bypasses().stillGates);
  });

  /** `scanned` names the scanned flip-flops of a sequence. */
  constructor(
    readonly assembly: Assembly,
    private readonly asChip: Assembly,
    private readonly scanned?: readonly string[],
  ) {
    this.chip = new Chip(asChip.design);
    this.tester = unlessRefused(() => testerOf(assembly, { scanned }));
    const own = new Map(columnsOf(asChip.design).inputs.map((name, column) => [name, column]));
    this.columns = columnsOf(assembly.design).inputs.map((name) => own.get(name) as number);
  }

  get assumptions(): Assumptions {
    const { chip, tester, assembly } = this;
    const { netlist, access } = assembly.design;
    const ties = netlist.inputs.map((net) => access.ties.get(net));
    const isClock = (input: number): boolean => ties[input]?.cause.endsWith('clock') ?? false;
    const holding = (levels: readonly (number | undefined)[]): Map<Gate, number> =>
      new Map(
        levels.flatMap((level, at) => (level === undefined ? [] : [[this.gateOf(at), level]])),
      );
    const moves = (input: number): boolean =>
      [tester?.shiftClocks, tester?.slaveClocks, tester?.twoWay].some((some) => some?.has(input)) ||
      (tester?.scanIns.includes(input) ?? false);
    const { held } = assembly.scan();
    const scanned = this.scannedBits();
    const mode = this.scanned ? undefined : assembly.compressedMode?.();
    const bypass = mode && assembly.protocol?.ports.inputs.indexOf(mode.wire);
    return {
      flipFlops: this.bitsOf(assembly.design.flipFlops.keys()).map((at) => chip.bits[at]),
      clocks: holding(ties.map((tie, at) => (isClock(at) ? tie?.value : undefined))),
      heldInCaptures: holding(ties.map((tie, at) => (isClock(at) ? undefined : tie?.value))),
      kept: new Map(
        Array.from(assembly.mode?.kept ?? [], ([cell, value]) => [
          chip.bits[this.places().get(cell) as number],
          value,
        ]),
      ),
      shifts: tester?.chains.length
        ? {
            // Another tool's patterns may give the other inputs any value.
            held: holding(
              ties.map((tie, at) => (moves(at) ? undefined : (held?.get(at) ?? tie?.value))),
            ),
            bypass: bypass === undefined ? bypass : this.gateOf(bypass),
            chains: tester.chains.map((chain) => ({
              cells: chain.cells.map(({ flipFlop }) => chip.bits[scanned[flipFlop]]),
              outputs: endsOf(tester, chain).map((output) => this.outputOf(output)),
            })),
          }
        : undefined,
    };
  }

  /** The patterns as our own STIL and testbench apply them. Those of a sequence cannot be parted. */
  playable(patterns: readonly Test[]): PlayableTest {
    const { tester, scanned } = this;
    const count = scanned ? 0 : patterns.length;
    if (!tester) {
      const { machine, frameOf } = this.loadedDirectly();
      const whole = scanned && (() => patterns.map(frameOf));
      return { machine, whole, patterns: count, framesOf: (at) => [frameOf(patterns[at], at)] };
    }
    const test = this.onPlayer(this.player, tester, patterns);
    const { stillGates, opening } = this.bypasses();
    if (stillGates.size === 0) return test;
    return Object.assign(test, {
      bypassed: { test: this.onPlayer(this.bypassedPlayer, tester, patterns), opening },
    });
  }

  private onPlayer(player: () => Player, tester: Tester, patterns: readonly Test[]): PlayableTest {
    const framesAfter = (lead: Waveform, waveform: Waveform): PlayedCycle[] =>
      player().framesAfter(this.onChip(lead), this.onChip(waveform));
    function* all(): Generator<ChainTest> {
      yield* chainTests(tester);
      for (const pattern of patterns) yield* serialiseAll(tester, [pattern]);
    }
    return {
      get machine() {
        return player().machine;
      },
      whole: () => player().framesOf(this.onChip(expand(tester, all()))),
      beginsWithChainTest: tester.chains.length > 0,
      patterns: this.scanned ? 0 : patterns.length,
      framesOf(at) {
        const [own, following] = serialiseAll(tester, patterns.slice(at, at + 2));
        return framesAfter([], expand(tester, [own], following));
      },
      excerptable:
        this.takesLongCaptures && tester.slaveClocks.size === 0
          ? { tester, patterns, framesAfter }
          : undefined,
    };
  }

  private onChip(waveform: Waveform): Waveform {
    const { columns } = this;
    if (columns.every((column, at) => column === at)) return waveform;
    const renumbered = (one: number): number => pinValue(columns[pinOf(one)], valueOf(one));
    return (function* () {
      for (const step of waveform) yield { ...step, changes: step.changes.map(renumbered) };
    })();
  }

  private loadedDirectly(): { machine: Machine; frameOf(pattern: Test, at: number): PlayedCycle } {
    const { chip, assembly } = this;
    const { netlist, access } = chip.design;
    const { inputs } = columnsOf(assembly.design);
    const scanned = this.scannedBits();
    const clocks = new Map<Gate, number>();
    assembly.design.netlist.inputs.forEach((net, at) => {
      const tie = assembly.design.access.ties.get(net);
      if (tie?.cause === 'clock') clocks.set(this.gateOf(at), tie.value);
    });
    const machine = unrollCycle(chip, { clocks, clocking: 'pulse', scanned, hasStrobes: true });
    const firstStrobe = chip.inputs.length + scanned.length;
    const frameOf = ({ stimulus, response }: Test, nth: number): PlayedCycle => {
      const [changes, compares]: PinValue[][] = [[], []];
      for (let at = 0; at < stimulus.length; at++) {
        const bit = stimulus[at];
        const value = bit === '0' ? 0 : bit === '1' ? 1 : X;
        if (at >= inputs.length) {
          changes.push(pinValue(chip.inputs.length + at - inputs.length, value));
          continue;
        }
        const gate = this.gateOf(at);
        const rest = clocks.get(gate);
        changes.push(pinValue(gate, rest === undefined ? value : bit === IDLE ? rest : 1 - rest));
        const drive = access.capture?.drives.get(netlist.inputs[this.columns[at]]);
        if (rest === undefined && drive !== undefined)
          changes.push(pinValue(chip.design.gateOfNet[drive], Number(value !== X)));
      }
      for (let column = 0, sink = 0; column < response.length; column++) {
        if (access.masked.has(column)) continue;
        const bit = response[column];
        if (bit !== 'x') compares.push(pinValue(sink, Number(bit)));
        changes.push(pinValue(firstStrobe + sink++, Number(bit !== 'x')));
      }
      return { changes, compares, label: nth + 1 };
    };
    return { machine, frameOf };
  }

  /** By flip-flop that has a column in a pattern: its place among the chip's bits. */
  scannedBits(): number[] {
    const { flipFlops } = columnsOf(this.assembly.design);
    const wanted = new Set(this.scanned ?? flipFlops);
    return this.bitsOf([...flipFlops.keys()].filter((at) => wanted.has(flipFlops[at])));
  }

  /** By flip-flop of the scan graph: a number for the clock and the edge on which it shifts. */
  shiftEdges(): number[] {
    const { chip, assembly } = this;
    const { clocks = [], clockOf } = assembly.scan();
    const rising = Array.from(
      clocks,
      ([at]) => [this.gateOf(at), { motion: Motion.Rises }] as const,
    );
    const motions = findMotions(chip, new Map(rising), false);
    return this.bitsOf(assembly.design.flipFlops.keys()).map(
      (bit, at) => (Motion.Glitches + 1) * (clockOf?.[at] ?? 0) + motions[chip.bits[bit].clock],
    );
  }

  /** The smallest player that is exact for the fault-free chip. */
  get leanPlayer(): Player {
    return this.bypasses().stillGates.size > 0 ? this.bypassedPlayer() : this.player();
  }

  /** Whether there are chains, and flip-flops outside them that a longer capture may set and read. */
  get hasUnscanned(): boolean {
    const { mode } = this.assembly;
    const isOutside = [...(mode?.unscanned.keys() ?? [])].some((cell) => !mode?.kept?.has(cell));
    return isOutside && this.takesLongCaptures;
  }

  /** A capture of several cycles is written cell by cell, so it needs plain chains. */
  get takesLongCaptures(): boolean {
    const { tester } = this;
    return tester?.kind === 'scan' && tester.chains.length > 0 && !tester.compression;
  }

  /** By input of the scan graph's design: the chip's gate. */
  gateOf(input: number): Gate {
    const { netlist, gateOfNet } = this.chip.design;
    return gateOfNet[netlist.inputs[this.columns[input]]];
  }

  private outputOf(column: number): Gate {
    const { masked } = this.chip.design.access;
    return this.chip.outputs[column - [...masked].filter((other) => other < column).length];
  }

  /** By flip-flop of the scan graph: its place among the chip's bits. */
  private bitsOf(flipFlops: Iterable<number>): number[] {
    const cells = [...(this.assembly.mode?.scanned.keys() ?? [])];
    const places = this.places();
    return Array.from(flipFlops, (flipFlop) => places.get(cells[flipFlop]) as number);
  }
}
