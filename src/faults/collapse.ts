import {
  controllingValue,
  inversion,
  Kind,
  lineCount,
  NOT_CONTROLLED,
  plainKind,
  stemLine,
} from '../../encodings/graph.js';
import { injectedLine, injection } from '../../encodings/target.js';
import { type Design, Part } from '../circuit/compile.js';
import { indices } from '../support/arrays.js';
import { lineIntoPin } from './lines.js';
import { listAllFaults } from './stuck-at.js';

export const COLLAPSE_KINDS = ['equivalence', 'none', 'dominance', 'checkpoint'] as const;
export type Collapse = (typeof COLLAPSE_KINDS)[number];

/** The faults to work on. */
export interface FaultList {
  /**
   * The listed faults, then one for each equivalence class that none of them stands for. Dominance
   * and checkpoints cover those classes only if nothing is redundant, so they are decided too.
   */
  readonly faults: Int32Array;
  readonly listed: number;
  /** How many faults of the full list each one stands for. Absent for a user's selection. */
  readonly weights?: Int32Array;
}

export function selectFaults(faults: Iterable<number>): FaultList {
  const distinct = Int32Array.from(new Set(faults));
  return { faults: distinct, listed: distinct.length };
}

export function collapseFaults(design: Design, collapse: Collapse): FaultList {
  const all = listAllFaults(design);
  if (collapse === 'none') return { faults: all, listed: all.length, weights: all.map(() => 1) };

  const classOf = findEquivalents(design);
  const unclaimed = new Int32Array(classOf.length);
  for (let i = 0; i < all.length; i++) unclaimed[classOf[all[i]]]++;
  const classes = all.filter((fault) => classOf[fault] === fault);
  if (collapse === 'equivalence') {
    return { faults: classes, listed: classes.length, weights: classes.map((f) => unclaimed[f]) };
  }

  const listed =
    collapse === 'checkpoint' ? checkpoints(design, all) : dropDominating(design, classes, classOf);
  const covered = new Set(listed.map((fault) => classOf[fault]));
  const faults = Int32Array.from([...listed, ...classes.filter((fault) => !covered.has(fault))]);
  const weights = faults.map((fault) => {
    const weight = unclaimed[classOf[fault]];
    unclaimed[classOf[fault]] = 0;
    return weight;
  });
  return { faults, listed: listed.length, weights };
}

/** Maps each fault to the member of its equivalence class that lies nearest the outputs. */
function findEquivalents(design: Design): Int32Array {
  const { graph, parts } = design;
  const classOf = indices(2 * lineCount(graph));
  for (let gate = graph.gateCount - 1; gate >= 0; gate--) {
    if (parts[gate] !== Part.Net) continue;
    const kind = graph.kinds[gate];
    for (let value = 0; value < 2; value++) {
      if (plainKind(kind) !== Kind.Buffer && controllingValue(kind) !== value) continue;
      const outputClass = classOf[injection(stemLine(gate), value ^ inversion(kind))];
      for (let pin = graph.faninStart[gate]; pin < graph.faninStart[gate + 1]; pin++) {
        if (parts[graph.fanins[pin]] !== Part.Net) continue;
        classOf[injection(lineIntoPin(design, pin), value)] = outputClass;
      }
    }
  }
  return classOf;
}

/** A test for an AND's input stuck at 1 also finds its output stuck at 1; likewise OR and 0. */
function dropDominating(design: Design, classes: Int32Array, classOf: Int32Array): Int32Array {
  const { graph, parts } = design;
  const dominating = new Uint8Array(classOf.length);
  for (let gate = 0; gate < graph.gateCount; gate++) {
    const controlling = controllingValue(graph.kinds[gate]);
    if (parts[gate] !== Part.Net || controlling === NOT_CONTROLLED) continue;
    const value = (1 - controlling) ^ inversion(graph.kinds[gate]);
    dominating[classOf[injection(stemLine(gate), value)]] = 1;
  }
  return classes.filter((fault) => !dominating[fault]);
}

/** The checkpoints are the branches, and the stems that no other line feeds. */
function checkpoints({ graph }: Design, all: Int32Array): Int32Array {
  return all.filter((fault) => {
    const line = injectedLine(fault);
    return line >= graph.gateCount || graph.faninStart[line] === graph.faninStart[line + 1];
  });
}
