import { Role } from '../../encodings/clause-sink.js';
import type { Meaning } from '../../encodings/formula.js';
import type { Gate } from '../../encodings/graph.js';
import { type Literal, type Variable, variableOf } from '../../encodings/literals.js';
import { CdclSolver } from '../sat/builtin/cdcl.js';
import type { Refutation } from '../sat/builtin/proof.js';

export interface MiterRefutation extends Refutation {
  /** Valid until the solver's next use. */
  meaningOf(variable: Variable): Meaning;
  /** Present if the miter is a swept one: the variables of the gates at which it is merged. */
  readonly merged?: readonly Literal[];
}

/** A solver that logs its proofs, and remembers what each variable stands for. */
export class LoggingSolver extends CdclSolver {
  private readonly roles: Role[] = [];
  private readonly owners: Gate[] = [];

  constructor() {
    super({ logProofs: true });
  }

  override addVariable(role = Role.Good, gate: Gate = 0): Literal {
    const literal = super.addVariable();
    this.roles[variableOf(literal)] = role;
    this.owners[variableOf(literal)] = gate;
    return literal;
  }

  override refutation(): MiterRefutation {
    const meaningOf = (at: Variable): Meaning => ({ role: this.roles[at], gate: this.owners[at] });
    return { ...super.refutation(), meaningOf };
  }
}
