import {
  controllingValue,
  driverOfLine,
  type Gate,
  gateOfLine,
  inversion,
  Kind,
  plainKind,
} from '../../../encodings/graph.js';
import { type Machine, NO_STATE, sitesOf } from '../../../encodings/machine.js';
import { injectedValue, type Injection } from '../../../encodings/target.js';
import { type Vector, X } from '../../circuit/vector.js';

/** Sequences that start short soon grow to this many cycles, so a lesser depth needs no care. */
const SHALLOW = 64;

/** How many clock cycles values need to get into a machine and out of it, by its structure alone. */
export class SequentialDepth {
  /** By gate: the fewest and the most flip-flops on a path to an output. A loop gives Infinity. */
  readonly nearest: Float64Array;
  readonly furthest: Float64Array;
  /** The most cycles that it takes to set some flip-flop and see it. */
  readonly cycles: number;
  private readonly earliest: Float64Array;

  constructor(private readonly machine: Machine) {
    this.nearest = fewestCyclesToOutput(machine);
    this.furthest = mostCyclesToOutput(machine);
    this.earliest = earliestValues(machine, machine.initial);
    this.cycles = [...machine.states]
      .flatMap((gate) => [0, 1].map((value) => this.cyclesToShow(gate, value, gate)))
      .reduce((most, cycles) => (cycles < Infinity ? Math.max(most, cycles) : most), 1);
  }

  get isDeep(): boolean {
    return this.cycles > SHALLOW;
  }

  /** No sequence from the initial state detects the fault in fewer cycles. */
  fewestCycles(fault: Injection): number {
    const { graph } = this.machine;
    const opposite = 1 - injectedValue(fault);
    const cycles = sitesOf(this.machine, fault).map((line) =>
      this.cyclesToShow(driverOfLine(graph, line), opposite, gateOfLine(graph, line)),
    );
    return Math.min(...cycles);
  }

  /** From this state, every fault-free output is X before that cycle. */
  firstKnownOutput(state: Vector): number {
    const earliest = earliestValues(this.machine, state);
    return this.machine.outputs.reduce(
      (first, gate) => Math.min(first, earliest[2 * gate], earliest[2 * gate + 1]),
      Infinity,
    );
  }

  private cyclesToShow(driver: Gate, value: number, reader: Gate): number {
    return this.earliest[2 * driver + value] + this.nearest[reader] + 1;
  }
}

const faninsOf = ({ graph }: Machine, gate: Gate): Int32Array =>
  graph.fanins.subarray(graph.faninStart[gate], graph.faninStart[gate + 1]);

/** The next state that a flip-flop's output repeats one cycle later, if the gate is one. */
const storedBy = ({ graph, stateOfGate, nextStates }: Machine, gate: Gate): Gate | undefined =>
  gate < graph.sourceCount ? nextStates[stateOfGate[gate]] : undefined;

function fewestCyclesToOutput(machine: Machine): Float64Array {
  const cycles = new Float64Array(machine.graph.gateCount).fill(Infinity);
  for (let cycle = 0, now = [...machine.outputs]; now.length > 0; cycle++) {
    const earlier: Gate[] = [];
    for (const gate of now) {
      if (cycles[gate] < Infinity) continue;
      cycles[gate] = cycle;
      for (const input of faninsOf(machine, gate)) now.push(input);
      const stored = storedBy(machine, gate);
      if (stored !== undefined) earlier.push(stored);
    }
    now = earlier;
  }
  return cycles;
}

/** Takes a gate once all its readers are done, which never happens in or before a loop. */
function mostCyclesToOutput(machine: Machine): Float64Array {
  const { graph, nextStates } = machine;
  const cycles = new Float64Array(graph.gateCount);
  const readers = Int32Array.from(
    cycles,
    (_, at) => graph.fanoutStart[at + 1] - graph.fanoutStart[at],
  );
  for (const gate of nextStates) readers[gate]++;
  const ready = [...readers.keys()].filter((gate) => readers[gate] === 0);
  const pass = (gate: Gate, distance: number): void => {
    cycles[gate] = Math.max(cycles[gate], distance);
    if (--readers[gate] === 0) ready.push(gate);
  };
  for (const gate of ready) {
    for (const input of faninsOf(machine, gate)) pass(input, cycles[gate]);
    const stored = storedBy(machine, gate);
    if (stored !== undefined) pass(stored, cycles[gate] + 1);
  }
  return cycles.map((distance, gate) => (readers[gate] > 0 ? Infinity : distance));
}

/** At 2 * gate + value: the first cycle in which the gate might have that value. */
function earliestValues(machine: Machine, state: Vector): Float64Array {
  const { graph, states, stateOfGate } = machine;
  const { kinds, faninStart, fanoutStart, fanouts } = graph;
  const earliest = new Float64Array(2 * graph.gateCount).fill(Infinity);
  /** By gate: the inputs that cannot yet be non-controlling, or for an XOR known. */
  const waiting = Int32Array.from(kinds, (_, gate) => faninStart[gate + 1] - faninStart[gate]);
  let now = [...kinds].flatMap((kind, gate) => {
    if (plainKind(kind) === Kind.Zero) return 2 * gate + inversion(kind);
    if (kind !== Kind.Source) return [];
    if (stateOfGate[gate] === NO_STATE) return [2 * gate, 2 * gate + 1];
    return state[stateOfGate[gate]] === X ? [] : 2 * gate + state[stateOfGate[gate]];
  });
  for (let cycle = 0; now.length > 0; cycle++) {
    const later: number[] = [];
    for (const known of now) {
      if (earliest[known] < Infinity) continue;
      earliest[known] = cycle;
      const [gate, value] = [known >> 1, known & 1];
      if (gate >= graph.sourceCount && stateOfGate[gate] !== NO_STATE) {
        const output = states[stateOfGate[gate]];
        if (kinds[output] === Kind.Source) later.push(2 * output + value);
      }
      for (const reader of fanouts.subarray(fanoutStart[gate], fanoutStart[gate + 1])) {
        const kind = kinds[reader];
        if (plainKind(kind) === Kind.Xor) {
          const isFirstValue = earliest[known ^ 1] === Infinity;
          if (isFirstValue && --waiting[reader] === 0) now.push(2 * reader, 2 * reader + 1);
        } else if (
          plainKind(kind) === Kind.Buffer ||
          value === controllingValue(kind) ||
          --waiting[reader] === 0
        )
          now.push(2 * reader + (value ^ inversion(kind)));
      }
    }
    now = later;
  }
  return earliest;
}
