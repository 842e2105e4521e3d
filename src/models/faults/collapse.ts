import {
  controllingValue,
  inversion,
  Kind,
  lineCount,
  NOT_CONTROLLED,
  plainKind,
  stemLine,
} from '../../../encodings/graph.js';
import { injectedLine, injection } from '../../../encodings/target.js';
import { type Design, Part } from '../../circuit/compile.js';
import { groupBy, indices, IntList, where } from '../../support/arrays.js';
import { lineIntoPin } from '../../circuit/lines.js';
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

/** Several kinds of collapsing at once share the work of finding the classes. */
class Collapser {
  readonly all: Int32Array;
  readonly classOf: Int32Array;
  /** The fault that stands for each class. */
  readonly classes: Int32Array;

  constructor(private readonly design: Design) {
    const all = (this.all = listAllFaults(design));
    const classOf = (this.classOf = findEquivalents(design));
    this.classes = where(all, (fault) => classOf[fault] === fault);
  }

  listed(collapse: Collapse): Int32Array {
    const { design, all, classes, classOf } = this;
    if (collapse === 'checkpoint') return checkpoints(design, all);
    if (collapse === 'dominance') return dropDominating(design, classes, classOf);
    return collapse === 'none' ? all : classes;
  }
}

export function collapseFaults(design: Design, collapse: Collapse): FaultList {
  const collapser = new Collapser(design);
  const { all, classes, classOf } = collapser;
  if (collapse === 'none')
    return { faults: all, listed: all.length, weights: new Int32Array(all.length).fill(1) };
  const sizes = new Int32Array(classOf.length);
  for (let i = 0; i < all.length; i++) sizes[classOf[all[i]]]++;
  return withEveryClass(collapser.listed(collapse), classes, classOf, sizes);
}

/** How many faults each kind of collapsing lists. */
export function countListed(design: Design): Record<Collapse, number> {
  const collapser = new Collapser(design);
  const counts = COLLAPSE_KINDS.map((collapse) => [collapse, collapser.listed(collapse).length]);
  return Object.fromEntries(counts) as Record<Collapse, number>;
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

/** Maps each fault to the member of its equivalence class that lies nearest the outputs. */
export function findEquivalents(design: Design): Int32Array {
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
