import type { Net, Netlist } from '../../circuit/netlist.js';
import type { StoredBit, TestAccess } from '../../circuit/restrictions.js';
import type { Instance, Terminal } from '../../design/cell-netlist.js';
import { asClockGate, type FlipFlop, type Latch, pinsTowards } from '../../design/cell.js';
import type { Decomposition } from '../../design/decomposition.js';
import { type Logic, LOW, pin, pinsOf, STATE, UNKNOWN } from '../../design/logic.js';
import type { Wire } from '../../design/module.js';
import { groupBy } from '../../support/arrays.js';
import { InnerGates } from './inner-gates.js';
import type { StorageModel } from './storage-model.js';

export interface ChipRules {
  /** The pins that read X, so that no loop of plain gates is left. */
  readonly cuts: readonly Terminal[];
  /** By clock that a test pulses, and does not set: its off-state. */
  readonly clocks: ReadonlyMap<Wire, number>;
  /** By input that sets or resets flip-flops: its off-state. */
  readonly resets: ReadonlyMap<Wire, number>;
}

/** The chip as it is built. Every stored bit is a source, and what its pins compute are sinks. */
export class ChipLogic implements StorageModel {
  readonly showsEveryPin = true;
  private readonly gates: InnerGates;
  private readonly cuts: ReadonlyMap<Instance, readonly Terminal[]>;
  private readonly sources = new Map<Wire, Net>();
  private readonly pulses = new Map<Net, Net>();
  private readonly drives = new Map<Net, Net>();
  private readonly flipFlops: StoredBit[] = [];
  private readonly latches: StoredBit[] = [];

  constructor(
    private readonly netlist: Netlist,
    private readonly rules: ChipRules,
  ) {
    this.gates = new InnerGates(netlist, 0);
    this.cuts = groupBy(rules.cuts, ({ instance }) => instance);
  }

  addInput(wire: Wire, net: Net, isTwoWay: boolean): Net {
    const { gates, netlist } = this;
    gates.owner = net;
    const rest = this.rules.clocks.get(wire);
    const source = isTwoWay || rest !== undefined ? netlist.namesake(net) : net;
    if (isTwoWay) this.drives.set(source, gates.undriven());
    if (rest !== undefined) {
      const pulse = gates.undriven();
      this.pulses.set(source, pulse);
      netlist.addGate(net, rest ? 'NOT' : 'BUF', [pulse]);
    }
    this.sources.set(wire, source);
    return source;
  }

  testerPull(wire: Wire): [up: Net, down: Net] | undefined {
    const value = this.sources.get(wire) as Net;
    return this.gates.pulls(this.drives.get(value), value);
  }

  guards(instance: Instance): boolean {
    return this.cuts.has(instance);
  }

  guardPins(instance: Instance, decomposition: Decomposition): Net[] {
    return (this.cuts.get(instance) ?? []).map((cut) => {
      const real = decomposition.netOf(pin(cut.pin));
      decomposition.replacePin(cut.pin, decomposition.unknown());
      return real;
    });
  }

  latchValue({ cell }: Instance, decomposition: Decomposition): Net {
    const { enable, data } = cell.storage as Latch;
    const state = (decomposition.state = decomposition.unknown());
    const isGate = pinsTowards(cell, 'output').every((output) => asClockGate(cell, output));
    const openers = pinsOf(enable).filter((index) => index !== STATE);
    const isShared = pinsOf(data).some((index) => openers.includes(index));
    this.latches.push({
      openers: isShared ? openers.map((index) => decomposition.netOf(pin(index))) : undefined,
      kind: isGate ? 'clock gate' : 'latch',
      state,
      data: sinkOf(decomposition, data),
      clock: sinkOf(decomposition, enable),
    });
    return state;
  }

  shownValue(_instance: Instance, _decomposition: Decomposition, state: Net): Net {
    return state;
  }

  nextValue({ cell }: Instance, decomposition: Decomposition, state: Net): Net {
    const { next, clock = UNKNOWN, clear, preset, presetWins } = cell.storage as FlipFlop;
    const data = decomposition.netOf(next);
    const control = (logic: Logic): Net | undefined =>
      logic === LOW ? undefined : sinkOf(decomposition, logic);
    this.flipFlops.push({
      ...{ kind: 'flip-flop', state, data, clock: sinkOf(decomposition, clock) },
      ...{ clear: control(clear), preset: control(preset), presetWins },
    });
    return data;
  }

  finish(): Pick<TestAccess, 'capture' | 'storedBits'> {
    const { pulses, drives, sources, rules } = this;
    const resets = new Map(
      Array.from(rules.resets, ([wire, off]) => [sources.get(wire) as Net, off]),
    );
    return {
      capture: {
        pulses,
        drives,
        resets,
        launches: new Map(),
        hazards: [],
        doubts: [],
        latchStates: [],
      },
      storedBits: [...this.flipFlops, ...this.latches],
    };
  }
}

const sinkOf = (decomposition: Decomposition, logic: Logic): Net =>
  decomposition.gate('BUF', [decomposition.netOf(logic)]);
