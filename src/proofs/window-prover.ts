import { GoodCircuit } from '../../encodings/good-circuit.js';
import { type GateGraph, gateOfLine } from '../../encodings/graph.js';
import { MiterEncoder } from '../../encodings/miter.js';
import { injectedLine, type Target } from '../../encodings/target.js';
import { LARGE_CONE } from '../atpg/engines/last-rung.js';
import { Windows } from '../atpg/engines/windows.js';
import { LoggingSolver, type MiterRefutation } from './logging-solver.js';

/** More conflicts keep more proofs in a small window, and are lost if the window has a test. */
const WINDOW_CONFLICTS = 300;
export const HAS_TEST = 'a fault that was found untestable has a test';

/**
 * Makes the quick proofs, on one solver that holds the fault-free circuit. Test generation may cut a
 * cone by implication, but a proof must not, because the checker would have to believe the cut.
 */
export class WindowProver {
  private readonly solver = new LoggingSolver();
  private readonly encoder: MiterEncoder;
  private readonly windows: Windows;

  constructor(private readonly graph: GateGraph) {
    this.encoder = new MiterEncoder(new GoodCircuit(graph, this.solver));
    this.encoder.good.encodeAll();
    this.windows = new Windows(graph);
  }

  /** Nothing if the proof is not quick. The target must be known to be untestable. */
  refute(target: Target): MiterRefutation | undefined {
    const { solver, encoder } = this;
    const cone = encoder.cone.collect(gateOfLine(this.graph, injectedLine(target.injection)));
    // A scope would forget the clauses of a condition that no sink depends on.
    for (const required of target.conditions) encoder.good.literalOfCondition(required);
    for (const window of this.windows.of(cone)) {
      solver.openScope();
      const outcome = solver.assume(encoder.encodeWindow(target, window))
        ? solver.solve(cone.length < LARGE_CONE ? WINDOW_CONFLICTS : 0)
        : 'unsatisfiable';
      const refutation = outcome === 'unsatisfiable' ? solver.refutation() : undefined;
      solver.closeScope();
      if (outcome !== 'satisfiable') return refutation;
    }
    throw new Error(HAS_TEST);
  }
}
