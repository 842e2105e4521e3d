import type { Role } from '../../../encodings/clause-sink.js';
import { GoodCircuit } from '../../../encodings/good-circuit.js';
import type { Gate } from '../../../encodings/graph.js';
import { isConstant, type Literal, negate, TRUE } from '../../../encodings/literals.js';
import { MiterEncoder } from '../../../encodings/miter.js';
import { type Design, Part } from '../../circuit/compile.js';
import type { Solver } from '../../sat/solver.js';

/** A circuit in which each of the user's gates computes its function only while its switch is on. */
export class SwitchableCircuit extends GoodCircuit {
  /** By the gate that drives the user's net. */
  readonly switches = new Map<Gate, Literal>();

  constructor(
    private readonly design: Design,
    private readonly solver: Solver,
  ) {
    super(design.graph, solver);
  }

  override define(role: Role, gate: Gate, inputs: Literal[]): Literal {
    const { design, solver } = this;
    const computed = super.define(role, gate, inputs);
    const isLogic = design.parts[gate] === Part.Net || design.parts[gate] === Part.Inner;
    if (!isLogic || gate < design.graph.sourceCount) return computed;
    const owner = design.gateOfNet[design.netOfGate[gate]];
    const isOn = this.switches.get(owner) ?? solver.addVariable();
    this.switches.set(owner, isOn);
    const output = solver.addVariable();
    if (isConstant(computed))
      solver.addImplication(isOn, [computed === TRUE ? output : negate(output)]);
    else {
      solver.addImplication(isOn, [output, negate(computed)]);
      solver.addImplication(isOn, [negate(output), computed]);
    }
    return output;
  }
}

export class SwitchableMiter extends MiterEncoder {
  /** These short cuts would hold a gate to its function even with its switch off. */
  protected override encodeSideInputs(): void {}
}
