import type { Gate } from '../../../encodings/graph.js';
import { GateSet } from '../core/gate-set.js';
import type { Signals } from '../core/signals.js';

const SUCCESS_WEIGHT = 1;
const FAILURE_WEIGHT = 4; // Higher leaves a failed path sooner, even one that often works.
const NO_BRANCH = -1;

/** DYTEST's potential main sensitizing path. */
export interface MainPath {
  /** From the fault's site to a sink. */
  readonly gates: readonly Gate[];
  /** The steps between them, as indices into `GateGraph.fanouts`. */
  readonly branches: readonly number[];
}

/** DYTEST's dynamic testability measure: how the paths through each branch have fared so far. */
export class DynamicTestability {
  private readonly measure: Float64Array;
  private readonly deadEnds: GateSet;

  constructor(
    private readonly signals: Signals,
    private readonly observability: Float64Array,
  ) {
    this.measure = new Float64Array(signals.graph.fanouts.length);
    this.deadEnds = new GateSet(signals.graph);
  }

  /** Takes the best branch at each stem, of those that may still carry the error to a sink. */
  choosePath(): MainPath | undefined {
    const { graph, region } = this.signals;
    this.deadEnds.reset();
    const gates = this.mayCarryError(region.site) ? [region.site] : [];
    const branches: number[] = [];
    while (gates.length > 0) {
      const gate = gates[gates.length - 1];
      if (graph.observed[gate]) return { gates, branches };
      const branch = this.bestBranch(gate);
      if (branch === NO_BRANCH) {
        this.deadEnds.add(gate);
        gates.pop();
        branches.pop();
      } else {
        gates.push(graph.fanouts[branch]);
        branches.push(branch);
      }
    }
    return undefined;
  }

  record({ branches }: MainPath, success: boolean): void {
    for (const branch of branches) {
      this.measure[branch] += success ? SUCCESS_WEIGHT : -FAILURE_WEIGHT;
    }
  }

  private mayCarryError(gate: Gate): boolean {
    return !this.deadEnds.has(gate) && (this.signals.isOpen(gate) || this.signals.hasError(gate));
  }

  /** SCOAP breaks ties, and so decides alone until there is some experience. */
  private bestBranch(stem: Gate): number {
    const { measure, observability } = this;
    const { fanoutStart, fanouts } = this.signals.graph;
    const lead = (a: number, b: number): number =>
      measure[a] - measure[b] || observability[fanouts[b]] - observability[fanouts[a]];
    let best = NO_BRANCH;
    for (let branch = fanoutStart[stem]; branch < fanoutStart[stem + 1]; branch++) {
      if (!this.mayCarryError(fanouts[branch])) continue;
      if (best === NO_BRANCH || lead(branch, best) > 0) best = branch;
    }
    return best;
  }
}
