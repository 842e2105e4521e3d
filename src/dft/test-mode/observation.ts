import { isConstant } from '../../../encodings/literals.js';
import type { Instance } from '../../design/cell-netlist.js';
import type { Editor } from '../../design/editor.js';
import { pinsOf } from '../../design/logic.js';
import { NO_WIRE, type Wire } from '../../design/module.js';
import { rootOf } from '../../protocol/recognise/copies.js';
import type { Controls } from '../../protocol/recognise/controls.js';
import type { CellStructure } from '../../protocol/recognise/structure.js';
import type { Mapper } from '../mapper.js';

/**
 * The logic before a bypass would go untested, so the output `test_observe` shows the parity of
 * the hidden wires. `clocks` are the inputs that still pulse in test mode. Returns how many it shows.
 */
export function observe(
  editor: Editor,
  mapper: Mapper,
  controls: Controls,
  {
    hidden,
    clocks,
    testMode,
    excluded,
  }: {
    hidden: readonly Wire[];
    clocks: ReadonlySet<Wire>;
    testMode: Wire;
    excluded: ReadonlySet<Instance>;
  },
): number {
  const { structure, copies } = controls;
  const { connections, clockGates } = structure;
  // One wire that may be X would blind the test to all the others.
  const mayBeX = unknownGates(structure, excluded);
  const isStored = (wire: Wire): boolean =>
    connections.drivers[wire]?.[0].instance.cell.storage?.kind === 'flip-flop';
  const byRoot = new Map<number, Wire>();
  const wires = new Set(hidden);
  for (const wire of wires) {
    const root = rootOf(copies[wire]);
    const gated = clockGates.get(root);
    if (gated) {
      const pins = [...pinsOf(gated.gate.enable), gated.gate.clock];
      for (const at of pins)
        if (gated.instance.wires[at] !== NO_WIRE) wires.add(gated.instance.wires[at]);
    } else if (!isConstant(copies[wire]) && !clocks.has(root) && !mayBeX[wire] && !isStored(wire))
      byRoot.set(root, byRoot.get(root) ?? wire);
  }
  if (byRoot.size === 0) return 0;
  const parity = parityOf(mapper, [...byRoot.values()]);
  mapper.copyTo(editor.addPort('test_observe', 'output'), mapper.and(parity, testMode));
  return byRoot.size;
}

export function parityOf(mapper: Mapper, wires: readonly Wire[]): Wire {
  const terms = [...wires];
  // Pairing from the front and adding at the back makes a balanced tree.
  for (let at = 0; at + 1 < terms.length; at += 2) terms.push(mapper.xor(terms[at], terms[at + 1]));
  return terms[terms.length - 1];
}

/**
 * By gate: 1 if a bus, a black box, an undriven wire or one of the `excluded` flip-flops can make it X.
 * The `replaced` outputs of black boxes are known in test mode.
 */
export function unknownGates(
  structure: CellStructure,
  excluded?: ReadonlySet<Instance>,
  replaced?: ReadonlySet<Wire>,
): Uint8Array {
  const { connections, cellNetlist, buses, isInput, flipFlops } = structure;
  return structure.reachedFrom([
    ...[...cellNetlist.names.keys()].filter((wire) => {
      const [driver] = connections.drivers[wire] ?? [];
      if (!driver) return !isInput.has(wire);
      return (
        !replaced?.has(wire) && (buses.has(wire) || !driver.instance.cell.pins[driver.pin].logic)
      );
    }),
    ...flipFlops.filter(({ instance }) => excluded?.has(instance)).map(({ state }) => state),
  ]);
}
