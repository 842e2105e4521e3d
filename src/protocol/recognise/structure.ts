import { Kind } from '../../../encodings/graph.js';
import type { CellNetlist, Connections, Instance, Terminal } from '../../design/cell-netlist.js';
import { asClockGate, type Cell, type ClockGate, pinsTowards } from '../../design/cell.js';
import { type Logic, not, STATE, UNKNOWN } from '../../design/logic.js';
import { NO_WIRE, type Wire, wiredAlike } from '../../design/module.js';
import { tracedForm } from '../../design/normal-form.js';
import { indices, IntList } from '../../support/arrays.js';
import { once } from '../../support/once.js';
import { constantCopy, copyOf, type Gates, itself } from './copies.js';
import type { Lssd } from './lssd/style.js';
import { Propagation } from './propagation.js';
import { components } from '../../support/components.js';

/** A gate of the structure. A wire is the gate of its own number. */
export type Node = number;

export interface FlipFlopNodes {
  readonly instance: Instance;
  readonly state: Node;
  readonly next: Node;
  /** It captures when this rises. Absent in formats that have no clocks. */
  readonly clock?: Node;
  /** The asynchronous clear and preset, each active at 1. */
  readonly resets: readonly [clear: Node, preset: Node];
  /** For an LSSD master: what its shift port takes. */
  readonly shiftData?: Node;
}

export interface LatchNodes {
  readonly instance: Instance;
  readonly state: Node;
  readonly enable: Node;
  readonly data: Node;
}

export interface ClockGateNodes {
  readonly instance: Instance;
  readonly gate: ClockGate;
  readonly clock: Node;
  readonly enable: Node;
}

/** A three-state output. */
export interface DriverNodes extends Terminal {
  readonly on: Node;
  readonly value: Node;
}

/** What is known of a design beyond its cells. */
export interface Premises {
  /** With this, the masters are among the flip-flops, and the slaves are always open. */
  readonly lssd?: Lssd;
  /** By clock that the user has declared. */
  readonly offStates?: ReadonlyMap<Wire, number>;
  /** The bits that the set-up sequence leaves constant. They are no flip-flops or latches here. */
  readonly kept?: ReadonlyMap<Instance, number>;
}

/** An instance of plain logic: its gates, and by pin the one that drives the wire there. */
interface Sample {
  readonly wires: readonly Wire[];
  readonly first: Node;
  readonly end: Node;
  readonly drivers: readonly Node[];
}

const KINDS = { and: Kind.And, or: Kind.Or, xor: Kind.Xor, not: Kind.Not };
const CONSTANTS = [Kind.Zero, Kind.One, Kind.Unknown];

/** A loop that held inputs break settles in as many passes as it has back edges in a row. */
const PASSES_OVER_LOOPS = 4;

/**
 * A design of cells as gates, before anything is known about how it is tested. Unlike a `GateGraph`
 * it may have loops, and it keeps the clock and reset pins. The first gates are the wires.
 */
export class CellStructure implements Gates {
  readonly kinds: Uint8Array;
  readonly faninStart: Int32Array;
  readonly fanins: Int32Array;
  /** Each gate comes after its inputs, except around loops. */
  readonly order: Int32Array;
  readonly hasLoops: boolean;
  readonly flipFlops: FlipFlopNodes[] = [];
  /** By the gate that has the latch's value. */
  readonly latches = new Map<Node, LatchNodes>();
  /** By the gate that has the gated clock. */
  readonly clockGates = new Map<Node, ClockGateNodes>();
  /** The gates through which a set or reset reaches its flip-flop's outputs. */
  readonly resetPaths = new Set<Node>();
  /** By wire with three-state drivers. */
  readonly buses = new Map<Wire, DriverNodes[]>();
  readonly isInput: ReadonlySet<Wire>;
  /** The gates that lie on a cycle, whatever is held. */
  readonly cyclicGates = once(
    () =>
      new Set(components(this, indices(this.hasLoops ? this.kinds.length : 0), () => true).flat()),
  );
  readonly propagation = once(() => new Propagation(this, this.order));
  /** By gate: 1 if it leads to an output or to the data of a flip-flop. */
  readonly dataGates = once(() => this.findDataGates());
  readonly lssd: Premises['lssd'];
  readonly offStates: ReadonlyMap<Wire, number>;
  readonly kept: ReadonlyMap<Instance, number>;

  private readonly built = { kinds: new IntList(), starts: new IntList(), fanins: new IntList() };
  /** By instance, ascending: the gate of its first pin. Each pin has one, in order. */
  private readonly firstPins = new IntList();
  private readonly freeCopies = once(() =>
    this.evaluate(new Map(), 1, new Int32Array(this.kinds.length)),
  );
  private readonly samples = new Map<Cell, Sample>();
  private readonly gatingOfCell = new Map<Cell, Map<number, ClockGate>>();

  constructor(
    readonly cellNetlist: CellNetlist,
    readonly connections: Connections,
    readonly inputs: readonly Wire[],
    { lssd, offStates = new Map(), kept = new Map() }: Premises = {},
  ) {
    [this.lssd, this.offStates, this.kept] = [lssd, offStates, kept];
    this.isInput = new Set(inputs);
    const { drivers } = connections;
    for (let wire = 0; wire < cellNetlist.names.length; wire++) {
      if (drivers[wire]) this.add(Kind.Buffer, [wire]);
      else this.add(this.isInput.has(wire) ? Kind.Source : Kind.Unknown, []);
    }
    const pulls = new Map<Wire, Node[]>();
    for (const instance of cellNetlist.instances) {
      this.firstPins.push(this.built.kinds.length);
      const sample = this.samples.get(instance.cell);
      if (sample && wiredAlike(sample.wires, instance.wires)) this.repeat(sample, instance.wires);
      else this.addInstance(instance, pulls);
    }
    for (const [wire, ofBus] of this.buses) {
      const ons = ofBus.map(({ on }) => on);
      const floating = this.add(Kind.And, [this.add(Kind.Nor, ons), this.add(Kind.Unknown, [])]);
      this.drive(wire, this.add(Kind.Or, [...(pulls.get(wire) ?? []), floating]));
    }
    const { kinds, starts, fanins } = this.built;
    starts.push(fanins.length);
    this.kinds = new Uint8Array(kinds.view());
    [this.faninStart, this.fanins] = [starts.view(), fanins.view()];
    ({ order: this.order, hasLoops: this.hasLoops } = this.sort());
  }

  /** By gate: what it copies while those inputs or states are held. The result goes into `copies`. */
  copiesUnder(
    given: ReadonlyMap<Wire, number>,
    copies: Int32Array = new Int32Array(this.kinds.length),
  ): Int32Array {
    const held = this.lssd ? new Map([...given, ...this.lssd.slaveClocks]) : given;
    // Where a loop settles depends on where it starts, so a design with loops starts afresh.
    if (this.hasLoops) return this.evaluate(held, PASSES_OVER_LOOPS, copies);
    copies.set(this.freeCopies());
    for (const [input, value] of held) copies[input] = constantCopy(value);
    const update = (gate: Node): boolean =>
      copies[gate] !== (copies[gate] = copyOf(this, gate, copies));
    if (held.size > 0) this.propagation().run(held.keys(), update);
    return copies;
  }

  /** The gate that stands for a pin of the instance at that place in the netlist. */
  pinGate(place: number, pin: number): Node {
    return this.firstPins.items[place] + pin;
  }

  /** By gate: 1 if one of `starts` can change it without a flip-flop's help. */
  reachedFrom(starts: Iterable<Node>): Uint8Array {
    const isReached = new Uint8Array(this.order.length);
    this.walkFrom([...starts], (gate) => !isReached[gate] && Boolean((isReached[gate] = 1)));
    return isReached;
  }

  /** The same as a set, which is quicker if they are few. */
  fewReachedFrom(starts: readonly Node[]): Set<Node> {
    const reached = new Set<Node>();
    this.walkFrom(starts, (gate) => reached.size < reached.add(gate).size);
    return reached;
  }

  /** `add` says whether the gate is new. */
  private walkFrom(starts: readonly Node[], add: (gate: Node) => boolean): void {
    starts.forEach(add);
    this.propagation().run(starts, (gate) => !this.resetPaths.has(gate) && add(gate));
  }

  /** The input pin that the gate stands for, if it does. */
  terminalOf(gate: Node): Terminal | undefined {
    const firstPins = this.firstPins.view();
    let [low, high] = [-1, firstPins.length - 1];
    while (low < high) {
      const middle = (low + high + 1) >> 1;
      if (firstPins[middle] <= gate) low = middle;
      else high = middle - 1;
    }
    const [instance, pin] = [this.cellNetlist.instances[low], gate - firstPins[low]];
    return instance?.cell.pins[pin]?.direction === 'input' ? { instance, pin } : undefined;
  }

  /** The input pin that a gate inside a cell reads, such as a clock's behind its inverter. */
  terminalBehind(gate: Node): Terminal | undefined {
    const hasInputs = this.faninStart[gate] < this.faninStart[gate + 1];
    return (
      this.terminalOf(gate) ??
      (hasInputs ? this.terminalBehind(this.fanins[this.faninStart[gate]]) : undefined)
    );
  }

  private findDataGates(): Uint8Array {
    const { kinds, faninStart, fanins } = this;
    const isData = new Uint8Array(kinds.length);
    const waiting: Node[] = [
      ...this.cellNetlist.ports.flatMap(({ direction, wires }) =>
        direction === 'input' ? [] : wires,
      ),
      ...this.flipFlops.map(({ next }) => next),
    ];
    for (let gate; (gate = waiting.pop()) !== undefined; isData[gate] = 1) {
      const isOr = kinds[gate] === Kind.Or;
      if (isData[gate] || (isOr && this.resetPaths.has(gate))) continue;
      const latch = isOr && this.latches.get(gate);
      if (latch) waiting.push(latch.data);
      else
        for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++)
          waiting.push(fanins[pin]);
    }
    return isData;
  }

  private evaluate(
    held: ReadonlyMap<Wire, number>,
    passes: number,
    copies: Int32Array,
  ): Int32Array {
    const { kinds, order } = this;
    for (let gate = 0; gate < kinds.length; gate++) copies[gate] = itself(gate);
    for (const [input, value] of held) copies[input] = constantCopy(value);
    for (; passes > 0; passes--) {
      for (let at = 0; at < order.length; at++)
        if (kinds[order[at]] !== Kind.Source && kinds[order[at]] !== Kind.Unknown)
          copies[order[at]] = copyOf(this, order[at], copies);
    }
    return copies;
  }

  private add(kind: Kind, inputs: readonly Node[]): Node {
    const { kinds, starts, fanins } = this.built;
    starts.push(fanins.length);
    for (let at = 0; at < inputs.length; at++) fanins.push(inputs[at]);
    kinds.push(kind);
    return kinds.length - 1;
  }

  private drive(wire: Wire, driver: Node): void {
    this.built.fanins.items[this.built.starts.items[wire]] = driver;
  }

  private addInstance(instance: Instance, pulls: Map<Wire, Node[]>): void {
    const { cell, wires } = instance;
    const firstPin = this.built.kinds.length;
    cell.pins.forEach(({ direction }, pin) => {
      if (direction === 'input' && wires[pin] !== NO_WIRE) this.add(Kind.Buffer, [wires[pin]]);
      else this.add(Kind.Unknown, []);
    });
    let stored = cell.storage ? this.add(Kind.Unknown, []) : firstPin;
    const known = new Map<Logic, Node>();
    const gateOf = (logic: Logic): Node => {
      if (logic.op === 'pin') return logic.pin === STATE ? stored : firstPin + logic.pin;
      if (logic.op === 'constant') return this.add(CONSTANTS[logic.value], []);
      const gate =
        known.get(logic) ??
        this.add(KINDS[logic.op], logic.op === 'not' ? [gateOf(logic.of)] : logic.of.map(gateOf));
      known.set(logic, gate);
      return gate;
    };
    if (cell.storage) stored = this.addStorage(instance, stored, gateOf);
    // What was built so far read the bare state, and the outputs read what the cell shows.
    known.clear();

    const drivers = wires.map(() => NO_WIRE as Node);
    cell.pins.forEach(({ direction, logic = UNKNOWN, released }, pin) => {
      const wire = wires[pin];
      if (direction !== 'output' || wire === NO_WIRE) return;
      const gating = cell.storage && this.gatingOf(cell).get(pin);
      const value = gating
        ? this.addClockGate(instance, gating, firstPin + gating.clock, gateOf(gating.enable))
        : gateOf(tracedForm(cell, logic));
      if (!released) return this.drive(wire, (drivers[pin] = value));
      const on = gateOf(not(released));
      this.buses.set(wire, [...(this.buses.get(wire) ?? []), { instance, pin, on, value }]);
      pulls.set(wire, [...(pulls.get(wire) ?? []), this.add(Kind.And, [on, value])]);
    });
    if (!cell.storage && !cell.pins.some(({ released }) => released))
      this.samples.set(cell, { wires, first: firstPin, end: this.built.kinds.length, drivers });
  }

  private repeat({ first, end, drivers }: Sample, wires: readonly Wire[]): void {
    const { kinds, starts, fanins } = this.built;
    const offset = kinds.length - first;
    for (let gate = first; gate < end; gate++) {
      starts.push(fanins.length);
      kinds.push(kinds.items[gate]);
      for (let at = starts.items[gate]; at < starts.items[gate + 1]; at++)
        fanins.push(gate - first < wires.length ? wires[gate - first] : fanins.items[at] + offset);
    }
    for (let pin = 0; pin < wires.length; pin++)
      if (drivers[pin] >= 0) this.drive(wires[pin], drivers[pin] + offset);
  }

  /** Returns the gate that has the value which the cell's outputs show. */
  private addStorage(instance: Instance, state: Node, gateOf: (logic: Logic) => Node): Node {
    const level = this.kept.get(instance);
    if (level !== undefined) return this.add(CONSTANTS[level], []);
    const pair = this.lssd?.pairs.get(instance);
    const storage = pair?.storage ?? instance.cell.storage;
    if (storage?.kind === 'flip-flop') {
      const resets = [gateOf(storage.clear), gateOf(storage.preset)] as const;
      const clock = storage.clock && gateOf(storage.clock);
      const shiftData = pair && gateOf(pair.shiftPort.data);
      this.flipFlops.push({
        instance,
        state,
        next: gateOf(tracedForm(instance.cell, storage.next)),
        clock,
        resets,
        shiftData,
      });
      // Always 1, so that the outputs copy the state, yet a loop through a reset pin is seen.
      const resetPath = this.add(Kind.Or, [this.add(Kind.One, []), ...resets]);
      this.resetPaths.add(resetPath);
      return this.add(Kind.And, [state, resetPath]);
    }
    if (!storage || this.gatingOf(instance.cell).size > 0) return state;
    const [enable, data] = [gateOf(storage.enable), gateOf(storage.data)];
    const kept = this.add(Kind.And, [this.add(Kind.Not, [enable]), state]);
    const value = this.add(Kind.Or, [this.add(Kind.And, [enable, data]), kept]);
    this.latches.set(value, { instance, state, enable, data });
    return value;
  }

  /** The unknown keeps the gate its own root, so that a trace stops here even while it is enabled. */
  private addClockGate(instance: Instance, gate: ClockGate, clock: Node, enable: Node): Node {
    const latched = this.add(Kind.Xor, [enable, this.add(Kind.Unknown, [])]);
    const gated = this.add(gate.rest ? Kind.Or : Kind.And, [clock, latched]);
    this.clockGates.set(gated, { instance, gate, clock, enable });
    return gated;
  }

  private gatingOf(cell: Cell): Map<number, ClockGate> {
    let gating = this.gatingOfCell.get(cell);
    if (gating) return gating;
    this.gatingOfCell.set(cell, (gating = new Map()));
    for (const output of pinsTowards(cell, 'output')) {
      const gate = asClockGate(cell, output);
      if (gate) gating.set(output, gate);
    }
    return gating;
  }

  /** Depth first, on a stack of its own. */
  private sort(): { order: Int32Array; hasLoops: boolean } {
    const { faninStart, fanins, kinds } = this;
    const [order, path] = [new IntList(), new IntList()];
    const nextPin = faninStart.slice();
    const [OPEN, DONE] = [1, 2];
    const marks = new Uint8Array(kinds.length);
    let hasLoops = false;
    for (let root = 0; root < kinds.length; root++) {
      if (!marks[root]) path.push(root);
      while (path.length > 0) {
        const gate = path.items[path.length - 1];
        marks[gate] = OPEN;
        if (nextPin[gate] < faninStart[gate + 1]) {
          const input = fanins[nextPin[gate]++];
          if (marks[input] === OPEN) hasLoops = true;
          else if (!marks[input]) path.push(input);
        } else {
          marks[gate] = DONE;
          order.push(path.pop());
        }
      }
    }
    return { order: order.view(), hasLoops };
  }
}
