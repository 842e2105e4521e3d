import { Role } from '../../../encodings/clause-sink.js';
import { encodeGate } from '../../../encodings/gates.js';
import { Kind } from '../../../encodings/graph.js';
import { isConstant, type Literal, negate } from '../../../encodings/literals.js';
import type { Wire } from '../../design/module.js';
import { CdclSolver } from '../../sat/builtin/cdcl.js';
import { inputsOf } from './copies.js';
import type { CellStructure, Node } from './structure.js';

/** Enables come from small decoders. One that takes longer to prove counts as unsafe. */
const MOST_CONFLICTS = 10_000;

/** The buses whose drivers can be opposed in some state, given what each gate copies. */
export function contendedBuses(structure: CellStructure, copies: Int32Array): Wire[] {
  const shared = [...structure.buses].filter(([, drivers]) => drivers.length > 1);
  if (shared.length === 0) return [];
  const solver = new CdclSolver();
  const needed = new Set(shared.flatMap(([, all]) => all.flatMap(({ on, value }) => [on, value])));
  for (const gate of needed) for (const input of inputsOf(structure, gate)) needed.add(input);
  const literals = new Map<Node, Literal>();
  // What is unknown, or comes round a loop, may have either value.
  const literalOf = (gate: Node): Literal => literals.get(gate) ?? solver.addVariable();
  const encode = (kind: Kind, inputs: Literal[]): Literal =>
    encodeGate(solver, Role.Good, 0, kind, inputs);
  for (const gate of structure.order.filter((one) => needed.has(one))) {
    const kind = structure.kinds[gate];
    const inputs = Array.from(inputsOf(structure, gate), literalOf);
    if (isConstant(copies[gate])) literals.set(gate, copies[gate]);
    else if (inputs.length === 0) literals.set(gate, solver.addVariable());
    else if (kind === Kind.Xor)
      literals.set(
        gate,
        inputs.reduce((a, b) => encode(kind, [a, b])),
      );
    else literals.set(gate, encode(kind, inputs));
  }
  const pulled = shared.map(([, drivers]) =>
    [(value: Literal): Literal => value, negate].map((level) =>
      encode(
        Kind.Or,
        drivers.map(({ on, value }) => encode(Kind.And, [literalOf(on), level(literalOf(value))])),
      ),
    ),
  );
  return shared.flatMap(([wire], at) => {
    const isSafe = !solver.assume(pulled[at]) || solver.solve(MOST_CONFLICTS) === 'unsatisfiable';
    solver.retract(0);
    return isSafe ? [] : wire;
  });
}
