import { Role } from '../../../encodings/clause-sink.js';
import { ROLE_NAMES } from '../../../encodings/formula.js';
import { GoodCircuit } from '../../../encodings/good-circuit.js';
import type { Gate, GateGraph } from '../../../encodings/graph.js';
import { isConstant, type Literal, negateIf, toDimacs, TRUE } from '../../../encodings/literals.js';
import type { Frame } from '../../../encodings/time-frames.js';
import type { Design } from '../../circuit/compile.js';
import { DefinedClauses } from '../../sat/definitions.js';
import { InputError } from '../../support/errors.js';
import { once } from '../../support/once.js';
import { suggest } from '../../support/suggest.js';
import { quote } from '../../support/wording.js';
import { type Cnf, withClauses } from './formulas.js';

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

const NO_GATE = -1;

/**
 * @internal Every gate of a graph, so that a user's clauses can mention any net. Each frame maps the
 * design's gates to the graph's.
 */
export class EncodedGraph {
  readonly formula = new DefinedClauses();
  readonly good: GoodCircuit;
  private readonly places = once(() => {
    const { netlist, gateOfNet } = this.design;
    const places = new Map<Gate, { net: string; frame: number }>();
    this.frames.forEach((copies, frame) =>
      gateOfNet.forEach((gate, net) =>
        places.set(copies[gate], { net: netlist.names[net], frame }),
      ),
    );
    return places;
  });
  private readonly meanings = once(() => this.meaningsOf(this.formula));

  constructor(
    private readonly design: Design,
    graph: GateGraph,
    private readonly frames: readonly Frame[],
  ) {
    this.good = new GoodCircuit(graph, this.formula);
    for (let gate = 0; gate < graph.gateCount; gate++) this.good.literalOf(gate);
  }

  /** The circuit's clauses, and after them any that `addMore` writes. */
  cnf(addMore?: (sink: DefinedClauses) => void): CircuitCnf {
    const more = new DefinedClauses(this.formula);
    addMore?.(more);
    const alwaysTrue = more.addVariable(Role.Good, NO_GATE);
    more.addImplication(TRUE, [alwaysTrue]);
    const variables = once(() => this.meanings().concat(this.meaningsOf(more)));
    const described = {
      frames: this.frames.length,
      get variables() {
        return variables();
      },
      literalOf: (net: string, value: 0 | 1, frame = this.frames.length - 1) => {
        const literal = this.literalOf(net, value, frame);
        return toDimacs(isConstant(literal) ? negateIf(alwaysTrue, literal) : literal);
      },
    };
    return withClauses(described, more);
  }

  private meaningsOf({ roles, gates }: DefinedClauses): VariableMeaning[] {
    const places = this.places();
    return Array.from(gates.view(), (gate, at) =>
      Object.freeze({
        role: gate === NO_GATE ? 'true' : ROLE_NAMES[roles.items[at] as Role],
        ...places.get(gate),
      }),
    );
  }

  private literalOf(name: string, value: 0 | 1, frame: number): Literal {
    const { frames } = this;
    const { netlist, gateOfNet } = this.design;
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
    return this.good.surely(frames[frame][gateOfNet[net]], value);
  }
}
