import type { Gate } from '../../../encodings/graph.js';
import { inputsOf, readersOf } from '../drawing/neighbours.js';
import type { EffectPaths, GateTest, EffectStretch } from './effect-paths.js';
import {
  GateClaim,
  claimOf,
  CONTRADICTION,
  fact,
  gateOf,
  type Inference,
  isStop,
  WEIGHTS,
} from './facts.js';
import type { Knowledge } from './knowledge.js';

/** Finds the gates that every open path passes, or that no path is left. */
export class PathRules {
  /** Whether a fact has come that may change the open paths. */
  areStale = true;
  private hasStopsInCells = false;
  /** The outputs of the cells in which a gate is known to be passed. */
  private readonly awaited = new Set<Gate>();

  /** `isVisible` is false for the gates inside cells. */
  constructor(
    private readonly paths: EffectPaths,
    private readonly knowledge: Knowledge,
    private readonly usable: ReadonlySet<Gate>,
    private readonly isVisible: GateTest,
  ) {}

  notice({ fact: stated, rule }: Inference): void {
    const [gate, claim] = [gateOf(stated), claimOf(stated)];
    if (claim === GateClaim.Passes) this.areStale ||= rule === 'suppose' || this.awaited.has(gate);
    if (!isStop(stated)) return;
    if (rule === 'meaning') this.areStale ||= this.hasStopsInCells && this.isVisible(gate);
    else {
      this.areStale = true;
      this.hasStopsInCells ||= !this.isVisible(gate);
    }
  }

  trace(): void {
    const { site } = this.paths;
    this.areStale = false;
    const stretches: [EffectStretch, Inference[]][] = [[{ from: site }, []]];
    for (const supposition of this.knowledge.suppositions) {
      if (claimOf(supposition.fact) !== GateClaim.Passes) continue;
      const via = gateOf(supposition.fact);
      stretches.push([{ from: via }, [supposition]], [{ from: site, to: via }, [supposition]]);
    }
    const isStopped = (gate: Gate): boolean => this.stopAt(gate) !== undefined;
    for (const [stretch, given] of stretches) {
      // A cell that stops the effect as a whole is easier to follow than one that stops a part.
      this.follow(stretch, given, (gate) => isStopped(gate) && this.isVisible(gate), 0);
      if (this.hasStopsInCells) this.follow(stretch, given, isStopped, WEIGHTS.partOfCell);
    }
  }

  private stopAt(gate: Gate): Inference | undefined {
    const { knowledge } = this;
    return (
      knowledge.get(fact(gate, GateClaim.Unchanged)) ?? knowledge.get(fact(gate, GateClaim.Avoids))
    );
  }

  private follow(
    stretch: EffectStretch,
    given: Inference[],
    isStopped: GateTest,
    weight: number,
  ): void {
    const { paths, knowledge } = this;
    const premises = (dominator?: Gate): Inference[] => [
      ...given,
      ...paths.cut(stretch, isStopped, dominator).map((gate) => this.stopAt(gate) as Inference),
    ];
    const dominators = paths.dominators(stretch, isStopped);
    if (!dominators) knowledge.offer(CONTRADICTION, 'cut', weight + WEIGHTS.unprinted, premises());
    for (const gate of dominators ?? []) {
      const passes = fact(gate, GateClaim.Passes);
      const hasSideInputs = inputsOf(paths.graph, gate).length > 1;
      if (!hasSideInputs || !this.usable.has(gate) || knowledge.get(passes)) continue;
      // The text says only that the effect passes the cell, and what that needs of its pins.
      const exit = this.exitOf(gate);
      const passesExit = knowledge.get(fact(exit, GateClaim.Passes));
      if (passesExit) {
        const because = [passesExit, ...premises(gate)];
        knowledge.offer(passes, 'meaning', weight + WEIGHTS.unprinted, because);
      } else {
        if (exit !== gate) this.awaited.add(exit);
        const because = premises(exit);
        knowledge.offer(fact(exit, GateClaim.Passes), 'dominate', weight + WEIGHTS.path, because);
      }
    }
  }

  /** The one visible gate at which all paths from the gate leave its cell, or else the gate. */
  private exitOf(gate: Gate): Gate {
    const reached = new Set([gate]);
    for (const one of reached) {
      for (const reader of this.isVisible(one) ? [] : readersOf(this.paths.graph, one))
        if (this.paths.includes(reader)) reached.add(reader);
    }
    const exits = [...reached].filter(this.isVisible);
    return exits.length === 1 ? exits[0] : gate;
  }
}
