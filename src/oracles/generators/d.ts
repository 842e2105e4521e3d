import type { Assignment } from '../core/algebra.js';
import type { Budget } from '../core/budget.js';
import { CubeChooser } from '../core/components.js';
import { NoDecision } from '../core/decision-tree.js';
import type { OracleVerdict } from '../oracle.js';
import { Searcher } from '../core/searcher.js';

/**
 * Roth's D-algorithm (1966): drive the error to a sink, then justify what that took. It decides on
 * inner nets. A gate of the D-frontier first passes the error and then blocks it, so every set of
 * paths has its turn. A fault that is given by tables starts from its own D-cubes.
 * Unlike the paper, it checks as PODEM does that a path of unknown values still leads to a sink.
 */
export class DAlgorithm extends Searcher {
  protected search(budget: Budget): OracleVerdict {
    this.activate();
    const cubes = new CubeChooser(this.signals, this.tracer);
    return this.newTree(budget).explore(() =>
      this.frontiers.errorObserved ? this.consistency() : (cubes.excite() ?? this.dDrive(cubes)),
    );
  }

  private dDrive(cubes: CubeChooser): Assignment | NoDecision {
    const { guide } = this;
    const dFrontier = this.frontiers.viableDFrontier();
    if (dFrontier.length === 0) return NoDecision.Conflict;
    const gate = guide.mostObservable(dFrontier);
    return cubes.propagate(gate) ?? guide.propagationObjective(gate);
  }
}
