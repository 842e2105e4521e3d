// Operations on a set of lanes that stand for successive cycles.

export const LANES = 128;

/** Moves every lane that many later, up to 64. */
export function later(lanes: v128, count: i32): v128 {
  const carried = i64x2.shuffle(i64x2.splat(0), lanes, 0, 2);
  if (count == 64) return carried;
  return v128.or(i64x2.shl(lanes, count), i64x2.shr_u(carried, 64 - count));
}

/** Each lane takes the bit of the one before it, and the first takes the first of `start`. */
export function delayed(lanes: v128, start: v128): v128 {
  return v128.or(inline.always(later(lanes, 1)), v128.and(start, i64x2(1, 0)));
}

/** Each lane of `holding` takes the bit of the last lane before it that is not. */
export function holdThrough(lanes: v128, holding: v128): v128 {
  for (let count = 1; count < LANES; count *= 2) {
    lanes = v128.bitselect(inline.always(later(lanes, count)), lanes, holding);
    holding = v128.and(holding, inline.always(later(holding, count)));
  }
  return lanes;
}

/** `LANES` if there is none. */
export function firstLane(lanes: v128): i32 {
  const low = i64x2.extract_lane(lanes, 0);
  return <i32>(low ? ctz(low) : 64 + ctz(i64x2.extract_lane(lanes, 1)));
}

export function bitOf(lanes: v128, lane: i32): i32 {
  const half = lane < 64 ? i64x2.extract_lane(lanes, 0) : i64x2.extract_lane(lanes, 1);
  return (<i32>(half >> lane)) & 1;
}

export function everyLane(bit: bool): v128 {
  return i32x4.splat(-i32(bit));
}

export function lanesBefore(end: i32): v128 {
  const low: i64 = end >= 64 ? -1 : ((<i64>1) << end) - 1;
  const high: i64 = end >= LANES ? -1 : end > 64 ? ((<i64>1) << (end - 64)) - 1 : 0;
  return i64x2(low, high);
}
