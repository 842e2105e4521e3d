import { negateIf } from '../../../encodings/literals.js';
import type { Instance, Terminal } from '../../design/cell-netlist.js';
import { isBlackBox } from '../../design/cell.js';
import { NO_WIRE, type Wire } from '../../design/module.js';
import type { CellStructure } from '../../protocol/recognise/structure.js';
import { type BypassLogic, type Signal, signalOf } from '../bypasses.js';
import { isDummyLoad, repeatedPin, repeaterInto } from '../repeaters.js';
import { type ClockTree, isClockPin } from './clock-trees.js';

/** A pin on the way from a flip-flop up its tree, and whether the flip-flop captures as it falls. */
type Step = ClockTree['entries'][number];

const wireOf = ({ instance, pin }: Terminal): Wire => instance.wires[pin];

/**
 * Gives a tree the test clock `edge`, and keeps it balanced. The bypass goes at the root of the tree's
 * buffers, and what reads the clock as data moves up to before the bypass. A tree that
 * `yields` its buffers to a larger one gets the bypass at its flip-flops' own pins.
 */
export function bypassTree(
  structure: CellStructure,
  bypasses: BypassLogic,
  { entries }: ClockTree,
  edge: Signal,
  yields: boolean,
): void {
  const ways = waysFromRoot(structure, entries);
  const below = ways?.flatMap((way) => way.slice(1)) ?? [];
  const own = new Set(ways?.flatMap((way) => way.map(({ instance }) => instance)));
  const ownPins = new Map(entries.map(({ instance, pin }) => [instance, pin]));
  const isOwn = ({ instance, pin }: Terminal): boolean =>
    own.has(instance) && (ownPins.get(instance) ?? pin) === pin;
  const strangers = [...new Map(below.map((step) => [wireOf(step), step.inverted]))].flatMap(
    ([wire, inverted]) =>
      (structure.connections.readers[wire] ?? [])
        .filter((load) => !isOwn(load) && !isDummyLoad(load.instance))
        .map((load) => ({ ...load, inverted })),
  );
  const tops = ways && !(yields && strangers.length > 0) ? ways.map(([top]) => top) : entries;
  for (const top of tops) bypasses.giveHere(top, negateIf(edge, Number(top.inverted)));
  if (tops === entries) return;
  const [root] = tops;
  for (const load of strangers.filter((one) => !onlyClocks(structure, one)))
    bypasses.rewire(
      load,
      negateIf(signalOf(wireOf(root)), Number(load.inverted !== root.inverted)),
    );
}

/** For each entry, the pins from the lowest wire that all of them repeat. Nothing if there is none. */
function waysFromRoot(structure: CellStructure, entries: readonly Step[]): Step[][] | undefined {
  const ways = entries.map((entry) => {
    const way = [entry];
    const passed = new Set<Instance>();
    for (
      let above;
      (above = repeaterInto(structure, wireOf(way[0]))) && !passed.has(above.instance);
    ) {
      passed.add(above.instance);
      way.unshift({ ...above, inverted: above.inverted !== way[0].inverted });
    }
    return way;
  });
  const agreeAt = (level: number): boolean =>
    ways.every((way) => level < way.length && wireOf(way[level]) === wireOf(ways[0][level]));
  let level = -1;
  while (agreeAt(level + 1)) level++;
  return level < 0 ? undefined : ways.map((way) => way.slice(level));
}

/** Whether the load leads only to clock pins, and to black boxes, which must stay in step with them. */
function onlyClocks(structure: CellStructure, { instance, pin }: Terminal): boolean {
  if (isClockPin(instance, pin) || isDummyLoad(instance) || isBlackBox(instance.cell)) return true;
  const output = instance.cell.pins.findIndex(({ direction }) => direction === 'output');
  if (output < 0 || instance.wires[output] === NO_WIRE || !repeatedPin({ instance, pin: output }))
    return false;
  const loads = structure.connections.readers[instance.wires[output]] ?? [];
  return loads.length > 0 && loads.every((load) => onlyClocks(structure, load));
}
