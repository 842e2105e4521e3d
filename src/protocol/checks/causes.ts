import { isConstant } from '../../../encodings/literals.js';
import { labelOf } from '../../design/cell-netlist.js';
import { groupBy } from '../../support/arrays.js';
import { allOf, quoteSome } from '../../support/wording.js';
import { inputsOf, rootOf } from '../recognise/copies.js';
import type { Controls } from '../recognise/controls.js';
import type { Node } from '../recognise/structure.js';

/** A kind of source in the singular and the plural, and its name. */
type Origin = readonly [kind: readonly [string, string], name?: string];

/** Says what drives those clock, reset or enable pins, such as "the flip-flop 'half'". */
export function describeOrigins(controls: Controls, gates: readonly Node[]): string {
  const { flipFlops, cellNetlist } = controls.structure;
  const stored = new Map(
    flipFlops.map(({ state, instance }) => [state, labelOf(cellNetlist, instance)]),
  );
  const wireOfRoot = new Map<number, number>();
  for (const wire of controls.structure.order.toReversed())
    if (wire < cellNetlist.names.length) wireOfRoot.set(rootOf(controls.copies[wire]), wire);
  const origins = gates.map((gate) => originOf(controls, gate, stored, wireOfRoot));
  const phrases = [...groupBy(origins, ([[kind]]) => kind).values()].map((alike) => {
    const names = [...new Set(alike.flatMap(([, name]) => name ?? []))];
    return `${alike[0][0][Number(names.length > 1)]} ${quoteSome(names, 3)}`.trim();
  });
  return allOf(phrases);
}

function originOf(
  controls: Controls,
  gate: Node,
  stored: ReadonlyMap<Node, string>,
  wireOfRoot: ReadonlyMap<number, number>,
): Origin {
  const { structure, copies, held } = controls;
  const { cellNetlist, clockGates, latches, isInput } = structure;
  const passed = new Set<Node>();
  let source = gate;
  for (
    let nodes;
    (nodes = clockGates.get(rootOf(copies[source]))) && !passed.has(source);
    source = nodes.clock
  )
    passed.add(source);
  const root = rootOf(copies[source]);
  if (isConstant(copies[source])) {
    const behind = new Set([source]);
    for (const one of behind)
      for (const input of inputsOf(structure, one))
        if (isConstant(copies[input])) behind.add(input);
    const input = [...behind].find((one) => held.has(one));
    return input === undefined
      ? [['a constant', '']]
      : [['the held input', 'the held inputs'], cellNetlist.names[input]];
  }
  const latch = latches.get(root);
  if (latch) return [['the latch', 'the latches'], labelOf(cellNetlist, latch.instance)];
  if (stored.has(root)) return [['the flip-flop', 'the flip-flops'], stored.get(root)];
  if (isInput.has(root)) {
    const name = cellNetlist.names[root];
    if (controls.resets.has(root)) return [['the reset input', 'the reset inputs'], name];
    return [
      controls.clocks.has(root) ? ['the clock', 'the clocks'] : ['the input', 'the inputs'],
      name,
    ];
  }
  const wire = wireOfRoot.get(root);
  if (wire === undefined)
    return [
      [structure.terminalOf(root) ? 'a pin that is not connected' : 'logic inside the cell', ''],
    ];
  const kind = structure.connections.drivers[wire] ? 'logic that drives' : 'undriven net';
  return [[`the ${kind}`, `the ${kind.replace(/net$/, 'nets')}`], cellNetlist.names[wire]];
}
