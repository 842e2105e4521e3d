import { isConstant } from '../../../encodings/literals.js';
import type { CellNetlist, Instance } from '../../design/cell-netlist.js';
import { type Cell, type FlipFlop, isBlackBox, pinsTowards } from '../../design/cell.js';
import { Editor } from '../../design/editor.js';
import { asLiteral, LOW, pinsOf } from '../../design/logic.js';
import { NO_WIRE, type Wire } from '../../design/module.js';
import { isPowerName } from '../../design/supplies.js';
import type { CellProtocol } from '../../protocol/recognise/cell-protocol.js';
import { rootOf } from '../../protocol/recognise/copies.js';
import { isOnTrailingEdge } from '../../protocol/recognise/test-mode.js';
import { InputError } from '../../support/errors.js';
import { matching } from '../../support/names.js';
import { once } from '../../support/once.js';
import { suggest } from '../../support/suggest.js';
import { quote, quoteSome } from '../../support/wording.js';
import { Mapper } from '../mapper.js';
import { wiresInUse } from '../repeaters.js';
import { proveUnchanged } from '../unchanged.js';
import { visibleWires } from './clock-trees.js';
import { plainFlipFlops } from './flip-flops.js';
import { NO_TEST_LOGIC, type WithTestMode } from './insert.js';
import { parityOf, unknownGates } from './observation.js';

/** More inputs to a flip-flop save area, and let more errors cancel each other. */
const MOST_INPUTS_OF_A_FLIP_FLOP = 4;

export interface BoxPlan {
  /** The test mode so far, if the design needed one. The protocol is that of its result. */
  readonly fixed?: WithTestMode;
  /** By input pin of a black box: its level in test mode. */
  readonly hold: Readonly<Record<string, 0 | 1 | string>>;
  /** The flip-flops that will be in no chain, and so are X. */
  readonly excluded: ReadonlySet<Instance>;
}

/**
 * Gives each black box new flip-flops that stand in for it in test mode. They capture the parity of
 * its inputs, and drive what its outputs drove. Returns `fixed` as it is if no box needs that.
 */
export function bypassBlackBoxes(
  protocol: CellProtocol,
  library: readonly Cell[],
  { fixed, hold, excluded }: BoxPlan,
): WithTestMode | undefined {
  const { cellNetlist, flipFlops } = protocol.setup.structure;
  const boxes = cellNetlist.instances.filter(({ cell }) => isBlackBox(cell));
  const held = heldPins(boxes, hold);
  const wraps = boxes.length > 0 ? planWraps(protocol, boxes, excluded) : [];
  if (wraps.length + held.size === 0) return fixed;

  const editor = new Editor(cellNetlist);
  const mapper = new Mapper(editor, library, 'test');
  const testMode = fixed?.testMode ?? editor.addPort('test_mode', 'input');
  const states = new Map<Wire, Wire>();
  const shown = new Map<Wire, Wire>();
  for (const output of wraps.flatMap(({ outputs }) => outputs)) {
    states.set(output, editor.addWire('test_box_state'));
    shown.set(output, mapper.mux(testMode, output, states.get(output) as Wire));
  }
  const seen = (wire: Wire): Wire => shown.get(wire) ?? wire;
  const isFunctional = once(() => mapper.notIf(true, testMode));
  for (const instance of cellNetlist.instances) {
    const wires = instance.wires.map((wire, at) => {
      if (instance.cell.pins[at].direction !== 'input' || wire === NO_WIRE) return wire;
      const level = held.get(instance)?.get(at);
      if (level === undefined) return seen(wire);
      return level ? mapper.or(seen(wire), testMode) : mapper.and(seen(wire), isFunctional());
    });
    editor.keep(
      instance,
      wires.some((wire, at) => wire !== instance.wires[at]) ? { wires } : undefined,
    );
  }
  for (const wire of cellNetlist.ports.flatMap(({ wires }) => wires))
    if (shown.has(wire)) editor.moveOutput(wire, seen(wire));

  const addFlipFlop = plainFlipFlops(editor, mapper, library);
  const trees = flipFlops.map((_, at) => fixed?.trees[at] ?? 0);
  const spareClock = once(() => editor.addPort('test_clock', 'input'));
  for (const { box, outputs, groups } of wraps) {
    const { wire = spareClock(), inverted, place = -1 } = clockFor(protocol, box);
    // The gate saves power in the field, and makes every test hold the test mode.
    const clock = mapper.and(mapper.notIf(inverted, seen(wire)), testMode);
    for (const [at, group] of groups.entries()) {
      const state = states.get(outputs[at]) ?? editor.addWire('test_box_state');
      const data = group.length > 0 ? parityOf(mapper, group.map(seen)) : mapper.notIf(true, state);
      addFlipFlop('test_box', { data, clock, state });
      trees.push(trees[place] ?? -1);
    }
  }
  proveUnchanged(editor, [testMode]);
  const logic = {
    ...(fixed?.logic ?? NO_TEST_LOGIC),
    bypassedBoxes: wraps.length,
    boxFlipFlops: trees.length - flipFlops.length,
  };
  return { cellNetlist: editor.result, testMode, logic, trees };
}

interface Wrap {
  readonly box: Instance;
  /** The first flip-flops take their places. */
  readonly outputs: readonly Wire[];
  /** By new flip-flop: the inputs whose parity it captures. */
  readonly groups: readonly (readonly Wire[])[];
}

function planWraps(
  { setup: { structure, capture }, mode }: CellProtocol,
  boxes: readonly Instance[],
  excluded: ReadonlySet<Instance>,
): Wrap[] {
  const { cellNetlist, connections, isInput } = structure;
  const { copies } = capture;
  const inUse = wiresInUse(cellNetlist);
  const twoWay = new Set(
    cellNetlist.ports.flatMap(({ direction, wires }) => (direction === 'output' ? [] : wires)),
  );
  const signals = ({ cell, wires }: Instance, direction: 'input' | 'output'): Wire[] =>
    pinsTowards(cell, direction)
      .filter((at) => wires[at] !== NO_WIRE && !isPowerName(cell.pins[at].name))
      .map((at) => wires[at]);
  // A net that has other drivers, or that the tester may drive, cannot be taken over.
  const outputsOf = (box: Instance): Wire[] =>
    signals(box, 'output').filter(
      (wire) => inUse.has(wire) && connections.drivers[wire]?.length === 1 && !twoWay.has(wire),
    );
  const replaced = new Set(boxes.flatMap(outputsOf));
  const mayBeX = unknownGates(
    structure,
    new Set([...excluded, ...mode.unscanned.keys()]),
    replaced,
  );
  const isDriven = (wire: Wire): unknown => isInput.has(wire) || connections.drivers[wire];
  const isClock = structure.reachedFrom(mode.clocks.keys());
  const visible = once(() => visibleWires(structure));
  // A gated clock cannot be captured, but what opens its gate can.
  const withEnables = (wire: Wire): Wire[] => [
    wire,
    ...(capture.pathTo(wire)?.gates ?? []).flatMap(({ instance, enable }) =>
      pinsOf(enable)
        .map((at) => instance.wires[at])
        .filter((one) => one !== NO_WIRE),
    ),
  ];
  return boxes.flatMap((box) => {
    const outputs = outputsOf(box);
    // An empty module for a diode, say, needs no flip-flop of its own.
    const inputs = [...new Set(signals(box, 'input').flatMap(withEnables))]
      .filter((wire) => !isConstant(copies[wire]) && !isClock[wire] && isDriven(wire))
      .filter((wire) => outputs.length > 0 || !(visible().has(wire) || isInput.has(wire)))
      // Copies of one signal would cancel, so they are made neighbours, which go to different groups.
      .sort((a, b) => rootOf(copies[a]) - rootOf(copies[b]));
    const known = inputs.filter((wire) => !mayBeX[wire]);
    const hasCopies = new Set(known.map((wire) => rootOf(copies[wire]))).size < known.length;
    const count = Math.max(
      outputs.length,
      Math.ceil(known.length / MOST_INPUTS_OF_A_FLIP_FLOP),
      hasCopies ? 2 : 0,
    );
    const groups = [
      ...Array.from({ length: count }, (_, group) => known.filter((_, at) => at % count === group)),
      // An X would blind the test to the rest of its group.
      ...inputs.filter((wire) => mayBeX[wire]).map((wire) => [wire]),
    ];
    return groups.length > 0 ? { box, outputs, groups } : [];
  });
}

/**
 * The clock at the pin of a flip-flop, so that it is as late as the rest of its tree, and at best from
 * the box's own clock input. Else a clock input itself, or no wire if the design has none.
 */
function clockFor(
  { setup: { capture }, mode }: CellProtocol,
  box: Instance,
): { wire?: Wire; inverted: boolean; place?: number } {
  const own = new Set(box.wires.map((wire) => wire !== NO_WIRE && capture.pathTo(wire)?.input));
  const leaves = [...mode.scanned].flatMap(([{ cell, wires }, path], at) => {
    const pin = asLiteral((cell.storage as FlipFlop).clock ?? LOW);
    return pin && path?.gates.length === 0 && !isOnTrailingEdge(path, mode.clocks.get(path.input))
      ? { wire: wires[pin.pin], inverted: pin.inverted, place: mode.places[at], input: path.input }
      : [];
  });
  const [[wire, rest] = []] = mode.clocks;
  return leaves.find(({ input }) => own.has(input)) ?? leaves[0] ?? { wire, inverted: rest === 1 };
}

/** By box and pin: the level. A pin goes by its own name, or has its instance's or its cell's before it. */
function heldPins(
  boxes: CellNetlist['instances'],
  hold: BoxPlan['hold'],
): Map<Instance, Map<number, number>> {
  const pins = boxes.flatMap((box) =>
    pinsTowards(box.cell, 'input').flatMap((pin) =>
      [`${box.name}/`, `${box.cell.name}/`, ''].map((path) => ({
        box,
        pin,
        name: path + box.cell.pins[pin].name,
      })),
    ),
  );
  const names = pins.map(({ name }) => name);
  const held = new Map<Instance, Map<number, number>>();
  for (const [name, level] of Object.entries(hold)) {
    const found = matching(name, names).map((at) => pins[at]);
    if (found.length === 0) {
      const inputs = names.filter((_, at) => at % 3 === 0);
      const remedy = suggest(
        name,
        names,
        inputs.length > 0 ? `They have ${quoteSome(inputs)}.` : 'Leave out --hold.',
      );
      throw new InputError(`no black box has an input ${quote(name)}. ${remedy}`);
    }
    if (!/^[01]$/.test(String(level)))
      throw new InputError(`cannot hold ${quote(name)} at ${quote(String(level))}. Give 0 or 1.`);
    for (const { box, pin } of found)
      held.set(box, (held.get(box) ?? new Map<number, number>()).set(pin, Number(level)));
  }
  return held;
}
