import type { Gate } from '../../../encodings/graph.js';
import {
  type Assignment,
  complement,
  gateOf,
  Plane,
  type PlaneSignal,
  signalOf,
} from '../core/algebra.js';
import type { Budget } from '../core/budget.js';
import { dependentSources } from '../core/dependence.js';
import type { Frontiers } from '../core/frontiers.js';
import type { Implier } from '../core/implication.js';
import type { OracleVerdict } from '../oracle.js';

/** What one of DYTEST's test procedures allows in a pass. */
export interface Procedure {
  /** Backtracks beyond the immediate try of a failed source's other value. */
  readonly backtracks: number;
  /** The paper's K: how many of those may go to any one source. */
  readonly perSource: number;
}

export interface GuessedSearch {
  readonly guesses: readonly Assignment[];
  readonly mustBe: ReadonlySet<Assignment>;
  readonly path: ReadonlySet<Gate>;
  readonly procedure: Procedure;
}

interface DecisionNode {
  readonly place: number;
  flipped: boolean;
  /** The earlier levels that share the blame for the failures of this one. */
  readonly blame: Set<number>;
}

/** One pass of DYTEST over its stack of sources, with dependent and k-limited backtracks. */
export class Enumeration {
  private readonly nodes: DecisionNode[] = [];
  private readonly levelOf = new Map<Gate, number>();
  private readonly deepBacktracks: number[];
  private backtracksLeft: number;
  /** Whether a branch was given up for a reason that does not rule out a test in it. */
  private cutShort = false;

  constructor(
    private readonly signals: Implier,
    private readonly frontiers: Frontiers,
    private readonly budget: Budget,
    private readonly pass: GuessedSearch,
  ) {
    this.deepBacktracks = pass.guesses.map(() => 0);
    this.backtracksLeft = pass.procedure.backtracks;
  }

  /** A failure or a test is found before the guesses run out, since they decide the whole path. */
  run(): OracleVerdict {
    const { signals, budget, nodes } = this;
    while (!budget.mustStop()) {
      signals.imply();
      if (this.frontiers.errorObserved) return 'detected';
      const failed = this.failure(nodes.at(-1)?.place ?? 0);
      if (!failed) {
        const guess = this.pass.guesses[nodes.length];
        this.levelOf.set(gateOf(signalOf(guess)), nodes.length);
        nodes.push({ place: signals.trail.length, flipped: false, blame: new Set() });
        budget.decisions++;
        signals.assign(guess);
        continue;
      }
      const latest = nodes.length - 1;
      const level = this.levelToFlip(failed);
      if (level === undefined) return this.cutShort ? 'aborted' : 'untestable';
      if (budget.spent || (level < latest && this.backtracksLeft-- <= 0)) break;
      if (level < latest) this.deepBacktracks[level]++;
      budget.backtracks++;
      nodes.length = level + 1;
      nodes[level].flipped = true;
      signals.undo(nodes[level].place);
      signals.assign(complement(this.pass.guesses[level]));
    }
    return 'aborted';
  }

  /** The signals of the lowest new line that breaks its MUST-BE label or blocks the main path. */
  private failure(from: number): PlaneSignal[] | undefined {
    const { signals } = this;
    const { mustBe, path } = this.pass;
    const breaksLabel = (made: Assignment): boolean => mustBe.has(complement(made));
    const blocksPath = (gate: Gate): boolean =>
      path.has(gate) && !signals.isOpen(gate) && !signals.hasError(gate);
    const [made] = signals
      .since(from)
      .filter((one) => breaksLabel(one) || blocksPath(gateOf(signalOf(one))))
      .sort((a, b) => a - b);
    if (made === undefined) return undefined;
    if (breaksLabel(made)) return [signalOf(made)];
    this.cutShort = true;
    return [Plane.Good, Plane.Faulty].map((plane) => signals.output(gateOf(signalOf(made)), plane));
  }

  /** The latest source that the failure depends on and that may still be turned over. */
  private levelToFlip(failed: readonly PlaneSignal[]): number | undefined {
    const { nodes } = this;
    const sources = dependentSources(this.signals, failed);
    const blamed = new Set(sources.map((source) => this.levelOf.get(source)));
    for (let level = nodes.length - 1; level >= 0; level--) {
      if (!blamed.delete(level)) continue;
      const { flipped, blame } = nodes[level];
      const deep = level < nodes.length - 1;
      const limited = deep && this.deepBacktracks[level] >= this.pass.procedure.perSource;
      if (!flipped && !limited) {
        for (const earlier of blamed) if (earlier !== undefined) blame.add(earlier);
        return level;
      }
      if (!flipped) this.cutShort = true;
      for (const earlier of blame) blamed.add(earlier);
    }
    return undefined;
  }
}
