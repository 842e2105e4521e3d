// AssemblyScript. Gate functions on 128 patterns at once.
import {
  byteAt,
  faninStart,
  fanins,
  HAS_X,
  HIGH,
  intAt,
  kinds,
  LOW,
  quads,
  railAt,
} from './tables';

// The plain kinds of encodings/graph.ts.
const AND = 2;
const OR = 4;
const XOR = 6;
const ZERO = 8;

export function noLanes(): v128 {
  return i32x4.splat(0);
}

export function allLanes(): v128 {
  return i32x4.splat(-1);
}

function isKnown(values: usize, gate: i32): v128 {
  if (!HAS_X) return allLanes();
  return v128.not(v128.xor(railAt(values, gate, LOW), railAt(values, gate, HIGH)));
}

/** The lanes in which the gate surely has the value. */
export function hasValue(values: usize, gate: i32, value: i32): v128 {
  return v128.xor(railAt(values, gate, value ? LOW : HIGH), i32x4.splat(value - 1));
}

/** The lanes in which a side input lets a change through a gate of that kind. */
export function passes(values: usize, side: i32, kind: i32): v128 {
  const plain = kind & ~1;
  return plain == XOR ? isKnown(values, side) : hasValue(values, side, i32(plain == AND));
}

/**
 * One rail of a gate's output. An inverted output takes the other rail of its inputs. Nearly every
 * gate goes the first way, which has no branch to mispredict.
 */
export function evaluate(values: usize, gate: i32, outputRail: usize): v128 {
  const first = intAt(quads, 4 * gate);
  if (first < 0) return evaluateAny(values, gate, outputRail);
  const kind = byteAt(kinds, gate);
  const rail = kind & 1 ? HIGH - outputRail : outputRail;
  const invert = i32x4.splat(-i32((kind & ~1) == OR));
  const a = v128.xor(railAt(values, first, rail), invert);
  const b = v128.xor(railAt(values, intAt(quads, 4 * gate + 1), rail), invert);
  const c = v128.xor(railAt(values, intAt(quads, 4 * gate + 2), rail), invert);
  const d = v128.xor(railAt(values, intAt(quads, 4 * gate + 3), rail), invert);
  const all = v128.and(v128.and(a, b), v128.and(c, d));
  return v128.xor(v128.xor(all, invert), i32x4.splat(-(kind & 1)));
}

export function evaluateAny(values: usize, gate: i32, outputRail: usize): v128 {
  const kind = byteAt(kinds, gate);
  const plain = kind & ~1;
  const rail = kind & 1 ? HIGH - outputRail : outputRail;
  let pin = intAt(faninStart, gate);
  const end = intAt(faninStart, gate + 1);
  let result: v128;
  if (plain < XOR) {
    // A buffer is a one-input AND, and an OR is an AND with everything inverted.
    const invert = i32x4.splat(-i32(plain == OR));
    result = v128.xor(railAt(values, intAt(fanins, pin), rail), invert);
    while (++pin < end) {
      result = v128.and(result, v128.xor(railAt(values, intAt(fanins, pin), rail), invert));
    }
    result = v128.xor(result, invert);
  } else if (plain == XOR) {
    const a = intAt(fanins, pin);
    const b = intAt(fanins, pin + 1);
    const known = v128.and(isKnown(values, a), isKnown(values, b));
    const parity = v128.xor(railAt(values, a, LOW), railAt(values, b, LOW));
    result = rail == LOW ? v128.and(parity, known) : v128.or(parity, v128.not(known));
  } else result = plain == ZERO || rail == LOW ? noLanes() : allLanes();
  return v128.xor(result, i32x4.splat(-(kind & 1)));
}
