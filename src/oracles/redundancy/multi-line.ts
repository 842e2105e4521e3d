import {
  controllingValue,
  type Gate,
  type GateGraph,
  inversion,
  Kind,
  NOT_CONTROLLED,
  plainKind,
} from '../../../encodings/graph.js';
import { type Assignment, gateOf, goodAssignment, signalOf, valueOf } from '../core/algebra.js';

/** Gates that one conflict is extended through. More finds a few more faults, in more time. */
const MOST_EXTENSIONS = 16;

/**
 * Values that never occur together: the non-controlling value on every input of an AND or OR gate,
 * and the controlled value on its output. An input's value is then replaced by those that it needs
 * on the inputs of its own gate, as far back as that leaves no choice.
 */
export function illegalCombinationAt(graph: GateGraph, gate: Gate): Assignment[] | undefined {
  const { kinds, faninStart, fanins } = graph;
  const controlling = controllingValue(kinds[gate]);
  if (controlling === NOT_CONTROLLED) return undefined;
  const onAllInputs = (of: Gate, value: number): Assignment[] =>
    Array.from(fanins.subarray(faninStart[of], faninStart[of + 1]), (input) =>
      goodAssignment(input, value),
    );
  const values = new Set(onAllInputs(gate, 1 - controlling));
  let extensions = 0;
  for (const made of values) {
    const driver = gateOf(signalOf(made));
    const plain = valueOf(made) ^ inversion(kinds[driver]);
    const leavesNoChoice =
      plainKind(kinds[driver]) === Kind.Buffer || controllingValue(kinds[driver]) === 1 - plain;
    if (!leavesNoChoice || extensions++ >= MOST_EXTENSIONS) continue;
    values.delete(made);
    for (const needed of onAllInputs(driver, plain)) values.add(needed);
  }
  return [goodAssignment(gate, controlling ^ inversion(kinds[gate])), ...values];
}
