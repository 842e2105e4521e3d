import type { Gate } from '../../../encodings/graph.js';
import { type Literal, negate } from '../../../encodings/literals.js';
import type { MiterEncoder } from '../../../encodings/miter.js';
import type { Target } from '../../../encodings/target.js';
import type { Solver } from '../../sat/solver.js';

const WINDOW_CONFLICTS = 300;
const FIRST_WINDOW = 32;
const WINDOW_GROWTH = 6;

/**
 * The second rung: adds a faulty cone to the shared solver for one call. Most redundancy shows
 * near the fault, so the miter starts as a small window on the cone and grows.
 */
export class MiterRung {
  /** By region root: the window that last settled a fault there. Its neighbours need as much. */
  private readonly windowSizes = new Map<Gate, number>();

  constructor(
    private readonly solver: Solver,
    private readonly miters: MiterEncoder,
    private readonly conflicts: number,
  ) {}

  /**
   * `cone` is what the miter's encoder last collected, and may count on `necessary`. A test comes
   * back as the fault-free literals that make it one.
   */
  solve(
    target: Target,
    root: Gate,
    cone: readonly Gate[],
    necessary: readonly Literal[],
  ): Literal[] | 'untestable' | 'aborted' {
    const { solver } = this;
    for (let size = this.windowSizes.get(root) ?? FIRST_WINDOW; ; size *= WINDOW_GROWTH) {
      const isWhole = 2 * size >= cone.length;
      this.windowSizes.set(root, size);
      solver.openScope();
      const goals = this.miters.encodeWindow(target, isWhole ? cone : cone.slice(0, size));
      const outcome = solver.assume([...necessary, ...goals])
        ? solver.solve(Math.min(WINDOW_CONFLICTS, this.conflicts))
        : 'unsatisfiable';
      const test = outcome === 'satisfiable' && isWhole && this.sideInputsInModel(cone);
      solver.closeScope();
      if (test) return [...necessary, ...test];
      if (outcome !== 'satisfiable') return outcome === 'unknown' ? 'aborted' : 'untestable';
    }
  }

  private sideInputsInModel(cone: readonly Gate[]): Set<Literal> {
    const { solver, miters } = this;
    const { faninStart, fanins } = miters.good.graph;
    const literals = new Set<Literal>();
    for (const gate of cone) {
      for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++) {
        if (miters.cone.includes(fanins[pin])) continue;
        const literal = miters.good.literalOf(fanins[pin]);
        if (solver.holds(literal)) literals.add(literal);
        else if (solver.holds(negate(literal))) literals.add(negate(literal));
      }
    }
    return literals;
  }
}
