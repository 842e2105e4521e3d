import { groupBy } from '../support/arrays.js';
import { factored } from './factoring.js';
import {
  asLiteral,
  constant,
  given,
  type Logic,
  notIf,
  pin,
  pinsOf,
  STATE,
  UNKNOWN,
} from './logic.js';

export interface CellPin {
  readonly name: string;
  /** A `passive` pin carries no signal, as a power pin does. */
  readonly direction: 'input' | 'output' | 'passive';
  /** For an output. Without it, the value is unknown. */
  readonly logic?: Logic;
  /** For a three-state output: when it lets go. */
  readonly released?: Logic;
  /** For a power pin: its value. Without this, only its name shows that it is one. */
  readonly supply?: number;
}

export interface FlipFlop {
  readonly kind: 'flip-flop';
  readonly next: Logic;
  /** It captures when this rises. Absent in formats that have no clocks. */
  readonly clock?: Logic;
  /** Asynchronous. */
  readonly clear: Logic;
  readonly preset: Logic;
  /** When both are on. */
  readonly presetWins?: boolean;
  /** At power-up, unless the instance has its own. */
  readonly initial?: number;
}

export interface Latch {
  readonly kind: 'latch';
  readonly enable: Logic;
  readonly data: Logic;
  readonly initial?: number;
}

/** A leaf of the design: a library cell, a black box, or a gate that a format has built in. */
export interface Cell {
  /** `built-in` cells have their faults named by nets, and are written out by their function. */
  readonly origin: 'library' | 'black box' | 'built-in';
  readonly name: string;
  readonly pins: readonly CellPin[];
  /** What an instance connects, in order: each has the indices of its pins, highest bit first. */
  readonly ports: readonly { readonly name: string; readonly pins: readonly number[] }[];
  readonly storage?: FlipFlop | Latch;
  /** Whether the design's own files define it, so that a written design must too. */
  readonly isOwn?: boolean;
  /** Whether the order of the ports is only that in which a Liberty file happens to list them. */
  readonly lacksOrder?: boolean;
  readonly area?: number;
  /** Whether the library asks tools to choose other cells. */
  readonly avoid?: boolean;
  /** Whether a library gives it one signal pin and no function, so that it only loads its net. */
  readonly isDiode?: boolean;
  /** Whether it is what its model becomes under an instance's parameters. */
  readonly isParameterised?: boolean;
  /**
   * For a cell that stores several bits, or reads the net on its own output: the simpler cells that
   * stand in for each instance. Pins of one name are one net.
   */
  readonly slices?: readonly { readonly label: string; readonly cell: Cell }[];
}

/** A library may list a macro, such as a RAM, with pins but no function. */
export const isBlackBox = ({ origin, pins, storage }: Cell): boolean =>
  origin === 'black box' ||
  (origin === 'library' &&
    !storage &&
    pins.some(({ direction, logic = UNKNOWN }) => direction === 'output' && logic === UNKNOWN));

export const mapPin = (one: CellPin, change: (logic: Logic) => Logic): CellPin => ({
  ...one,
  logic: one.logic && change(one.logic),
  released: one.released && change(one.released),
});

export const portsOfPins = (pins: readonly CellPin[]): Cell['ports'] =>
  pins.map(({ name }, index) => ({ name, pins: [index] }));

/** A cell with the output first, as Verilog's gates have it. `logic` counts the inputs from 1. */
export function builtIn(
  name: string,
  inputs: number | readonly string[],
  output: Pick<CellPin, 'logic' | 'released'> & { name?: string },
  storage?: Cell['storage'],
): Cell {
  const names =
    typeof inputs === 'number' ? Array.from({ length: inputs }, (_, i) => `in${i}`) : inputs;
  const pins: CellPin[] = [
    { name: 'Y', direction: 'output', ...output },
    ...names.map((input): CellPin => ({ name: input, direction: 'input' })),
  ];
  return { origin: 'built-in', name, pins, ports: portsOfPins(pins), storage };
}

export const BUFFER = builtIn('BUF', 1, { logic: pin(1) });
export const CONSTANT_CELLS = ['ZERO', 'ONE', 'UNKNOWN'].map((name, value) =>
  builtIn(name, 0, { logic: constant(value) }),
);

const pinsByDirection = new WeakMap<Cell, Map<CellPin['direction'], number[]>>();

export function pinsTowards(cell: Cell, direction: CellPin['direction']): readonly number[] {
  let groups = pinsByDirection.get(cell);
  if (!groups) {
    groups = groupBy(cell.pins.keys(), (index) => cell.pins[index].direction);
    pinsByDirection.set(cell, groups);
  }
  return groups.get(direction) ?? [];
}

export interface ClockGate {
  readonly clock: number;
  /** The level at which clock and output rest. */
  readonly rest: number;
  /** Whether the next pulse gets through. */
  readonly enable: Logic;
}

/** A clock gate is a latch that is open while the clock rests, and then holds or passes its pulse. */
export function asClockGate({ storage, pins }: Cell, output: number): ClockGate | undefined {
  const opening = storage?.kind === 'latch' && asLiteral(storage.enable);
  if (!opening) return undefined;
  const rest = Number(!opening.inverted);
  const at = (level: number): Logic =>
    given(pins[output].logic ?? UNKNOWN, opening.pin, constant(level));
  const pulsed = asLiteral(at(1 - rest));
  if (at(rest) !== constant(rest) || pulsed?.pin !== STATE) return undefined;
  return {
    clock: opening.pin,
    rest,
    enable: notIf(pulsed.inverted !== (rest === 1), storage.data),
  };
}

export interface Multiplexer {
  readonly select: number;
  readonly whenLow: number;
  readonly whenHigh: number;
  readonly inverted: boolean;
}

/** `inverted` is that of the low input. The high one may have the other polarity. */
function asSelector(logic: Logic): (Multiplexer & { isMixed: boolean }) | undefined {
  const pins = pinsOf(logic);
  if (pins.length !== 3 || pins.includes(STATE)) return undefined;
  for (const select of pins) {
    const [low, high] = [0, 1].map((level) =>
      asLiteral(factored(given(logic, select, constant(level)))),
    );
    if (!low || !high || low.pin === high.pin) continue;
    const isMixed = low.inverted !== high.inverted;
    return { select, whenLow: low.pin, whenHigh: high.pin, inverted: low.inverted, isMixed };
  }
  return undefined;
}

export function asMultiplexer(logic: Logic): Multiplexer | undefined {
  const selector = asSelector(logic);
  return selector?.isMixed ? undefined : selector;
}

/** A flip-flop with a multiplexer in front. A chain may invert, so its scan input has either polarity. */
export function asScanCell({ storage }: Cell): Multiplexer | undefined {
  return storage?.kind === 'flip-flop' ? asSelector(storage.next) : undefined;
}
