// What a certificate of a safe or covered fault is about. The checker trusts this file.
import { type Gate, Kind, type Line, lineCount, pinLine } from '../../encodings/graph.js';
import { faultyStateCount, type Machine, NO_STATE } from '../../encodings/machine.js';
import { DerivedGraph } from '../circuit/derived-graph.js';
import type { Draft } from '../circuit/graph-builder.js';
import { X } from '../circuit/vector.js';
import { indices } from '../support/arrays.js';
import type { MissionPlan } from './mission.js';

/** A fault has the class if it shows at no output of that class's machine. */
export type ProvedClass = 'safe' | 'covered';

/** A machine with no X and a known initial state. The machines of one mission have the same inputs. */
export interface MissionMachine {
  /** Its inputs and states begin with the plan's. Its guards are its last outputs. */
  readonly machine: Machine;
  readonly guardCount: number;
  /** By flip-flop with no initial value: the input that gives it one. These follow the trigger. */
  readonly startInputs: ReadonlyMap<number, number>;
  /** The input at whose first 1 an upset strikes. */
  readonly trigger?: number;
  /** From this one on, the inputs stand for sources of X. */
  readonly firstUnknown: number;
  /** By assumption: a sink that is 1 while it holds. */
  readonly rules: readonly Gate[];
  /** By state after the plan's, up to the monitors': what it holds. */
  readonly addedStates: readonly string[];
}

interface Register {
  readonly name: string;
  readonly present: Draft;
  next: Draft;
}

class Lowering {
  readonly derived = new DerivedGraph();
  readonly inputs: Draft[];
  readonly states: Draft[];
  readonly registers: Register[] = [];
  readonly startInputs = new Map<number, number>();
  /** By gate of the monitored machine: the draft with its value. */
  readonly drafts: Int32Array;
  /** By source of X: an input for each pin that reads it, since those need not agree. */
  readonly unknowns = new Map<Gate, Draft[]>();
  /** By flip-flop: a constant 0 that, stuck at 1, chooses it for the upset. */
  selects: Draft[] = [];
  trigger: number | undefined;
  readonly firstUnknown: number;

  constructor(private readonly mission: MissionPlan) {
    const { derived } = this;
    const { graph, inputs, states } = mission.monitored.machine;
    this.drafts = new Int32Array(graph.gateCount);
    this.inputs = Array.from(inputs, (gate) => (this.drafts[gate] = derived.add(Kind.Source, [])));
    this.states = Array.from(states, (gate) => (this.drafts[gate] = derived.add(Kind.Source, [])));
    if (mission.onlyClock !== undefined) this.drafts[inputs[mission.onlyClock]] = derived.all([]);
    const trigger = mission.options.model === 'upset' ? this.addInput() : undefined;
    this.addStart();
    if (trigger !== undefined) this.addUpsets(trigger);
    this.firstUnknown = this.inputs.length;
    for (let gate = graph.sourceCount; gate < graph.gateCount; gate++) this.copy(gate);
  }

  /** It starts at 0. */
  addRegister(name: string, next: Draft): Register {
    const register = { name, present: this.derived.add(Kind.Source, []), next };
    this.registers.push(register);
    return register;
  }

  private addInput(): Draft {
    return this.inputs[this.inputs.push(this.derived.add(Kind.Source, [])) - 1];
  }

  /** Inputs are the same in both machines, so these start alike in any state. */
  private addStart(): void {
    const { derived, drafts } = this;
    const { states, initial } = this.mission.monitored.machine;
    if (!initial.includes(X)) return;
    const started = this.addRegister('the run has begun', derived.all([])).present;
    states.forEach((gate, state) => {
      if (initial[state] !== X) return;
      this.startInputs.set(state, this.inputs.length);
      drafts[gate] = derived.mux(started, this.addInput(), drafts[gate]);
    });
  }

  private addUpsets(trigger: Draft): void {
    const { derived, drafts, mission } = this;
    const { states } = mission.monitored.machine;
    this.trigger = this.inputs.indexOf(trigger);
    const used = this.addRegister('the upset has struck', trigger);
    const strikes = derived.all([trigger, derived.is(used.present, 0)]);
    this.selects = mission.plan.design.flipFlops.map(() => derived.any([]));
    this.selects.forEach((select, state) => {
      const flips = derived.all([select, strikes]);
      drafts[states[state]] = derived.add(Kind.Xor, [drafts[states[state]], flips]);
    });
    used.next = derived.any([used.present, derived.all([trigger, derived.any(this.selects)])]);
  }

  private copy(gate: Gate): void {
    const { kinds, faninStart, fanins } = this.mission.monitored.machine.graph;
    if (kinds[gate] === Kind.Unknown) return void this.unknowns.set(gate, []);
    const read = (input: Gate): Draft => {
      const choices = this.unknowns.get(input);
      return choices ? choices[choices.push(this.addInput()) - 1] : this.drafts[input];
    };
    const inputs = Array.from(fanins.subarray(faninStart[gate], faninStart[gate + 1]), read);
    this.drafts[gate] = this.derived.add(kinds[gate], inputs);
  }
}

/**
 * For `covered`, an alarm ends the run, and the outputs are delayed by the latency. So a difference
 * shows only if no alarm has come in time. `assumed` chooses among the assumptions.
 */
export function lowerMission(
  mission: MissionPlan,
  claim: ProvedClass,
  assumed: readonly number[] = [...mission.monitored.rules.keys()],
): MissionMachine {
  const lowering = new Lowering(mission);
  const { derived, drafts, registers } = lowering;
  const { machine: original } = mission.monitored;
  const sinkOf = (draft: Draft): Draft => derived.add(Kind.Buffer, [draft]);
  const latency = claim === 'covered' ? mission.options.latency : 0;
  const delayed = mission.outputs.map(({ name, sink }) => {
    let value = drafts[sink];
    for (let age = 1; age <= latency; age++)
      value = lowering.addRegister(`${name}, delayed by ${age}`, value).present;
    return value;
  });
  const outputs = [...delayed, ...mission.guards.map((gate) => drafts[gate])].map(sinkOf);
  const ruleValues = mission.monitored.rules.map(({ sink }) => drafts[sink]);
  const rules = ruleValues.map(sinkOf);
  const legal =
    assumed.length > 0 ? [sinkOf(derived.all(assumed.map((at) => ruleValues[at])))] : [];
  const alarm =
    claim === 'covered' ? [sinkOf(derived.any(mission.alarms.map((gate) => drafts[gate])))] : [];
  // The monitors' states must stay the last.
  const own = faultyStateCount(original);
  const insert = (all: ArrayLike<number>, added: readonly number[]): number[] =>
    Array.from(all).toSpliced(own, 0, ...added);
  const next = insert(
    original.nextStates.map((gate) => drafts[gate]),
    registers.map((register) => register.next),
  ).map(sinkOf);
  const { graph, gateOfDraft } = derived.build([...outputs, ...next, ...legal, ...alarm, ...rules]);
  const gatesOf = (some: readonly Draft[]): Int32Array =>
    Int32Array.from(some, (draft) => gateOfDraft[draft]);

  const present = registers.map((register) => register.present);
  const [states, nextStates] = [gatesOf(insert(lowering.states, present)), gatesOf(next)];
  const stateOfGate = new Int32Array(graph.gateCount).fill(NO_STATE);
  states.forEach((gate, state) => (stateOfGate[gate] = stateOfGate[nextStates[state]] = state));
  const copiesOfLine = (line: Line): Line[] => {
    const { gateCount, pinOwners, faninStart } = original.graph;
    if (line < gateCount)
      return [...gatesOf(lowering.unknowns.get(line as number) ?? [drafts[line]])];
    const [pin, gate] = [line - gateCount, pinOwners[line - gateCount]];
    return [pinLine(graph, graph.faninStart[gateOfDraft[drafts[gate]]] + pin - faninStart[gate])];
  };
  const initial = insert(
    original.initial.map((value) => (value === X ? 0 : value)),
    registers.map(() => 0),
  );
  return {
    machine: {
      ...{ graph, inputs: gatesOf(lowering.inputs), outputs: gatesOf(outputs) },
      powerUpInputs: [...lowering.startInputs.values()],
      ...{ states, nextStates, initial: Uint8Array.from(initial), stateOfGate },
      rules: {
        ...{ legal: gatesOf(legal).at(0), alarm: gatesOf(alarm).at(0) },
        monitorStates: original.rules?.monitorStates,
      },
      copies:
        lowering.trigger === undefined
          ? followCopies(original, copiesOfLine)
          : { start: indices(lowering.selects.length + 1), lines: gatesOf(lowering.selects) },
    },
    guardCount: mission.guards.length,
    ...{ startInputs: lowering.startInputs, trigger: lowering.trigger },
    firstUnknown: lowering.firstUnknown,
    rules: [...gatesOf(rules)],
    addedStates: registers.map(({ name }) => name),
  };
}

function followCopies(
  { graph, copies }: Machine,
  copiesOfLine: (line: Line) => Line[],
): Machine['copies'] {
  const count = lineCount(graph);
  const old = copies ?? { start: indices(count + 1), lines: indices(count) };
  const lines: Line[] = [];
  const start = old.start.map((end, line) => {
    for (let at = old.start[line - 1] ?? 0; at < end; at++)
      for (const copy of copiesOfLine(old.lines[at])) lines.push(copy);
    return lines.length;
  });
  return { start, lines: Int32Array.from(lines) };
}

/** The machine in which only the design's own outputs count. */
export const unguarded = ({ machine, guardCount }: MissionMachine): Machine => ({
  ...machine,
  outputs: machine.outputs.subarray(0, machine.outputs.length - guardCount),
});
