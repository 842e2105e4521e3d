import type { Machine } from '../../encodings/machine.js';
import { type RunNode, RunTree, type Witness } from '../sequential/tree/run-tree.js';
import type { Stretch } from '../simulation/cycles/stretch.js';
import { WORDS } from '../simulation/lanes.js';
import { groupBy } from '../support/arrays.js';
import type { Deadline } from '../support/deadline.js';

/**
 * The witnesses, by fault, that still show theirs if the inputs from `firstUnknown` on are X. A
 * beginning that several share is simulated once.
 */
export async function replayWithUnknowns(
  machine: Machine,
  faults: Int32Array,
  witnesses: ReadonlyMap<number, Witness>,
  firstUnknown: number,
  deadline: Deadline,
): Promise<Map<number, Witness>> {
  const tree = new RunTree(machine, faults);
  const stretchOf = (fault: number, depth: number): Stretch | undefined =>
    witnesses.get(fault)?.stretches[depth];
  const waiting: [RunNode, number, number[]][] = [[tree.root, 0, [...witnesses.keys()]]];
  for (let item; !deadline.passed && (item = waiting.pop());) {
    const [node, depth, members] = item;
    for (const [stretch, group] of groupBy(members, (fault) => stretchOf(fault, depth))) {
      if (!stretch) continue;
      tree.open.clear();
      for (const fault of group) tree.open.add(fault);
      const inputs = stretch.inputs.slice().fill(0, 2 * WORDS * firstUnknown);
      const end = tree.add(node, { length: stretch.length, inputs });
      waiting.push([end, depth + 1, [...tree.open]]);
    }
    await deadline.pause();
  }
  return tree.witnesses;
}
