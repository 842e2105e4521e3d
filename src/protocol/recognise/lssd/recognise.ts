import { type Instance, labelOf, type Terminal } from '../../../design/cell-netlist.js';
import { asClockGate, type Cell, pinsTowards } from '../../../design/cell.js';
import { asSimpleGate } from '../../../design/decomposition.js';
import {
  asPortedLatch,
  type LatchPort,
  logicOf,
  type PortedLatch,
} from '../../../design/latch-ports.js';
import { asLiteral } from '../../../design/logic.js';
import { NO_WIRE, type Wire } from '../../../design/module.js';
import { quote } from '../../../support/wording.js';
import { rootOf } from '../copies.js';
import { Controls } from '../controls.js';
import type { CellStructure } from '../structure.js';
import type { LatchPair, Lssd, LssdFlaw } from './style.js';

/**
 * Recognises LSSD by what the latches do. `structure` has every latch as a latch. Returns nothing
 * unless two-port latches outnumber the flip-flops.
 */
export function recogniseLssd(
  structure: CellStructure,
  constraints: ReadonlyMap<Wire, number>,
  outputs: readonly Wire[],
): Lssd | LssdFlaw | undefined {
  const latches = new Map<Instance, PortedLatch>();
  const ofCell = new Map<Cell, PortedLatch | undefined>();
  for (const { instance } of structure.latches.values()) {
    if (!ofCell.has(instance.cell)) ofCell.set(instance.cell, asPortedLatch(instance.cell));
    const latch = ofCell.get(instance.cell);
    if (latch) latches.set(instance, latch);
  }
  const masters = [...latches].filter(([, { ports }]) => ports.length === 2);
  if (masters.length <= structure.flipFlops.length) return undefined;
  try {
    const controls = new Controls(structure, constraints);
    return new LssdRecogniser(controls, latches, new Set(outputs)).run(new Map(masters));
  } catch (error) {
    if (error instanceof NotLssd) return error.flaw;
    throw error;
  }
}

class NotLssd extends Error {
  constructor(readonly flaw: LssdFlaw) {
    super(flaw.cause);
  }
}

type ClockRole = 'systemClocks' | 'shiftClocks' | 'slaveClocks';

class LssdRecogniser {
  private readonly structure: CellStructure;
  private readonly clocks: Record<ClockRole, Map<Wire, number>> = {
    systemClocks: new Map(),
    shiftClocks: new Map(),
    slaveClocks: new Map(),
  };
  /** By latch: the pins that are its clocks. */
  private readonly clockPins = new Map<Instance, number[]>();

  constructor(
    private readonly controls: Controls,
    private readonly latches: ReadonlyMap<Instance, PortedLatch>,
    private readonly outputs: ReadonlySet<Wire>,
  ) {
    this.structure = controls.structure;
  }

  run(masters: ReadonlyMap<Instance, PortedLatch>): Lssd {
    const [flipFlop] = this.structure.flipFlops;
    if (flipFlop) {
      const cause = `${this.label(flipFlop.instance)} is a flip-flop, which could race with the latches.`;
      refuse(flipFlop.instance, cause, 'Replace each flip-flop with a pair of latches.');
    }
    const slaveOf = new Map([...masters.keys()].map((master) => [master, this.slaveOf(master)]));
    const slaves = new Map(slaveOf.values());
    const merit = this.meritsAsShiftClocks(masters, slaves);
    const pairs = new Map<Instance, LatchPair>();
    for (const [master, { ports, clear, preset }] of masters) {
      const meritOf = (port: LatchPort): number => merit.get(this.inputOf(master, port)) ?? 0;
      const [system, shiftPort] = ports.toSorted((a, b) => meritOf(a) - meritOf(b));
      const [slave, slavePort] = slaveOf.get(master) as [Instance, LatchPort];
      this.assign('systemClocks', master, system);
      this.assign('slaveClocks', slave, slavePort);
      const clock = logicOf(system.clock);
      pairs.set(master, {
        storage: { kind: 'flip-flop', next: system.data, clock, clear, preset },
        shiftPort,
        shiftClock: this.assign('shiftClocks', master, shiftPort),
        slave,
      });
    }
    for (const clocks of Object.values(this.clocks))
      for (const input of clocks.keys()) this.requireOnlyClocking(input);
    return { pairs, slaves, ...this.clocks };
  }

  /** A master changes in the middle of a pulse, so nothing but its slave may read it. */
  private slaveOf(master: Instance): [Instance, LatchPort] {
    const isWiring = ({ cell }: Instance): boolean => asSimpleGate(cell)?.inputs.length === 1;
    const { ends, reachesOutput } = this.follow(outputWires(master), isWiring);
    const [{ instance, pin } = { instance: master, pin: NaN }] = ends;
    const [port, ...others] = this.latches.get(instance)?.ports ?? [];
    const isSlave = port && others.length === 0 && asLiteral(port.data)?.pin === pin;
    if (isSlave && ends.length === 1 && !reachesOutput) return [instance, port];
    const cause = `${this.label(master)} does not drive just one plain latch.`;
    return refuse(master, cause, 'Give it a slave latch, and let the logic read that one.');
  }

  /**
   * By clock input. A shift clock's ports all take a slave's bit or an input. Where a system clock's
   * do too, as in a shift register, the later input is the shift clock.
   */
  private meritsAsShiftClocks(
    masters: ReadonlyMap<Instance, PortedLatch>,
    slaves: ReadonlyMap<Instance, LatchPort>,
  ): Map<Wire, number> {
    const { inputs, isInput, latches } = this.structure;
    const tallies = new Map<Wire, { ports: number; links: number }>();
    for (const [master, { ports }] of masters) {
      for (const port of ports) {
        const input = this.inputOf(master, port);
        const root = rootOf(this.controls.copies[master.wires[asLiteral(port.data)?.pin ?? -1]]);
        const isLink = isInput.has(root) || slaves.has(latches.get(root)?.instance ?? master);
        const { ports: count = 0, links = 0 } = tallies.get(input) ?? {};
        tallies.set(input, { ports: count + 1, links: links + Number(isLink) });
      }
    }
    const ranked = inputs
      .flatMap((input) => {
        const tally = tallies.get(input);
        return tally ? [{ input, share: tally.links / tally.ports }] : [];
      })
      .sort((a, b) => a.share - b.share);
    return new Map(ranked.map(({ input }, rank) => [input, rank]));
  }

  private pathTo(latch: Instance, { clock }: LatchPort): NonNullable<Controls['paths'][number]> {
    const wire = latch.wires[clock.pin];
    const path = wire === NO_WIRE ? undefined : this.controls.pathTo(wire);
    if (path) return { ...path, inverted: path.inverted !== clock.inverted };
    return refuse(
      latch,
      `No input controls a clock of ${this.label(latch)}.`,
      'Gate clocks only with clock-gating cells. Use --constrain for a test-mode input, and not for a clock.',
    );
  }

  private inputOf(latch: Instance, port: LatchPort): Wire {
    return this.pathTo(latch, port).input;
  }

  /** Each input has one role and one polarity, or some latch would be open at the wrong time. */
  private assign(role: ClockRole, latch: Instance, port: LatchPort): Wire {
    const { input, inverted, gates } = this.pathTo(latch, port);
    const level = Number(inverted !== (role === 'slaveClocks'));
    const hasOtherUse = Object.entries(this.clocks).some(
      ([other, clocks]) => clocks.has(input) && (other !== role || clocks.get(input) !== level),
    );
    if (hasOtherUse) {
      const cause = `${this.name(input)} opens ${this.label(latch)}, and other latches in another role or at its other level.`;
      refuse(latch, cause, 'Give the system, shift and slave clocks inputs of their own.');
    }
    if (gates.some(({ inputRest }) => role !== 'systemClocks' || inputRest !== level)) {
      const cause = `A clock gate lies between ${this.name(input)} and ${this.label(latch)}.`;
      refuse(
        latch,
        cause,
        'Gate only system clocks, so that a stopped clock leaves a master closed.',
      );
    }
    this.clocks[role].set(input, level);
    this.clockPins.set(latch, [...(this.clockPins.get(latch) ?? []), port.clock.pin]);
    return input;
  }

  /** A clock that is data too would race with itself. */
  private requireOnlyClocking(input: Wire): void {
    const passesOn = ({ cell }: Instance, pin: number): boolean =>
      !cell.storage ||
      pinsTowards(cell, 'output').some((output) => asClockGate(cell, output)?.clock === pin);
    const { ends, reachesOutput } = this.follow([input], passesOn);
    const stray = ends.find(({ instance, pin }) => !this.clockPins.get(instance)?.includes(pin));
    if (!stray && !reachesOutput) return;
    throw new NotLssd({
      cells: stray ? [stray.instance] : [],
      cause: `The clock ${this.name(input)} also reaches ${stray ? `another pin of ${this.label(stray.instance)}` : 'an output'}.`,
      remedy: 'Let it only clock the latch pairs.',
    });
  }

  /** Where these wires lead, through the pins that pass a signal on. */
  private follow(
    starts: readonly Wire[],
    passesOn: (instance: Instance, pin: number) => boolean,
  ): { ends: Terminal[]; reachesOutput: boolean } {
    const ends: Terminal[] = [];
    const wires = new Set(starts);
    for (const wire of wires) {
      for (const reader of this.structure.connections.readers[wire] ?? []) {
        if (!passesOn(reader.instance, reader.pin)) ends.push(reader);
        else for (const output of outputWires(reader.instance)) wires.add(output);
      }
    }
    return { ends, reachesOutput: [...wires].some((wire) => this.outputs.has(wire)) };
  }

  private label(instance: Instance): string {
    return quote(labelOf(this.structure.cellNetlist, instance));
  }

  private name(wire: Wire): string {
    return quote(this.structure.cellNetlist.names[wire]);
  }
}

/** A black box passes nothing on, since its outputs are X anyway. */
const outputWires = ({ cell, wires }: Instance): Wire[] =>
  wires.filter((wire, pin) => wire !== NO_WIRE && cell.pins[pin].logic);

function refuse(instance: Instance, cause: string, remedy: string): never {
  throw new NotLssd({ cells: [instance], cause, remedy });
}
