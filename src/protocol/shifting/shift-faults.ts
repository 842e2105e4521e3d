import { driverOfLine, type Gate, gateOfLine, type GateGraph } from '../../../encodings/graph.js';
import { isConstant, type Literal, negateIf } from '../../../encodings/literals.js';
import {
  condition,
  injectedLine,
  injectedValue,
  type Injection,
} from '../../../encodings/target.js';
import type { Design } from '../../circuit/compile.js';
import { emptyCube, parseVector, type Vector, X } from '../../circuit/vector.js';
import { FaultSimulator } from '../../simulation/fault-simulator.js';
import { LANES } from '../../simulation/lanes.js';
import { groupBy, indices, mark } from '../../support/arrays.js';
import { evidenceOfChainTests, type ShiftEvidence, shiftsOf } from '../tester/chain-test.js';
import { inputsOf, itself, rootOf } from '../recognise/copies.js';
import { CopyChanges } from './copy-changes.js';
import { endsOf, type Scan, scanPinsOf } from '../recognise/scan-chains.js';

/** A cell of a chain, or the output at its end. */
interface ChainPlace {
  readonly chain: number;
  readonly place: number;
  /** What it takes in a shift. */
  readonly data: Gate;
  readonly clocks: readonly Gate[];
  readonly state?: Gate;
}

/** When a scan output is compared. */
const BEFORE_ALL_EDGES = -1;

/**
 * The faults that make the chain test fail, whatever the cells hold at power-up. It sends both values
 * through every cell, so it fails if the last cell that a fault affects stays at one value, known or
 * not. Where a fault only gives one cell other data, simulating the states of the chain test decides.
 * `evidence` says what another test shifts and compares in its place.
 * `edges` has, by flip-flop, a number that is the same for those that shift on one edge of one clock.
 */
export function findExposed(
  design: Design,
  scan: Scan,
  edges: readonly number[],
  faults: Int32Array,
  evidence?: ShiftEvidence,
): Set<Injection> {
  const analysis = new ShiftAnalysis(design, scan, evidence);
  const exposed = new Set<Injection>();
  const local: Injection[] = [];
  const localEdges: number[] = [];
  for (let at = 0; at < faults.length; at++) {
    const effect = analysis.effectOf(faults[at]);
    if (effect === 'frozen') exposed.add(faults[at]);
    else if (effect) {
      const cell = scan.chains[effect.chain].cells[effect.place];
      local.push(faults[at]);
      localEdges.push(cell ? edges[cell.flipFlop] : BEFORE_ALL_EDGES);
    }
  }
  if (local.length === 0) return exposed;
  const simulator = analysis.simulatorFor(Int32Array.from(local));
  for (const [edge, alike] of groupBy(local.keys(), (at) => localEdges[at])) {
    const mayBeAhead = (flipFlop: number): boolean =>
      edge !== BEFORE_ALL_EDGES && edges[flipFlop] !== edge;
    simulator.load(analysis.statesOfChainTest(mayBeAhead));
    for (const at of simulator.detect(Int32Array.from(alike)).targets) exposed.add(local[at]);
  }
  return exposed;
}

/** Where a fault makes the chain test fail: at a cell, or at the output if `place` is past the last. */
export interface ShiftFailure {
  readonly chain: number;
  readonly place: number;
  readonly sink: Gate;
  readonly effect: 'no-clock' | 'keeps' | 'constant' | 'wrong-bits';
}

/** For a fault that the chain test shows. Nothing if its effect has no short description. */
export const findShiftFailure = (
  design: Design,
  scan: Scan,
  fault: Injection,
): ShiftFailure | undefined => new ShiftAnalysis(design, scan).failureOf(fault);

class ShiftAnalysis {
  /** Whether the graph shifts as the chains do. One whose capture has other clock gates does not. */
  private readonly isFaithful: boolean;
  private readonly graph: GateGraph;
  private readonly held: Map<Gate, number>;
  /** With the clocks off, as they are when the cells sample, and with the clocks running. */
  private readonly data: CopyChanges;
  private readonly clocks: CopyChanges;
  private readonly stages: ChainPlace[];
  /** By gate: the place in `stages` of the one that it belongs to, or -1. */
  private readonly stageOf: Int32Array;
  /** By gate: 1 for the data of a flip-flop outside the chains. */
  private readonly outside: Uint8Array;
  /** By chain: the outputs that show it. */
  private readonly ends: readonly (readonly number[])[];
  private readonly latchStates: ReadonlySet<Gate>;
  /** The gates of a decompressor and a compactor, whose faults are left to the machine. */
  private readonly compressor = new Set<Gate>();
  /** Only LSSD has any. */
  private readonly slaveClocks: readonly Gate[];

  constructor(
    private readonly design: Design,
    private readonly scan: Scan,
    private readonly evidence = evidenceOfChainTests(scan, design.netlist.inputs.length),
  ) {
    const { netlist, access, gateOfNet, flipFlops, relaxations } = design;
    const graph = (this.graph = relaxations.at(-1)?.graph ?? design.graph);
    const cell = (flipFlop: number): Omit<ChainPlace, 'chain' | 'place'> => ({
      data: graph.sinks[netlist.outputs.length + flipFlop],
      clocks: (access.clockPinsOf?.get(flipFlops[flipFlop]) ?? []).map((net) => gateOfNet[net]),
      state: gateOfNet[flipFlops[flipFlop]],
    });
    this.stages = scan.chains.flatMap(({ cells, output }, chain) => [
      ...cells.map(({ flipFlop }, place) => ({ ...cell(flipFlop), chain, place })),
      ...(scan.compression
        ? []
        : [{ chain, place: cells.length, data: graph.sinks[output], clocks: [] }]),
    ]);
    const chained = new Set(
      scan.chains.flatMap(({ cells }) => cells.map(({ flipFlop }) => flipFlop)),
    );
    const others = [...flipFlops.keys()]
      .filter((at) => !chained.has(at))
      .map((at) => cell(at).data);
    this.outside = mark(new Uint8Array(graph.gateCount), new Int32Array(others));
    this.stageOf = new Int32Array(graph.gateCount).fill(-1);
    this.stages.forEach(({ data, clocks }, at) => {
      for (const gate of [data, ...clocks]) this.stageOf[gate] = at;
    });
    this.ends = scan.chains.map((chain) => endsOf(scan, chain));

    this.held = this.heldGates();
    this.slaveClocks = [...access.ties].flatMap(([net, { cause }]) =>
      cause === 'slave clock' ? gateOfNet[net] : [],
    );
    const running = new Map(this.held);
    for (const gate of this.slaveClocks) running.delete(gate);
    for (const [clock, { rest }] of scan.clocks ?? []) {
      running.delete(gateOfNet[netlist.inputs[clock]]);
      // A latch samples while its clock is on.
      if (this.slaveClocks.length > 0) this.held.set(gateOfNet[netlist.inputs[clock]], 1 - rest);
    }
    const scanOuts = scanPinsOf(scan).scanOuts.map((output) => graph.sinks[output]);
    this.data = new CopyChanges(graph, this.held, [
      ...others,
      ...scanOuts,
      ...this.stages.map(({ data }) => data),
    ]);
    if (scan.compression) {
      const heads = this.stages.flatMap(({ place, data }) => (place === 0 ? data : []));
      for (const gate of [...heads, ...scanOuts]) this.compressor.add(gate);
      for (const gate of this.compressor)
        if (!isConstant(this.data.good[gate]))
          for (const input of inputsOf(graph, gate)) this.compressor.add(input);
    }
    this.clocks = new CopyChanges(
      graph,
      running,
      this.stages.flatMap(({ clocks }) => clocks),
    );
    this.latchStates = new Set(access.capture?.latchStates.map((net) => gateOfNet[net]));
    this.isFaithful = this.stages.every((stage, at) => {
      if (scan.compression && stage.place === 0) return true;
      const { input, cells, inverted } = scan.chains[stage.chain];
      const ahead = stage.place > 0 ? this.stages[at - 1].state : gateOfNet[netlist.inputs[input]];
      const flips =
        (cells[stage.place]?.inverted ?? inverted) !== (cells[stage.place - 1]?.inverted ?? false);
      return this.data.good[stage.data] === negateIf(itself(ahead as Gate), Number(flips));
    });
  }

  /** A stage, if the fault does nothing but give that one other data. */
  effectOf(fault: Injection): 'frozen' | ChainPlace | undefined {
    const data = this.data.changesBy(fault);
    const clocks = this.clocks.changesBy(fault);
    if (data.size + clocks.size === 0 || this.altersCompressor(fault, data)) return undefined;
    const affected = this.stagesHit(data, clocks);
    if (this.frozenAmong(affected, data, clocks)) return 'frozen';
    for (const gate of data.keys()) if (this.outside[gate]) return undefined;
    const [only] = affected;
    const isLocal =
      this.isFaithful && affected.size === 1 && !only.clocks.some((gate) => clocks.has(gate));
    return isLocal ? only : undefined;
  }

  failureOf(fault: Injection): ShiftFailure | undefined {
    const [data, clocks] = [this.data.changesBy(fault), this.clocks.changesBy(fault)];
    const affected = this.stagesHit(data, clocks);
    const frozen = this.frozenAmong(affected, data, clocks);
    const isMixed =
      this.scan.compression && (affected.size > 1 || this.altersCompressor(fault, data));
    if (affected.size === 0 || isMixed) return undefined;
    const { chain, place, data: sink, state } = frozen ?? [...affected][0];
    if (!frozen) return { chain, place, sink, effect: 'wrong-bits' };
    if (frozen.clocks.some((gate) => clocks.has(gate)))
      return { chain, place, sink, effect: 'no-clock' };
    const keeps = state !== undefined && data.get(sink) === itself(state);
    return { chain, place, sink, effect: keeps ? 'keeps' : 'constant' };
  }

  /** It detects those of the faults that give a cell a wrong bit, which then shifts out. */
  simulatorFor(faults: Int32Array): FaultSimulator {
    const sinks = Int32Array.from(this.stages, ({ data }) => data);
    const observed = new Uint8Array(this.graph.gateCount);
    for (const sink of sinks) observed[sink] = 1;
    const graph = { ...this.graph, sinks, observed };
    const conditions = faults.map((fault) =>
      condition(driverOfLine(graph, injectedLine(fault)), 1 - injectedValue(fault)),
    );
    const targets = { injections: faults, conditions, conditionStart: indices(faults.length + 1) };
    return new FaultSimulator(graph, targets, true);
  }

  private altersCompressor(fault: Injection, data: ReadonlyMap<Gate, Literal>): boolean {
    const { compressor, graph } = this;
    if (compressor.size === 0) return false;
    return [gateOfLine(graph, injectedLine(fault)), ...data.keys()].some((gate) =>
      compressor.has(gate),
    );
  }

  private stagesHit(
    data: ReadonlyMap<Gate, Literal>,
    clocks: ReadonlyMap<Gate, Literal>,
  ): Set<ChainPlace> {
    const { stages, stageOf } = this;
    const hit = new Set<ChainPlace>();
    for (const gate of data.keys())
      if (stageOf[gate] >= 0 && stages[stageOf[gate]].data === gate) hit.add(stages[stageOf[gate]]);
    for (const gate of clocks.keys())
      if (stageOf[gate] >= 0 && stages[stageOf[gate]].data !== gate) hit.add(stages[stageOf[gate]]);
    return hit;
  }

  /** A stage that is the last of its chain to be affected, and stays constant. */
  private frozenAmong(
    affected: ReadonlySet<ChainPlace>,
    data: ReadonlyMap<Gate, Literal>,
    clocks: ReadonlyMap<Gate, Literal>,
  ): ChainPlace | undefined {
    if (!this.isFaithful || affected.size === 0) return undefined;
    const lastOfChain = new Map<number, ChainPlace>();
    for (const stage of affected)
      if (stage.place > (lastOfChain.get(stage.chain)?.place ?? -1))
        lastOfChain.set(stage.chain, stage);
    const chainsShown = new Map<number, number>();
    for (const chain of lastOfChain.keys())
      for (const output of this.ends[chain])
        chainsShown.set(output, (chainsShown.get(output) ?? 0) + 1);
    for (const stage of lastOfChain.values()) {
      if (
        this.ends[stage.chain].some((output) => chainsShown.get(output) === 1) &&
        stage.place >= this.evidence.bothValuesFrom[stage.chain] &&
        this.isFrozen(stage, data, clocks)
      )
        return stage;
    }
    return undefined;
  }

  private isFrozen(
    stage: ChainPlace,
    data: ReadonlyMap<Gate, Literal>,
    clocks: ReadonlyMap<Gate, Literal>,
  ): boolean {
    const taken = data.get(stage.data);
    if (stage.state !== undefined && taken === itself(stage.state)) return true;
    const edges = stage.clocks.map((gate) => clocks.get(gate));
    const isSteady =
      taken !== undefined && (isConstant(taken) || this.latchStates.has(rootOf(taken)));
    if (edges.every((edge) => edge === undefined)) return isSteady;
    const isStopped = edges.every((edge) => edge !== undefined && isConstant(edge));
    return isStopped && (taken === undefined || isSteady);
  }

  private heldGates(): Map<Gate, number> {
    const { netlist, access, gateOfNet } = this.design;
    const { pulses = [], drives, doubts = [] } = access.capture ?? {};
    const pulsing = new Set([...(this.scan.clocks?.keys() ?? [])].map((at) => netlist.inputs[at]));
    const values = [
      ...[...access.ties].map(([net, { value }]) => [net, value]),
      ...[...(this.scan.held ?? [])].map(([input, value]) => [netlist.inputs[input], value]),
      ...[...pulses].map(([clock, pulse]) => [pulse, Number(pulsing.has(clock))]),
      ...[...doubts, ...(drives?.values() ?? [])].map((net) => [net, 0]),
    ];
    const held = new Map(values.map(([net, value]) => [gateOfNet[net], value]));
    // A scan input is held in captures only.
    for (const input of scanPinsOf(this.scan).scanIns)
      held.delete(gateOfNet[netlist.inputs[input]]);
    return held;
  }

  /**
   * Moments from the end of the first load on. A bit that is not compared later is X, and so is one
   * that changes in a cell which may have shifted already.
   */
  statesOfChainTest(mayBeAhead: (flipFlop: number) => boolean): Vector[] {
    const { netlist, gateOfNet, flipFlops } = this.design;
    const {
      evidence: { streams, inputs },
      scan: { chains, compression },
    } = this;
    const length = shiftsOf(this.scan);
    const idle = emptyCube(this.graph.sourceCount);
    inputs.forEach((level, input) => (idle[gateOfNet[netlist.inputs[input]]] = level));
    for (const [gate, value] of this.held) idle[gate] = value;
    for (const input of compression?.inputs ?? []) idle[gateOfNet[netlist.inputs[input]]] = X;
    const count = Math.min(LANES, length + 1);
    const layouts = chains.map(({ cells }, at) => ({
      stream: parseVector(streams[at]),
      gates: Int32Array.from(cells, ({ flipFlop }) => gateOfNet[flipFlops[flipFlop]]),
      flips: Uint8Array.from(cells, ({ inverted }) => Number(inverted)),
      isAhead: Uint8Array.from(cells, ({ flipFlop }) => Number(mayBeAhead(flipFlop))),
    }));
    return Array.from({ length: count }, (_, lane) => {
      const shifts = length + Math.round((lane * length) / Math.max(1, count - 1));
      const state = idle.slice();
      layouts.forEach(({ stream, gates, flips, isAhead }, at) => {
        if (!compression) state[gateOfNet[netlist.inputs[chains[at].input]]] = stream[shifts] ?? X;
        for (let place = 0, next = stream[shifts] ?? X; place < gates.length; place++) {
          const old = stream[shifts - 1 - place] ?? X;
          state[gates[place]] =
            old === X || (old !== next && isAhead[place]) ? X : old ^ flips[place];
          next = old;
        }
      });
      return state;
    });
  }
}
