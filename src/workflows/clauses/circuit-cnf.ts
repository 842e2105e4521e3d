import { Formula, ROLE_NAMES } from '../../../encodings/formula.js';
import { GoodCircuit } from '../../../encodings/good-circuit.js';
import type { Gate, GateGraph } from '../../../encodings/graph.js';
import { isConstant, toDimacs, TRUE } from '../../../encodings/literals.js';
import type { Frame } from '../../../encodings/time-frames.js';
import type { Design } from '../../circuit/compile.js';
import { InputError } from '../../support/errors.js';
import { suggest } from '../../support/suggest.js';
import { quote } from '../../support/wording.js';

/** Clauses as in DIMACS: variables count from 1, and -2 is the negation of variable 2. */
export interface Cnf {
  readonly variableCount: number;
  readonly clauses: readonly (readonly number[])[];
}

export interface VariableMeaning {
  /**
   * `good` and `faulty`: the net is 1 without the fault, or with it. `good_maybe` and
   * `faulty_maybe`: the net is 1 or X. `propagates`: the fault's effect passes the net on its way to
   * an output. `true`: the one variable that is always true, which stands for constants.
   */
  readonly role: 'good' | 'faulty' | 'good_maybe' | 'faulty_maybe' | 'propagates' | 'true';
  /** Absent, as is `frame`, where the netlist has no net: inside a cell, for example. */
  readonly net?: string;
  /** Counts from 0. */
  readonly frame?: number;
}

/** A circuit's clauses, with the map between variables and nets. */
export interface CircuitCnf extends Cnf {
  /** How many time frames, which are copies of the circuit, the clauses describe. */
  readonly frames: number;
  /** Entry i describes variable i + 1. Buffers and inverters share the variable of their input. */
  readonly variables: readonly VariableMeaning[];
  /**
   * The literal that is true exactly when the net has the value in the fault-free circuit. An X
   * has neither value. The frame counts from 0, and by default is the last.
   * @throws InputError
   */
  literalOf(net: string, value: 0 | 1, frame?: number): number;
}

/** @internal Encodes every gate of a graph, so that a user's clauses can mention any net. */
export function encodeEveryGate(graph: GateGraph): { formula: Formula; good: GoodCircuit } {
  const formula = new Formula();
  const good = new GoodCircuit(graph, formula);
  for (let gate = 0; gate < graph.gateCount; gate++) good.literalOf(gate);
  return { formula, good };
}

/** @internal Each frame maps the design's gates to those that `good` has encoded. */
export function circuitCnfOf(
  { netlist, gateOfNet }: Design,
  frames: readonly Frame[],
  { formula, good }: { formula: Formula; good: GoodCircuit },
): CircuitCnf {
  const places = new Map<Gate, { net: string; frame: number }>();
  frames.forEach((copies, frame) =>
    gateOfNet.forEach((gate, net) => places.set(copies[gate], { net: netlist.names[net], frame })),
  );
  const variables = formula.meanings.map(({ role, gate }): VariableMeaning => ({
    role: ROLE_NAMES[role],
    ...places.get(gate),
  }));
  const alwaysTrue = variables.push({ role: 'true' });

  function literalOf(name: string, value: 0 | 1, frame = frames.length - 1): number {
    const net = netlist.netsByName.get(name);
    if (net === undefined) {
      const remedy = suggest(String(name), netlist.names, 'Use a name from its netlist.');
      throw new InputError(`the circuit has no net ${quote(String(name))}. ${remedy}`);
    }
    if (value !== 0 && value !== 1)
      throw new InputError(`a net's value is the number 0 or 1, not ${quote(String(value))}.`);
    if (!Number.isInteger(frame) || frame < 0 || frame >= frames.length) {
      const remedy = `Use a number from 0 to ${frames.length - 1}.`;
      throw new InputError(`there is no frame ${quote(String(frame))}. ${remedy}`);
    }
    const literal = good.surely(frames[frame][gateOfNet[net]], value);
    if (!isConstant(literal)) return toDimacs(literal);
    return literal === TRUE ? alwaysTrue : -alwaysTrue;
  }

  const clauses = [...formula.clauses, [alwaysTrue]];
  return { variableCount: variables.length, clauses, frames: frames.length, variables, literalOf };
}
