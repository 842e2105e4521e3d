import { freeName } from '../support/free-name.js';
import { type Cell, type CellPin, mapPin, pinsTowards, portsOfPins } from './cell.js';
import { factored } from './factoring.js';
import {
  asLiteral,
  given,
  type Logic,
  LOW,
  notIf,
  pin,
  pinsOf,
  STATE,
  substitute,
  UNKNOWN,
} from './logic.js';
import { logicsOfStorage, mapStorage, type Storage, storingTheOutput } from './storage.js';
import { areTwins } from './twin-bits.js';

/** While a cell is read, this stands in place of a pin for one of the bits that it stores. */
export const statePin = (bit: number): number => STATE - bit;

const logicsOfPin = ({ logic, released }: CellPin): Logic[] =>
  [logic, released].filter((one) => one !== undefined);

/**
 * Completes a cell whose logic may read several stored bits, and the nets on its own three-state
 * outputs. Since an instance does neither, such a cell gets slices that stand in for it.
 */
export function withStorage(cell: Cell, stored: readonly Storage[]): Cell {
  const merged =
    withoutTwin(cell, stored) ??
    (stored.length === 2 && (asFlipFlop(cell, stored, 1) ?? asFlipFlop(cell, stored, 0)));
  if (merged) return withStorage(merged.cell, merged.stored);
  const logics = [...cell.pins.flatMap(logicsOfPin), ...stored.flatMap(logicsOfStorage)];
  const read = new Set(logics.flatMap(pinsOf));
  if (stored.length < 2 && !pinsTowards(cell, 'output').some((output) => read.has(output)))
    return { ...cell, ...storingTheOutput(cell.pins, stored[0]) };
  const pins = cell.pins.map((one) => ({ ...one, logic: undefined, released: undefined }));
  return { ...cell, pins, slices: slicesOf(cell, stored, read) };
}

interface Merged {
  readonly cell: Cell;
  readonly stored: readonly Storage[];
}

/** Some models keep Q and QN in a primitive each, though they are one bit. */
function withoutTwin(cell: Cell, stored: readonly Storage[]): Merged | undefined {
  const inputs = stored.map((storage) => {
    const read = new Set(logicsOfStorage(storage).flatMap(pinsOf));
    return String([...read].filter((index) => index > STATE).sort((a, b) => a - b));
  });
  for (const twin of stored.keys()) {
    for (let kept = 0; kept < twin; kept++) {
      for (const inverted of inputs[kept] === inputs[twin] ? [true, false] : []) {
        const merge = (logic: Logic): Logic =>
          substitute(logic, (index) =>
            index === statePin(twin)
              ? notIf(inverted, pin(statePin(kept)))
              : pin(index < statePin(twin) ? index + 1 : index),
          );
        const merged = (storage: Storage): Storage => mapStorage(storage, merge);
        if (!areTwins(merged(stored[kept]), merged(stored[twin]), inverted)) continue;
        const pins = cell.pins.map((one) => mapPin(one, merge));
        return { cell: { ...cell, pins }, stored: stored.toSpliced(twin, 1).map(merged) };
      }
    }
  }
  return undefined;
}

/** Two latches in a row, open on opposite levels of one clock, are a flip-flop. */
function asFlipFlop(cell: Cell, stored: readonly Storage[], masterBit: number): Merged | undefined {
  const [master, slave, inner] = [stored[masterBit], stored[1 - masterBit], statePin(masterBit)];
  if (master.kind !== 'latch' || slave.kind !== 'latch') return undefined;
  if (cell.pins.flatMap(logicsOfPin).flatMap(pinsOf).includes(inner)) return undefined;
  const [first, second, link] = [master.enable, slave.enable, slave.data]
    .map(factored)
    .map(asLiteral);
  const alternate =
    first && second && first.pin === second.pin && first.inverted !== second.inverted;
  if (!alternate || link?.pin !== inner) return undefined;
  const renumber = (logic: Logic): Logic =>
    masterBit === 1 ? logic : given(logic, statePin(1), pin(STATE));
  const next = renumber(notIf(link.inverted, given(master.data, inner, UNKNOWN)));
  return {
    cell: { ...cell, pins: cell.pins.map((one) => mapPin(one, renumber)) },
    stored: [{ kind: 'flip-flop', next, clock: slave.enable, clear: LOW, preset: LOW }],
  };
}

interface SlicePlan {
  readonly label: string;
  readonly bit?: number;
  readonly outputs: number[];
}

/** One for each stored bit, one for each output whose net is read, and one for the other outputs. */
function planSlices(cell: Cell, bitCount: number, read: ReadonlySet<number>): SlicePlan[] {
  const plans = Array.from({ length: bitCount }, (_, bit): SlicePlan => {
    return { label: `bit${bit}`, bit, outputs: [] };
  });
  const rest: SlicePlan = { label: '', outputs: [] };
  for (const output of pinsTowards(cell, 'output')) {
    const own = cell.pins[output];
    const state = logicsOfPin(own)
      .flatMap(pinsOf)
      .find((index) => index <= STATE);
    if (read.has(output)) plans.push({ label: `${own.name}_driver`, outputs: [output] });
    else (state === undefined ? rest : plans[STATE - state]).outputs.push(output);
  }
  return rest.outputs.length > 0 ? [...plans, rest] : plans;
}

function slicesOf(
  cell: Cell,
  stored: readonly Storage[],
  read: ReadonlySet<number>,
): Cell['slices'] {
  const plans = planSlices(cell, stored.length, read);
  const inputsOf = plans.map(({ bit, outputs }) => {
    const logics = outputs.flatMap((output) => logicsOfPin(cell.pins[output]));
    if (bit !== undefined) logics.push(...logicsOfStorage(stored[bit]));
    const inputs = new Set(logics.flatMap(pinsOf));
    if (bit !== undefined) inputs.delete(statePin(bit));
    return [...inputs].sort((a, b) => a - b);
  });
  const shared = new Set(inputsOf.flat());
  const unread = [...cell.pins.keys()].filter(
    (index) => cell.pins[index].direction !== 'output' && !shared.has(index),
  );
  const pinNames = new Set(cell.pins.map(({ name }) => name));
  const nameOf = (index: number): string =>
    index > STATE ? cell.pins[index].name : freeName(`state${STATE - index}`, pinNames);

  return plans.map(({ label, bit, outputs }, at) => {
    const inputs = inputsOf[at];
    const local = (logic: Logic): Logic =>
      substitute(logic, (index) => pin(inputs.includes(index) ? inputs.indexOf(index) : STATE));
    const pins: CellPin[] = [
      ...inputs.map((index): CellPin => ({ name: nameOf(index), direction: 'input' })),
      ...outputs.map((output) => mapPin(cell.pins[output], local)),
      ...(at === 0 ? unread.map((index) => cell.pins[index]) : []),
    ];
    if (bit !== undefined && shared.has(statePin(bit)))
      pins.push({ name: nameOf(statePin(bit)), direction: 'output', logic: pin(STATE) });
    const slice: Cell = {
      origin: cell.origin,
      name: `${cell.name}_${label || 'logic'}`,
      ports: portsOfPins(pins),
      isOwn: true,
      ...storingTheOutput(pins, bit === undefined ? undefined : mapStorage(stored[bit], local)),
    };
    return { label, cell: slice };
  });
}
