// Operators on signals, which only a monitor may use. Words are lists of bits, lowest first.
import { and, HIGH, type Logic, LOW, mux, not, or, xor } from '../../design/logic.js';
import { digitOfBit, type Expression, type Sizing, valueOf } from './operators.js';

type Word = readonly Logic[];

export const wordOf = (expression: Expression, context: Sizing = expression): Logic[] =>
  Array.from({ length: context.width }, (_, index) => valueOf(expression.bit(index, context)));

/** Whether two values are equal, but for the bits at which either has one of the `wild` digits. */
export function fits(both: readonly Expression[], context: Sizing, wild: readonly string[]): Logic {
  const compared = Array.from({ length: context.width }, (_, at) =>
    both.map((one) => one.bit(at, context)),
  ).filter((bits) => !bits.some((bit) => wild.includes(digitOfBit(bit) ?? '')));
  return not(or(compared.map((bits) => xor(bits.map(valueOf)))));
}

/** One bit wider than its operands. */
function add(left: Word, right: Word, carryIn = LOW): Logic[] {
  let carry = carryIn;
  const sum = left.map((bit, at) => {
    const digit = xor([bit, right[at], carry]);
    carry = or([and([bit, right[at]]), and([carry, or([bit, right[at]])])]);
    return digit;
  });
  return [...sum, carry];
}

const subtract = (left: Word, right: Word): Logic[] => add(left, right.map(not), HIGH);

const multiply = (left: Word, right: Word): Word =>
  right.reduce<Word>(
    (sum, bit, places) =>
      add(
        sum,
        left.map((_, at) => and([bit, left[at - places] ?? LOW])),
      ).slice(0, -1),
    left.map(() => LOW),
  );

export const WORD_OPERATORS: Record<string, (left: Word, right: Word) => Word> = {
  '+': add,
  '-': subtract,
  '*': multiply,
};

export function relate(operator: string, left: Word, right: Word, isSigned = false): Logic {
  const ordered = (word: Word): Word =>
    isSigned ? word.with(-1, not(word[word.length - 1])) : word;
  const isAtLeast = (a: Word, b: Word): Logic => subtract(ordered(a), ordered(b))[a.length];
  const holds = ['>=', '<'].includes(operator) ? isAtLeast(left, right) : isAtLeast(right, left);
  return operator.endsWith('=') ? holds : not(holds);
}

/** `fill` comes in at the top of a shift to the right. */
export const shiftBy = (word: Word, places: Word, isLeft: boolean, fill = LOW): Word =>
  places.reduce(
    (bits, isOn, power) =>
      bits.map((bit, at) =>
        mux(isOn, bit, isLeft ? (bits[at - 2 ** power] ?? LOW) : (bits[at + 2 ** power] ?? fill)),
      ),
    word,
  );

export const countOnes = (word: Word): Word =>
  word.reduce<Word>(
    (count, bit) =>
      add(
        count,
        count.map(() => LOW),
        bit,
      ).slice(0, -1),
    Array.from(word.length.toString(2), () => LOW),
  );

export function atMostOne(word: Word): Logic {
  let [one, two] = [LOW, LOW];
  for (const bit of word) [one, two] = [or([one, bit]), or([two, and([one, bit])])];
  return not(two);
}
