import type { Gate } from '../../../encodings/graph.js';
import { X } from '../../circuit/vector.js';
import { IntList } from '../../support/arrays.js';
import type { Assignment } from '../core/algebra.js';
import type { Frontiers } from '../core/frontiers.js';
import { GateSet } from '../core/gate-set.js';
import type { Signals } from '../core/signals.js';

/** The table starts afresh once it holds this many numbers. */
const MOST_REMEMBERED = 2 ** 23;
/** What an entry takes beyond its own numbers. */
const ENTRY_OVERHEAD = 64;
const FAULT_FOLLOWS = -1;

/**
 * The cut between the gates that have their values and those that may still show the error. It
 * defines the rest of the search: whatever led to equal frontiers, the same values complete a test.
 */
export interface EvaluationFrontier {
  /** The sinks that the error can reach, the cut's gates and values, and the fault if it is not behind the cut. */
  readonly cut: Int32Array;
  readonly hash: number;
}

/** The decisions that complete a test, or that none do. */
export type Completion = readonly Assignment[] | 'fails';

/** Giraldi and Bushnell's equivalent state hashing (1990), for all the faults of one circuit. */
export class FrontierTable {
  private readonly known = new Map<number, { cut: Int32Array; completion: Completion }>();
  private remembered = 0;
  private readonly reached: GateSet;
  private readonly cut = new IntList();

  constructor(
    private readonly signals: Signals,
    private readonly frontiers: Frontiers,
  ) {
    this.reached = new GateSet(signals.graph);
  }

  /** Where a search stands that has this viable D-frontier, and has implied only forwards. */
  current(dFrontier: readonly Gate[]): EvaluationFrontier {
    const { signals, reached, cut } = this;
    const { graph, region } = signals;
    const { faninStart, fanins, observed } = graph;
    reached.reset(dFrontier).addFanoutCone((gate) => this.frontiers.hasXPath(gate));
    const sinks = reached.members.filter((gate) => observed[gate]).sort((a, b) => a - b);
    cut.length = 0;
    for (const entry of [sinks.length, ...sinks]) cut.push(entry);
    const { members } = reached.reset(sinks);
    for (let at = 0; at < members.length; at++) {
      const gate = members[at];
      const good = signals.good(gate);
      if (good !== X && signals.faulty(gate) !== X) {
        cut.push(4 * gate + 2 * good + signals.faulty(gate));
        continue;
      }
      if (gate === region.site)
        for (const entry of [FAULT_FOLLOWS, gate, region.pin, region.stuck]) cut.push(entry);
      for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++) reached.add(fanins[pin]);
    }
    let hash = 0;
    for (let at = 0; at < cut.length; at++) hash = Math.imul(hash ^ cut.items[at], 0x01000193);
    return { cut: cut.items.slice(0, cut.length), hash };
  }

  /** It compares the whole cut, since a proof must not rest on a hash. */
  completionOf({ cut, hash }: EvaluationFrontier): Completion | undefined {
    const entry = this.known.get(hash);
    const isSame =
      entry?.cut.length === cut.length && cut.every((one, at) => one === entry.cut[at]);
    return isSame ? entry.completion : undefined;
  }

  note({ cut, hash }: EvaluationFrontier, completion: Completion): void {
    if (this.remembered > MOST_REMEMBERED) {
      this.known.clear();
      this.remembered = 0;
    }
    this.remembered +=
      ENTRY_OVERHEAD + cut.length + (completion === 'fails' ? 0 : completion.length);
    this.known.set(hash, { cut, completion });
  }
}
