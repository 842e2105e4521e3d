import { controllingValue, inversion, NOT_CONTROLLED, stemLine } from '../../../encodings/graph.js';
import { injectedLine, injection } from '../../../encodings/target.js';
import { type Design, Part } from '../../circuit/compile.js';
import { groupBy, IntList, where } from '../../support/arrays.js';
import { findEquivalents, listAllFaults, listClasses } from './passes.js';

export { findEquivalents };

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
  if (collapse === 'none') {
    const all = listAllFaults(design);
    return { faults: all, listed: all.length, weights: new Int32Array(all.length).fill(1) };
  }
  const { classes, sizes } = listClasses(design);
  if (collapse === 'equivalence')
    return { faults: classes, listed: classes.length, weights: sizes };
  const classOf = findEquivalents(design);
  const sizeOf = new Int32Array(classOf.length);
  for (let i = 0; i < classes.length; i++) sizeOf[classes[i]] = sizes[i];
  const listed =
    collapse === 'checkpoint'
      ? checkpoints(design, listAllFaults(design))
      : dropDominating(design, classes, classOf);
  return withEveryClass(listed, classes, classOf, sizeOf);
}

/** How many faults each kind of collapsing lists. */
export function countListed(design: Design): Record<Collapse, number> {
  const [all, { classes }] = [listAllFaults(design), listClasses(design)];
  return {
    equivalence: classes.length,
    none: all.length,
    dominance: dropDominating(design, classes, findEquivalents(design)).length,
    checkpoint: checkpoints(design, all).length,
  };
}

/** By fault: the members of its equivalence class, the one that stands for it first. */
export function equivalenceClasses(design: Design): (fault: number) => number[] {
  const classOf = findEquivalents(design);
  const members = groupBy(listAllFaults(design), (fault) => classOf[fault]);
  return (fault) => [...new Set([classOf[fault], ...(members.get(classOf[fault]) ?? [])])];
}

/** The first fault of a class stands for all of it. Uses `unclaimed` up. */
function withEveryClass(
  listed: Int32Array,
  classes: Int32Array,
  classOf: Int32Array,
  unclaimed: Int32Array,
): FaultList {
  const [faults, weights] = [new IntList(), new IntList()];
  const claim = (fault: number): void => {
    faults.push(fault);
    weights.push(unclaimed[classOf[fault]]);
    unclaimed[classOf[fault]] = 0;
  };
  for (let i = 0; i < listed.length; i++) claim(listed[i]);
  for (let i = 0; i < classes.length; i++) if (unclaimed[classes[i]] > 0) claim(classes[i]);
  return { faults: faults.view().slice(), listed: listed.length, weights: weights.view() };
}

/** A test for an AND's input stuck at 1 also finds its output stuck at 1; likewise OR and 0. */
function dropDominating(design: Design, classes: Int32Array, classOf: Int32Array): Int32Array {
  const { graph, parts } = design;
  const dominating = new Uint8Array(classOf.length);
  for (let gate = 0; gate < graph.gateCount; gate++) {
    const controlling = controllingValue(graph.kinds[gate]);
    if (parts[gate] !== Part.Net || controlling === NOT_CONTROLLED) continue;
    if (parts[graph.fanins[graph.faninStart[gate]]] !== Part.Net) continue;
    const value = (1 - controlling) ^ inversion(graph.kinds[gate]);
    dominating[classOf[injection(stemLine(gate), value)]] = 1;
  }
  return where(classes, (fault) => !dominating[fault]);
}

/** The checkpoints are the branches, and the stems that no other line feeds. */
function checkpoints({ graph }: Design, all: Int32Array): Int32Array {
  return where(all, (fault) => {
    const line = injectedLine(fault);
    return line >= graph.gateCount || graph.faninStart[line] === graph.faninStart[line + 1];
  });
}
