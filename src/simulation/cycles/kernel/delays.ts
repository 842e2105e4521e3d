// A transition fault holds a pin at its stuck value only if the pin had that value at the last clock edge.
import {
  ADDRESS,
  applyForce,
  faulty,
  FORCED_GATE,
  forced,
  doubted,
  schedule,
  SWAP,
  unforcedAddress,
} from './gates';
import { bitOf, delayed, everyLane, holdThrough } from './lane-order';

/** In a force's record: what the pin was at the last edge before this stretch, with 0 for X. */
const BEFORE: usize = 24;
const WAS_STUCK_VALUE = 1;
const WAS_OPPOSITE = 2;

/** By cycle: the bit that those lanes had at the latest edge up to it, or else `before`. */
function atEdges(lanes: v128, edges: v128, before: bool): v128 {
  const since = holdThrough(edges, v128.not(edges));
  return v128.bitselect(holdThrough(lanes, v128.not(edges)), everyLane(before), since);
}

function lastSeen(force: usize, edges: v128, rail: usize, which: i32): v128 {
  const before = load<i32>(force, BEFORE) == which;
  return atEdges(v128.load(faulty + (unforcedAddress(force) ^ rail)), edges, before);
}

/** Sets the force from the faulty values, and returns the lanes in which that changes it. */
export function updateDelay(force: usize, edges: v128, live: v128): v128 {
  const before = load<i32>(force, BEFORE);
  const wasStuckValue = delayed(
    lastSeen(force, edges, 0, WAS_STUCK_VALUE),
    everyLane(before == WAS_STUCK_VALUE),
  );
  const wasOpposite = delayed(
    lastSeen(force, edges, SWAP, WAS_OPPOSITE),
    everyLane(before == WAS_OPPOSITE),
  );
  const held = v128.and(live, wasStuckValue);
  const unknown = v128.andnot(live, v128.or(wasStuckValue, wasOpposite));
  const address = <usize>load<u32>(force, ADDRESS);
  const changes = v128.or(
    v128.xor(held, v128.load(forced + address)),
    v128.xor(unknown, v128.load(doubted + address)),
  );
  v128.store(forced + address, held);
  v128.store(doubted + address, unknown);
  applyForce(force, held);
  if (v128.any_true(changes)) schedule(load<i32>(force, FORCED_GATE));
  return changes;
}

/** The lanes in which the force surely holds the pin. */
export function heldLanes(force: usize): v128 {
  return v128.load(forced + load<u32>(force, ADDRESS));
}

/** After a stretch. */
export function carryDelay(force: usize, edges: v128, length: i32): void {
  const same = bitOf(lastSeen(force, edges, 0, WAS_STUCK_VALUE), length - 1);
  const opposite = bitOf(lastSeen(force, edges, SWAP, WAS_OPPOSITE), length - 1);
  store<i32>(force, same * WAS_STUCK_VALUE + opposite * WAS_OPPOSITE, BEFORE);
}

/** In a group, for the force's one lane. Returns whether it acts. */
export function applyDelay(force: usize, lane: v128): bool {
  const before = load<i32>(force, BEFORE);
  if (before == WAS_OPPOSITE) return false;
  const doubt = doubted + load<u32>(force, ADDRESS);
  if (before != WAS_STUCK_VALUE) v128.store(doubt, v128.or(v128.load(doubt), lane));
  applyForce(force, before == WAS_STUCK_VALUE ? lane : i32x4.splat(0));
  return true;
}

/** At a clock edge, in a group. */
export function noteDelay(force: usize): void {
  const same = v128.any_true(
    v128.and(v128.load(force), v128.load(faulty + unforcedAddress(force))),
  );
  const opposite = v128.any_true(
    v128.and(v128.load(force), v128.load(faulty + (unforcedAddress(force) ^ SWAP))),
  );
  store<i32>(force, i32(same) * WAS_STUCK_VALUE + i32(opposite) * WAS_OPPOSITE, BEFORE);
}
