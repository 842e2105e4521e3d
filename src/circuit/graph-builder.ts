import { type Flavoured, type GateGraph, Kind } from '../../encodings/graph.js';
import { IntList, mark, pick } from '../support/arrays.js';
import { Workspace } from './kernel-host.js';

/** A gate before sorting. */
export type Draft = Flavoured<'draft'>;

export interface SortedGraph {
  readonly graph: GateGraph;
  readonly gateOfDraft: Int32Array;
}

/** Collects gates in any order, and sorts them by level into a `GateGraph`. */
export class GraphBuilder {
  private readonly kinds = new IntList();
  /** By draft: where its inputs start in `inputs`, and where they end. */
  private readonly starts = new IntList();
  private readonly ends = new IntList();
  private readonly inputs = new IntList();

  add(kind: Kind, inputs: readonly Draft[]): Draft {
    this.starts.push(this.inputs.length);
    for (let at = 0; at < inputs.length; at++) this.inputs.push(inputs[at]);
    this.ends.push(this.inputs.length);
    this.kinds.push(kind);
    return this.kinds.length - 1;
  }

  /** Returns the first of them. */
  addSources(count: number): Draft {
    const first = this.kinds.extend(count);
    this.starts.extend(count);
    this.ends.extend(count);
    this.kinds.items.fill(Kind.Source, first, first + count);
    return first;
  }

  redefine(draft: Draft, kind: Kind, inputs: readonly Draft[]): void {
    this.kinds.items[draft] = kind;
    this.starts.items[draft] = this.inputs.length;
    for (let at = 0; at < inputs.length; at++) this.inputs.push(inputs[at]);
    this.ends.items[draft] = this.inputs.length;
  }

  /**
   * Redefines a draft for each row of a table, with the inputs from its start up to the next row's.
   * Returns the rows that no one gate can stand for: parities of many inputs, and kinds past `Source`.
   */
  definePlain(
    rowKinds: Int32Array,
    drafts: Int32Array,
    rowStarts: Int32Array,
    inputs: Int32Array,
  ): number[] {
    const first = this.inputs.extend(inputs.length);
    this.inputs.items.set(inputs, first);
    const [kinds, starts, ends] = [this.kinds.items, this.starts.items, this.ends.items];
    const others: number[] = [];
    for (let row = 0, { length } = rowKinds, end = first; row < length; row++) {
      const kind = rowKinds[row];
      const start = end;
      end = first + rowStarts[row + 1];
      if (kind > Kind.Source || (kind >= Kind.Xor && end - start > 2)) others.push(row);
      else {
        const draft = drafts[row];
        kinds[draft] = end - start === 1 ? kind & Kind.Not : kind;
        starts[draft] = start;
        ends[draft] = end;
      }
    }
    return others;
  }

  /** `sources` lists every draft of kind `Source`, in the order of a stimulus. */
  build(
    sources: readonly Draft[],
    sinks: readonly Draft[],
    loopError: (loop: Draft[]) => Error,
  ): SortedGraph {
    const [gateCount, pins] = [this.kinds.length, this.inputs.length];
    const space = new Workspace({
      draftKinds: this.kinds.view(),
      starts: this.starts.view(),
      ends: this.ends.view(),
      inputs: this.inputs.view(),
      sources: new Int32Array(sources),
      ...{ gates: gateCount, pinsTaken: gateCount, path: gateCount + 1, places: gateCount + 3 },
      ...{ kinds: (gateCount >> 2) + 1, faninStart: gateCount + 1, fanins: pins },
    });
    const { passes, at } = space;
    const drafts = [gateCount, at.draftKinds, at.starts, at.ends, at.inputs, at.gates];
    const loopEnd = passes.findLevels(...drafts, at.pinsTaken, at.path);
    if (loopEnd > 0) {
      const path = [...space.copy('path', loopEnd)];
      throw loopError(path.slice(path.indexOf(path[loopEnd - 1]) + 1).reverse());
    }
    passes.orderByLevel(gateCount, at.gates, at.places, sources.length, at.sources);
    const pinCount = passes.wire(...drafts, at.kinds, at.faninStart, at.fanins);
    const gateOfDraft = space.copy('gates', gateCount);
    const graph = withFanouts({
      sourceCount: sources.length,
      kinds: space.bytes('kinds', gateCount).slice(),
      faninStart: space.copy('faninStart', gateCount + 1),
      fanins: space.copy('fanins', pinCount),
      sinks: pick(gateOfDraft, sinks),
    });
    return { graph, gateOfDraft };
  }
}

/** Completes a graph of which only the fan-ins are known. */
export function withFanouts(
  given: Pick<GateGraph, 'sourceCount' | 'kinds' | 'faninStart' | 'fanins' | 'sinks'>,
): GateGraph {
  const { sourceCount, kinds, faninStart, fanins, sinks } = given;
  const [gateCount, pins] = [kinds.length, fanins.length];
  const space = new Workspace({
    faninStart,
    fanins,
    pinOwners: pins,
    fanoutStart: gateCount + 2,
    fanouts: pins,
  });
  const { passes, at } = space;
  passes.linkFanouts(gateCount, at.faninStart, at.fanins, at.pinOwners, at.fanoutStart, at.fanouts);
  return {
    gateCount,
    sourceCount,
    kinds,
    faninStart,
    fanins,
    pinOwners: space.copy('pinOwners', pins),
    fanoutStart: space.copy('fanoutStart', gateCount + 1),
    fanouts: space.copy('fanouts', pins),
    sinks,
    observed: mark(new Uint8Array(gateCount), sinks),
  };
}
