import { isConstant, isNegated, type Literal, negateIf } from '../../../encodings/literals.js';
import type { Instance, Terminal } from '../../design/cell-netlist.js';
import { type FlipFlop, isBlackBox, pinsTowards } from '../../design/cell.js';
import { asLiteral, LOW, pinsOf } from '../../design/logic.js';
import { NO_WIRE, type Wire } from '../../design/module.js';
import { rootOf } from '../../protocol/recognise/copies.js';
import type { Controls } from '../../protocol/recognise/controls.js';
import type { CellStructure, FlipFlopNodes, Node } from '../../protocol/recognise/structure.js';
import { groupBy } from '../../support/arrays.js';
import { once } from '../../support/once.js';
import { faninCone } from '../locator.js';
import { unknownGates } from './observation.js';

/** The pin at which a flip-flop's clock can be replaced: its own, or that of its first clock gate. */
interface Entry extends Terminal {
  /** Whether the flip-flop captures as the pin falls. */
  readonly inverted: boolean;
}

/** The flip-flops that capture on one edge of one signal. */
export interface ClockTree {
  /** It rises as they capture. */
  readonly edge: Literal;
  /** As the structure counts flip-flops. */
  readonly places: readonly number[];
  readonly entries: readonly Entry[];
  /** The gates that are sampled on that edge: next states, and the enables of clock gates. */
  readonly sampled: readonly Node[];
}

/** The largest first. */
export function findClockTrees(controls: Controls): ClockTree[] {
  const traced = controls.structure.flipFlops.flatMap((flipFlop, place) => {
    const way = traceClock(controls, flipFlop);
    return way ? { ...way, place } : [];
  });
  return [...groupBy(traced, ({ edge }) => edge)]
    .map(([edge, members]) => ({
      edge,
      places: members.map(({ place }) => place),
      entries: members.map(({ entry }) => entry),
      sampled: members.flatMap(({ sampled }) => sampled),
    }))
    .sort((a, b) => b.places.length - a.places.length);
}

function traceClock(
  { structure, copies }: Controls,
  { instance, clock, next }: FlipFlopNodes,
): { edge: Literal; entry: Entry; sampled: Node[] } | undefined {
  const own = asLiteral((instance.cell.storage as FlipFlop).clock ?? LOW);
  if (clock === undefined || !own) return undefined;
  let [edge, entry] = [copies[clock], { instance, ...own }];
  const sampled = [next];
  for (;;) {
    const nodes = structure.clockGates.get(rootOf(edge));
    // A gate passes the edge that ends its off-state, so a flip-flop on the other one stays behind it.
    if (!nodes || Number(isNegated(edge)) !== nodes.gate.rest || sampled.includes(nodes.enable))
      return { edge, entry, sampled };
    edge = negateIf(copies[nodes.clock], nodes.gate.rest);
    entry = { instance: nodes.instance, pin: nodes.gate.clock, inverted: nodes.gate.rest === 1 };
    sampled.push(nodes.enable);
  }
}

/** In a larger tree a multiplexer's faults weigh little, and flip-flops that always capture gain more. */
const MOST_GATED_FLIP_FLOPS = 4;

/**
 * The small trees that logic drives, such as the stages of a ripple counter. A multiplexer for each
 * would add four faults that no test reaches. So their own clock becomes the enable of a test clock.
 */
export function gateableTrees({ structure }: Controls, trees: readonly ClockTree[]): ClockTree[] {
  const mayBeX = once(() => unknownGates(structure));
  const isGated = once(() => structure.reachedFrom(structure.clockGates.keys()));
  const byRoot = groupBy(trees, ({ edge }) => rootOf(edge));
  return trees.filter(({ edge }) => {
    const root = rootOf(edge);
    const entries = (byRoot.get(root) ?? []).flatMap((tree) => tree.entries);
    return (
      entries.length <= MOST_GATED_FLIP_FLOPS &&
      entries.every(({ instance }) => instance.cell.storage?.kind === 'flip-flop') &&
      !isConstant(edge) &&
      !structure.isInput.has(root) &&
      !structure.terminalOf(root) &&
      !mayBeX()[root] &&
      !isGated()[root]
    );
  });
}

/** Whether the pin clocks a flip-flop, or opens a latch or a clock gate. */
export const isClockPin = ({ cell: { storage } }: Instance, pin: number): boolean =>
  pinsOf((storage?.kind === 'latch' ? storage.enable : storage?.clock) ?? LOW).includes(pin);

/** The wires that lead to an output or to storage. No test sees the others, such as a RAM's clock. */
export function visibleWires({ cellNetlist, connections }: CellStructure): Set<Wire> {
  const { ports, instances } = cellNetlist;
  const ends = [
    ...ports.flatMap(({ direction, wires }) => (direction === 'input' ? [] : wires)),
    ...instances.flatMap(({ cell, wires }) =>
      cell.storage ? pinsTowards(cell, 'input').map((pin) => wires[pin]) : [],
    ),
  ];
  return faninCone(ends, connections, (cell) => !isBlackBox(cell));
}

/** Whether all that a test can see the input do is to clock flip-flops and open latches. */
export function isOnlyClock(controls: Controls, input: Wire, visible: ReadonlySet<Wire>): boolean {
  const { connections, isInput } = controls.structure;
  if (!isInput.has(input) || controls.resets.has(input)) return false;
  const tree = new Set([input]);
  for (const wire of tree) {
    for (const { instance, pin } of connections.readers[wire] ?? []) {
      const outputs = instance.wires.filter(
        (one, at) => one !== NO_WIRE && instance.cell.pins[at].direction === 'output',
      );
      const passed = outputs.filter((output) => controls.pathTo(output)?.input === input);
      for (const output of passed) tree.add(output);
      const passesAll = passed.length > 0 && passed.length === outputs.length;
      const { cell } = instance;
      const isSeen = cell.storage || (!isBlackBox(cell) && outputs.some((one) => visible.has(one)));
      if (isSeen && !passesAll && !isClockPin(instance, pin)) return false;
    }
  }
  return true;
}

/**
 * Shares out the trees among as few clocks as it can, so that no two on one clock exchange data.
 * Then no skew between trees can spoil a capture. Each of `natives` starts a group, in that order.
 */
export function groupByExchange(
  { structure }: Controls,
  natives: readonly ClockTree[],
  others: readonly ClockTree[],
): ClockTree[][] {
  const trees = [...natives, ...others];
  const samplers = groupBy(
    trees.flatMap((tree) => tree.sampled.map((gate) => ({ gate, tree }))),
    ({ gate }) => gate,
  );
  const partners = new Map(trees.map((tree) => [tree, new Set<ClockTree>()]));
  for (const tree of others.length > 0 ? trees : []) {
    const states = tree.places.map((at) => structure.flipFlops[at].state);
    for (const gate of structure.fewReachedFrom(states)) {
      for (const { tree: taker } of samplers.get(gate) ?? []) {
        partners.get(tree)?.add(taker);
        partners.get(taker)?.add(tree);
      }
    }
  }
  const groups = natives.map((tree) => [tree]);
  const groupOf = new Map(natives.map((tree, at) => [tree, at]));
  for (const tree of others) {
    const taken = new Set(Array.from(partners.get(tree) ?? [], (other) => groupOf.get(other)));
    let group = 0;
    while (taken.has(group)) group++;
    (groups[group] ??= []).push(tree);
    groupOf.set(tree, group);
  }
  return groups;
}
