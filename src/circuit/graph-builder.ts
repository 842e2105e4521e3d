import { type Flavoured, type GateGraph, Kind } from '../../encodings/graph.js';
import { groupByKey } from '../support/arrays.js';

/** A gate before sorting. */
export type Draft = Flavoured<'draft'>;

export interface SortedGraph {
  readonly graph: GateGraph;
  readonly gateOfDraft: Int32Array;
}

const UNSEEN = -1;
const IN_PROGRESS = -2;

/** Collects gates in any order, and sorts them by level into a `GateGraph`. */
export class GraphBuilder {
  private readonly kinds: Kind[] = [];
  private readonly inputs: (readonly Draft[])[] = [];

  add(kind: Kind, inputs: readonly Draft[]): Draft {
    this.inputs.push(inputs);
    return this.kinds.push(kind) - 1;
  }

  redefine(draft: Draft, kind: Kind, inputs: readonly Draft[]): void {
    this.kinds[draft] = kind;
    this.inputs[draft] = inputs;
  }

  /** `sources` lists every draft of kind `Source`, in the order of a stimulus. */
  build(
    sources: readonly Draft[],
    sinks: readonly Draft[],
    loopError: (loop: Draft[]) => Error,
  ): SortedGraph {
    const levels = this.findLevels(loopError);
    const depth = levels.reduce((deepest, level) => Math.max(deepest, level), 0);
    const order = groupByKey(levels, depth + 1).members;
    order.set(sources);
    const gateOfDraft = new Int32Array(order.length);
    for (let gate = 0; gate < order.length; gate++) gateOfDraft[order[gate]] = gate;
    const sinkGates = Int32Array.from(sinks, (draft) => gateOfDraft[draft]);
    return { graph: this.wire(order, gateOfDraft, sources.length, sinkGates), gateOfDraft };
  }

  /** Only sources have level 0. Depth first on a stack of its own, for circuits of any depth. */
  private findLevels(loopError: (loop: Draft[]) => Error): Int32Array {
    const { kinds, inputs } = this;
    const levels = new Int32Array(kinds.length).fill(UNSEEN);
    const nextInput = new Int32Array(kinds.length);
    const path: Draft[] = [];
    for (let root = 0; root < kinds.length; root++) {
      if (levels[root] === UNSEEN) path.push(root);
      while (path.length > 0) {
        const draft = path[path.length - 1];
        const reads = inputs[draft];
        levels[draft] = IN_PROGRESS;
        if (nextInput[draft] < reads.length) {
          const input = reads[nextInput[draft]++];
          if (levels[input] === IN_PROGRESS) {
            throw loopError([input, ...path.slice(path.indexOf(input) + 1).reverse()]);
          }
          if (levels[input] === UNSEEN) path.push(input);
          continue;
        }
        let level = kinds[draft] === Kind.Source ? 0 : 1;
        for (let i = 0; i < reads.length; i++) level = Math.max(level, levels[reads[i]] + 1);
        levels[draft] = level;
        path.pop();
      }
    }
    return levels;
  }

  private wire(
    order: Int32Array,
    gateOfDraft: Int32Array,
    sourceCount: number,
    sinks: Int32Array,
  ): GateGraph {
    const gateCount = order.length;
    const pinCount = this.inputs.reduce((sum, reads) => sum + reads.length, 0);
    const kinds = new Uint8Array(gateCount);
    const faninStart = new Int32Array(gateCount + 1);
    const fanins = new Int32Array(pinCount);
    const pinOwners = new Int32Array(pinCount);
    for (let gate = 0, pin = 0; gate < gateCount; gate++) {
      const reads = this.inputs[order[gate]];
      for (let i = 0; i < reads.length; i++, pin++) {
        fanins[pin] = gateOfDraft[reads[i]];
        pinOwners[pin] = gate;
      }
      kinds[gate] = this.kinds[order[gate]];
      faninStart[gate + 1] = pin;
    }
    const { start: fanoutStart, members: fanouts } = groupByKey(fanins, gateCount);
    for (let at = 0; at < pinCount; at++) fanouts[at] = pinOwners[fanouts[at]];
    const observed = new Uint8Array(gateCount);
    for (const sink of sinks) observed[sink] = 1;
    return {
      gateCount,
      sourceCount,
      kinds,
      faninStart,
      fanins,
      pinOwners,
      fanoutStart,
      fanouts,
      sinks,
      observed,
    };
  }
}
