// Clocks and chains are traced by folding constants through a cell's logic. Where a function is spelled
// so that folding cannot see what it passes on, it is respelled once, from its truth table.
// Any other spelling stays, since it says how the cell's model treats an X.
import { once } from '../support/once.js';
import { asMultiplexer, type Cell, mapPin } from './cell.js';
import { type CellNetlist, connectionsOf } from './cell-netlist.js';
import { factored, namesEachPinOnce } from './factoring.js';
import { asLiteral, given, hasUnknown, HIGH, type Logic, LOW, pinsOf, STATE } from './logic.js';
import type { Wire } from './module.js';
import { mapStorage, type Storage } from './storage.js';

/** Each partial assignment of the pins is tried. */
const MOST_PINS = 6;

function respelled(written: Logic): Logic {
  const pins = pinsOf(written);
  if (pins.length > MOST_PINS) return written;
  const plain = factored(written);
  // No spelling of a multiplexer shows every constant, so there only copies count.
  const showsConstants = plain.op === 'constant' || namesEachPinOnce(plain);
  const isFolded = (logic: Logic): boolean => logic.op === 'constant' || !!asLiteral(logic);
  const hides = (spelled: Logic, meant: Logic, from: number): boolean => {
    if (isFolded(spelled) || (meant.op === 'constant' && !showsConstants)) return false;
    return (
      isFolded(meant) ||
      pins.some(
        (index, at) =>
          at >= from &&
          [LOW, HIGH].some((level) =>
            hides(given(spelled, index, level), given(meant, index, level), at + 1),
          ),
      )
    );
  };
  return hides(written, plain, 0) ? plain : written;
}

/** Of the cells that store nothing, only multiplexers and a library's smallest gates have a role to play. */
function hasRole({ origin, storage }: Cell, logic: Logic): boolean {
  if (namesEachPinOnce(logic)) return false;
  if (storage || asMultiplexer(logic)) return true;
  if (origin !== 'library') return false;
  const plain = factored(logic);
  return pinsOf(plain).length <= 2 || asMultiplexer(plain) !== undefined;
}

/** The pins that it reads in both polarities. While they are known, no spelling gives fewer X. */
function selectsOf(logic: Logic): number[] {
  if (namesEachPinOnce(logic)) return [];
  const [upright, inverted] = [new Set<number>(), new Set<number>()];
  const visit = (part: Logic, isInverted: boolean): void => {
    if (part.op === 'pin') (isInverted ? inverted : upright).add(part.pin);
    else if (part.op === 'not') visit(part.of, !isInverted);
    else if (part.op !== 'constant') for (const one of part.of) visit(one, isInverted);
    if (part.op === 'xor') for (const one of part.of) visit(one, !isInverted);
  };
  visit(logic, false);
  return [...upright].filter((index) => inverted.has(index));
}

/** What a flip-flop would capture while it is set or reset does not matter. */
function withResetsOff(storage: Storage): Storage {
  if (storage.kind === 'latch') return storage;
  let { next } = storage;
  for (const control of [storage.clear, storage.preset].map(factored).map(asLiteral)) {
    if (control && pinsOf(next).includes(control.pin))
      next = given(next, control.pin, control.inverted ? HIGH : LOW);
  }
  return next === storage.next ? storage : { ...storage, next };
}

interface Forms {
  readonly plain: Cell;
  /** Without a redundant term, a multiplexer gives X for an X on one of these pins. */
  readonly selects: readonly number[];
  /** For an instance where that could happen: its multiplexers stay as they are written. */
  readonly exact: Cell;
}

const forms = new WeakMap<Cell, Forms>();
const writtenForms = new WeakMap<Cell, Cell>();
const respellings = new WeakMap<Logic, Logic>();

function formsOf(written: Cell): Forms {
  let known = forms.get(written);
  if (known) return known;
  const stored = written.storage && withResetsOff(written.storage);
  const changed: Logic[] = [];
  const form = (change: (logic: Logic) => Logic): Cell => {
    const pins = written.pins.map((one) => mapPin(one, change));
    const storage = stored && mapStorage(stored, change);
    const isUnchanged = changed.length === 0 && stored === written.storage;
    if (isUnchanged && written.origin !== 'library') return written;
    const cell = { ...written, pins, storage };
    writtenForms.set(cell, written);
    return cell;
  };
  const plain = form((logic) => {
    const result = hasRole(written, logic) ? respelled(logic) : logic;
    if (result === logic) return logic;
    respellings.set(logic, result);
    changed.push(result);
    return result;
  });
  const selects = changed.flatMap(selectsOf);
  const losingNothing = (logic: Logic): Logic => {
    const result = respellings.get(logic) ?? logic;
    return namesEachPinOnce(result) ? result : logic;
  };
  known = { plain, selects, exact: selects.length > 0 ? form(losingNothing) : plain };
  forms.set(written, known);
  return known;
}

/** For a cell that is to be added to a design. It has the same pins. */
export const normalForm = (written: Cell): Cell => formsOf(written).plain;

/** Gives each instance the plainest form of its cell that makes no more X than the written one. */
export function normalise(cellNetlist: CellNetlist): void {
  const instances: readonly { cell: Cell; wires: readonly Wire[] }[] = cellNetlist.instances;
  const knownWires = once(() => setByInputs(cellNetlist));
  for (const instance of instances) {
    const { plain, selects, exact } = formsOf(instance.cell);
    const isKnown = (index: number): boolean =>
      index !== STATE && knownWires()(instance.wires[index]);
    instance.cell = selects.every(isKnown) ? plain : exact;
  }
}

/** A scan enable's tree is far less deep. */
const DEEPEST_TREE = 100;

/** Tells the wires that the inputs alone decide, and which so are never X. */
function setByInputs(cellNetlist: CellNetlist): (wire: Wire) => boolean {
  const { drivers } = connectionsOf(cellNetlist);
  const inputs = cellNetlist.ports.filter(({ direction }) => direction === 'input');
  const known = new Map<Wire, boolean>(
    inputs.flatMap(({ wires }) => wires.map((wire) => [wire, true])),
  );
  const isSet = (wire: Wire, depth: number): boolean => {
    if (known.has(wire) || depth > DEEPEST_TREE) return known.get(wire) === true;
    known.set(wire, false);
    const [driver] = drivers[wire] ?? [];
    if (!driver) return false;
    const { cell, wires } = driver.instance;
    const { logic, released } = cell.pins[driver.pin];
    if (!logic || released || cell.storage || hasUnknown(logic)) return false;
    const result = pinsOf(logic).every((index) => isSet(wires[index], depth + 1));
    known.set(wire, result);
    return result;
  };
  return (wire) => isSet(wire, 0);
}

/** For tracing alone. A clock or a chain may pass any gate, such as an AOI that is a sum of products. */
export function tracedForm(cell: Cell, logic: Logic): Logic {
  if (!writtenForms.has(cell)) return logic;
  return cell.storage ? (respellings.get(logic) ?? logic) : factored(logic);
}

/** The design with its cells spelled as their files have them. */
export function asWritten(cellNetlist: CellNetlist): CellNetlist {
  const instances = cellNetlist.instances.map((instance) => {
    const cell = writtenForms.get(instance.cell);
    return cell ? { ...instance, cell } : instance;
  });
  return { ...cellNetlist, instances };
}
