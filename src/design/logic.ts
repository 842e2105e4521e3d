import { X } from '../circuit/vector.js';

/** A function of a cell's pins, in three-valued logic. Parts may be shared. */
export type Logic =
  | { readonly op: 'constant'; readonly value: number }
  | { readonly op: 'pin'; readonly pin: number }
  | { readonly op: 'not'; readonly of: Logic }
  | { readonly op: 'and' | 'or' | 'xor'; readonly of: readonly Logic[] };

/** In place of a pin: what the cell stores. */
export const STATE = -1;

const CONSTANTS = [0, 1, X].map((value): Logic => ({ op: 'constant', value }));
export const [LOW, HIGH, UNKNOWN] = CONSTANTS;
export const constant = (value: number): Logic => CONSTANTS[value];
export const pin = (index: number): Logic => ({ op: 'pin', pin: index });

export function not(of: Logic): Logic {
  if (of.op === 'constant') return of === UNKNOWN ? of : constant(1 - of.value);
  return of.op === 'not' ? of.of : { op: 'not', of };
}

export const notIf = (inverted: boolean, of: Logic): Logic => (inverted ? not(of) : of);

/** Merging without bound would copy a shared part once for every path to it. */
const WIDEST_MERGED = 1024;

function operandsOf(part: Logic, op: 'and' | 'or' | 'xor'): readonly Logic[] {
  return part.op === op && part.of.length <= WIDEST_MERGED ? part.of : [part];
}

function combine(op: 'and' | 'or', parts: readonly Logic[], neutral: Logic): Logic {
  if (parts.includes(not(neutral))) return not(neutral);
  const of = parts.flatMap((part) => (part === neutral ? [] : operandsOf(part, op)));
  if (of.length > 1 && of.some((part) => part !== UNKNOWN)) return { op, of };
  return of[0] ?? neutral;
}

export const and = (parts: readonly Logic[]): Logic => combine('and', parts, HIGH);
export const or = (parts: readonly Logic[]): Logic => combine('or', parts, LOW);

export function xor(parts: readonly Logic[]): Logic {
  if (parts.includes(UNKNOWN)) return UNKNOWN;
  const of = parts.flatMap((part) => (part.op === 'constant' ? [] : operandsOf(part, 'xor')));
  const inverted = parts.filter((part) => part === HIGH).length % 2 === 1;
  return notIf(inverted, of.length > 1 ? { op: 'xor', of } : (of[0] ?? LOW));
}

export const mux = (select: Logic, whenLow: Logic, whenHigh: Logic): Logic =>
  or([and([not(select), whenLow]), and([select, whenHigh])]);

const COMBINERS = { and, or, xor };

/** Replaces each pin, and folds constants. With constants for all pins, that evaluates it. */
export function substitute(logic: Logic, replacement: (pin: number) => Logic): Logic {
  const done = new Map<Logic, Logic>();
  const visit = (part: Logic): Logic => {
    if (part.op === 'constant') return part;
    if (part.op === 'pin') return replacement(part.pin);
    const result =
      done.get(part) ??
      (part.op === 'not' ? not(visit(part.of)) : COMBINERS[part.op](part.of.map(visit)));
    done.set(part, result);
    return result;
  };
  return visit(logic);
}

export const given = (logic: Logic, index: number, value: Logic): Logic =>
  substitute(logic, (other) => (other === index ? value : pin(other)));

/** The pins that it mentions, in order of appearance. */
export function pinsOf(logic: Logic): number[] {
  const pins = new Set<number>();
  const seen = new Set<Logic>();
  const visit = (part: Logic): void => {
    if (part.op === 'pin') pins.add(part.pin);
    else if (part.op === 'not') visit(part.of);
    else if (part.op !== 'constant' && !seen.has(part)) {
      seen.add(part);
      part.of.forEach(visit);
    }
  };
  visit(logic);
  return [...pins];
}

/** How many pins and constants it has as text, which repeats each shared part. */
export function termsOf(logic: Logic, known = new Map<Logic, number>()): number {
  if (logic.op === 'constant' || logic.op === 'pin') return 1;
  if (logic.op === 'not') return termsOf(logic.of, known);
  const terms = known.get(logic) ?? logic.of.reduce((sum, part) => sum + termsOf(part, known), 0);
  known.set(logic, terms);
  return terms;
}

/** Text that two lists have in common only if they are built alike, down to the parts that they share. */
export function shapeOf(logics: readonly Logic[]): string {
  const seen = new Map<Logic, number>();
  const describe = (logic: Logic): string => {
    if (logic.op === 'constant') return `'${logic.value}`;
    if (logic.op === 'pin') return String(logic.pin);
    if (seen.has(logic)) return `#${seen.get(logic)}`;
    seen.set(logic, seen.size);
    return `${logic.op}(${logic.op === 'not' ? describe(logic.of) : logic.of.map(describe)})`;
  };
  return String(logics.map(describe));
}

export const hasUnknown = (...logics: Logic[]): boolean =>
  shapeOf(logics).includes(shapeOf([UNKNOWN]));

export interface PinLiteral {
  readonly pin: number;
  readonly inverted: boolean;
}

export function asLiteral(logic: Logic): PinLiteral | undefined {
  const plain = logic.op === 'not' ? logic.of : logic;
  return plain.op === 'pin' ? { pin: plain.pin, inverted: plain !== logic } : undefined;
}

/** Entry i is the value when the inputs are the bits of i, the first being the lowest bit, or nothing if any will do. */
export type Table = readonly (number | undefined)[];

/** By Shannon expansion, leaving out each input that it can. */
export function fromTable(table: Table, inputs: readonly Logic[]): Logic {
  if (inputs.length === 0) return constant(table[0] ?? 0);
  const halves = (input: number): Table[] =>
    [0, 1].map((value) => table.filter((_, row) => ((row >> input) & 1) === value));
  for (const input of inputs.keys()) {
    const [low, high] = halves(input);
    if (low.some((value, row) => (value ?? high[row]) !== (high[row] ?? value))) continue;
    return fromTable(
      low.map((value, row) => value ?? high[row]),
      inputs.toSpliced(input, 1),
    );
  }
  const select = inputs[inputs.length - 1];
  const [low, high] = halves(inputs.length - 1).map((half) => fromTable(half, inputs.slice(0, -1)));
  if (low === HIGH) return or([not(select), high]);
  return high === HIGH ? or([select, low]) : mux(select, low, high);
}
