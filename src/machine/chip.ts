import type { Gate, GateGraph } from '../../encodings/graph.js';
import type { Design } from '../circuit/compile.js';
import type { Net } from '../circuit/netlist.js';
import type { StoredBit } from '../circuit/restrictions.js';
import { emptyCube, type Vector, X } from '../circuit/vector.js';
import { simulate } from '../simulation/plain.js';
import { groupBy } from '../support/arrays.js';
import { once } from '../support/once.js';

export type Bit = StoredBit<Gate>;

/** A design as combinational logic between its stored bits, with no test assumed. */
export class Chip {
  readonly graph: GateGraph;
  /** The flip-flops in order of declaration, and then the latches and clock gates. */
  readonly bits: readonly Bit[];
  /** The sources that the tester sets. */
  readonly inputs: readonly Gate[];
  /** The sinks that it sees. */
  readonly outputs: readonly Gate[];
  /** By gate: the value that ties and held inputs give it in the fault-free chip, or X. */
  readonly constants: Vector;
  /** By gate: the bit that it can change at once, as a clock, a reset or a latch's data can. */
  readonly triggers = new Map<Gate, Bit>();
  private readonly restless = once(() => this.findRestless());
  private readonly behindLatches = once(() => this.findBehindLatches());

  /**
   * The design must be lowered with its stored bits. The machine is smaller, and finds fewer races,
   * if some gates never move, as those of a bypassed clock in test mode. It then holds only for the
   * tests and the faults that leave them still.
   */
  constructor(
    readonly design: Design,
    readonly stillGates: ReadonlySet<Gate> = new Set(),
  ) {
    const { graph, gateOfNet, access, netlist } = design;
    const gateOf = (net: Net | undefined): Gate | undefined => gateOfNet[net ?? -1];
    this.graph = graph;
    this.bits = (access.storedBits ?? []).map((bit) => ({
      ...bit,
      state: gateOfNet[bit.state],
      data: gateOfNet[bit.data],
      clock: gateOfNet[bit.clock],
      openers: bit.openers?.map((net) => gateOfNet[net]),
      clear: gateOf(bit.clear),
      preset: gateOf(bit.preset),
    }));
    this.inputs = Array.from({ length: graph.sourceCount - this.bits.length }, (_, gate) => gate);
    this.outputs = [...graph.sinks.subarray(0, netlist.outputs.length - access.masked.size)];
    this.constants = simulate(graph, emptyCube(graph.sourceCount));
    for (const bit of this.bits) for (const pin of triggersOf(bit)) this.triggers.set(pin, bit);
  }

  /** The gates that a change of this one can change next. */
  forEachFollower(gate: Gate, visit: (follower: Gate) => void): void {
    const { fanoutStart, fanouts } = this.graph;
    if (fanoutStart[gate] === fanoutStart[gate + 1]) {
      const bit = this.triggers.get(gate);
      if (bit) visit(bit.state);
    }
    for (let at = fanoutStart[gate]; at < fanoutStart[gate + 1]; at++) visit(fanouts[at]);
  }

  /** By gate: 1 if a change of one of those gates can get there, in any number of cycles. */
  reachOf(starts: readonly Gate[]): Uint8Array {
    const isReached = new Uint8Array(this.graph.gateCount);
    const takers = groupBy(this.bits, ({ data }) => data);
    const waiting: Gate[] = [];
    const reach = (gate: Gate): void => {
      if (!isReached[gate]) waiting.push(gate);
      isReached[gate] = 1;
    };
    starts.forEach(reach);
    for (let gate = waiting.pop(); gate !== undefined; gate = waiting.pop()) {
      this.forEachFollower(gate, reach);
      for (const { state } of takers.get(gate) ?? []) reach(state);
    }
    return isReached;
  }

  /** Whether a set and a reset of the fault-free chip can be on together. */
  isContested({ clear, preset }: Bit): boolean {
    return [clear, preset].every((pin) => pin !== undefined && this.constants[pin] !== 0);
  }

  isConstant(gate: Gate): boolean {
    return this.constants[gate] !== X;
  }

  /**
   * Whether a loop through the pins in `triggers` leads to the gate, so that it may never come to rest.
   * A latch that gates a clock counts as one, since a row of those would take a round for each in every step.
   */
  isRestless(gate: Gate): boolean {
    return this.restless()[gate] > 0;
  }

  /** Whether a latch's data comes from another latch, and from no loop. */
  followsLatch({ state, data }: Bit): boolean {
    return this.behindLatches()[data] === 1 && !this.isRestless(state);
  }

  private findBehindLatches(): Uint8Array {
    const { gateCount, fanins, pinOwners } = this.graph;
    const isBehind = new Uint8Array(gateCount);
    for (const { kind, state } of this.bits) isBehind[state] = Number(kind === 'latch');
    for (let pin = 0; pin < fanins.length; pin++)
      if (isBehind[fanins[pin]] && !this.stillGates.has(pinOwners[pin]))
        isBehind[pinOwners[pin]] = 1;
    return isBehind;
  }

  /** What a topological sort leaves over lies on a loop, or behind one. */
  private findRestless(): Int32Array {
    const { gateCount, faninStart } = this.graph;
    const waitsFor = new Int32Array(gateCount);
    for (let gate = 0; gate < gateCount; gate++)
      waitsFor[gate] = faninStart[gate + 1] - faninStart[gate];
    for (const { state } of this.triggers.values()) waitsFor[state]++;
    const latches = this.bits.filter(({ kind }) => kind === 'latch');
    const clockPaths = latches.length > 0 ? clockPathsOf(this) : undefined;
    for (const { state } of latches) if (clockPaths?.has(state)) waitsFor[state]++;
    for (const gate of this.stillGates) waitsFor[gate] = 0;
    const ready: Gate[] = [];
    waitsFor.forEach((count, gate) => count === 0 && ready.push(gate));
    const release = (gate: Gate): unknown => --waitsFor[gate] === 0 && ready.push(gate);
    while (ready.length > 0) this.forEachFollower(ready.pop() as Gate, release);
    return waitsFor;
  }
}

export const resetsOf = ({ clear, preset }: Bit): Gate[] =>
  [clear, preset].filter((pin) => pin !== undefined);

export const triggersOf = (bit: Bit): Gate[] => [
  bit.clock,
  ...resetsOf(bit),
  ...(bit.kind === 'latch' ? [bit.data] : []),
];

/** The gates between the sources and the clock pins, as far as they can move one. */
export function clockPathsOf({ graph, bits, stillGates }: Chip): Set<number> {
  const { faninStart, fanins } = graph;
  const cone = new Set(bits.map(({ clock }) => clock));
  for (const gate of cone) {
    if (stillGates.has(gate)) continue;
    for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++) cone.add(fanins[pin]);
  }
  return cone;
}
