import type { Gate, GateGraph } from '../../../encodings/graph.js';
import type { Injection } from '../../../encodings/target.js';
import type { Vector } from '../../circuit/vector.js';

/**
 * A textbook fault simulator, in three values. `live` holds the faults to simulate, and the caller
 * may drop some between patterns. For a pattern, each pass over the circuit yields the faults that
 * show at one of `sinks`.
 */
export type ClassicSimulator = (
  graph: GateGraph,
  live: ReadonlySet<Injection>,
) => (stimulus: Vector, sinks: readonly Gate[]) => Iterable<readonly Injection[]>;
