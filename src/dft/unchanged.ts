import { connectionsOf, type Instance, labelOf } from '../design/cell-netlist.js';
import type { Editor } from '../design/editor.js';
import {
  given,
  HIGH,
  type Logic,
  LOW,
  pin,
  pinsOf,
  shapeOf,
  STATE,
  substitute,
  UNKNOWN,
} from '../design/logic.js';
import { NO_WIRE, type Wire } from '../design/module.js';
import { logicsOfStorage } from '../design/storage.js';
import { quote } from '../support/wording.js';

/**
 * Proves that an edit changes nothing while some wires are 0. If every instance of the original
 * computes and stores the same function of the original's wires as before, so does the whole design,
 * loops and latches included. Each such function has few inputs, and all their values are tried.
 * `sameAs` gives a wire in terms of another that it is known to copy.
 */
export function proveUnchanged(
  editor: Editor,
  off: readonly Wire[],
  sameAs: (wire: Wire) => Logic = pin,
): void {
  const { original, result, successors } = editor;
  const [before, after] = [original, result].map((one) => connectionsOf(one).drivers);
  const low = new Set(off);
  const kept = new Set(result.instances);
  const isOriginal = (wire: Wire): boolean => wire < original.names.length;

  /** Over the original's wires, the new inputs, and the bit that `owner` stores. */
  function valueOf(wire: Wire, owner?: Instance, asDriven = false): Logic {
    if (low.has(wire)) return LOW;
    if (wire === NO_WIRE) return UNKNOWN;
    if (isOriginal(wire) && !asDriven) return sameAs(wire);
    const [driver, ...others] = after[wire] ?? [];
    if (!driver || others.length > 0) return pin(wire);
    const { cell } = driver.instance;
    if (cell.storage && driver.instance !== owner) return pin(wire);
    return inWires(cell.pins[driver.pin].logic ?? UNKNOWN, driver.instance, owner);
  }
  const inWires = (logic: Logic, instance: Instance, owner = instance): Logic =>
    substitute(logic, (at) => (at === STATE ? pin(STATE) : valueOf(instance.wires[at], owner)));

  function isSame(old: Instance, now: Instance): boolean {
    const drives = (wire: Wire, at: number): boolean =>
      wire !== NO_WIRE && old.cell.pins[at].direction === 'output';
    const isWiredAlike =
      old.cell === now.cell &&
      old.wires.every((wire, at) =>
        old.cell.pins[at].direction === 'output'
          ? wire === NO_WIRE || wire === now.wires[at]
          : areEqual(valueOf(wire, old), valueOf(now.wires[at], now)),
      );
    if (isWiredAlike) return true;
    const [was, is] = [old.cell.storage, now.cell.storage];
    if (!was || was.kind !== is?.kind) return false;
    const [olds, news] = [was, is].map(logicsOfStorage);
    // A replacement may read its own state from a wire of the original.
    const withState = (logic: Logic): Logic =>
      old.wires.reduce(
        (sum, wire, at) =>
          drives(wire, at)
            ? given(sum, wire, inWires(old.cell.pins[at].logic ?? UNKNOWN, old))
            : sum,
        logic,
      );
    return (
      olds.length === news.length &&
      olds.every((logic, at) =>
        areEqual(withState(inWires(logic, old)), withState(inWires(news[at], now))),
      ) &&
      old.wires.every(
        (wire, at) =>
          !drives(wire, at) || areEqual(withState(pin(wire)), withState(valueOf(wire, now, true))),
      )
    );
  }

  for (const old of original.instances) {
    const now = successors.get(old);
    if (!kept.has(now ?? old) || (now && !isSame(old, now)))
      throw new Error(`the function of ${quote(labelOf(original, old))} has changed`);
  }
  const shown = new Map(result.ports.map(({ name, wires }) => [name, wires]));
  for (const { name, wires } of original.ports) {
    const isKept = (now: Wire, at: number): boolean =>
      now === wires[at] || areEqual(valueOf(wires[at]), valueOf(now));
    if (shown.get(name)?.every(isKept) === false)
      throw new Error(`the function of ${quote(name)} has changed`);
  }
  // An input that is a port no longer gets its value from inside.
  const inner = new Set(
    original.ports.flatMap(({ name, direction, wires }) =>
      direction === 'input' && !shown.has(name) ? wires : [],
    ),
  );
  const overdriven = before.findIndex(
    (drivers, wire) => drivers?.length !== after[wire]?.length && !inner.has(wire),
  );
  if (overdriven >= 0)
    throw new Error(`the drivers of ${quote(original.names[overdriven])} have changed`);
}

function areEqual(a: Logic, b: Logic): boolean {
  if (shapeOf([a]) === shapeOf([b])) return true;
  const [split] = [...pinsOf(a), ...pinsOf(b)];
  return (
    split !== undefined &&
    [LOW, HIGH].every((value) => areEqual(given(a, split, value), given(b, split, value)))
  );
}
