// Simulates one machine over a stretch of up to 128 cycles, with a lane for each cycle. The logic is
// evaluated from a guess at the states, the next states become the new guess one lane later, and that
// repeats until nothing changes. All lanes before the first change are right. A fault whose effect
// soon fades so costs a few events for the whole stretch.
import {
  addWork,
  allocate,
  allowedLanes,
  changedLanes,
  copyValue,
  entry,
  evaluate,
  faulty,
  FORCE,
  FORCED_GATE,
  forces,
  applyForce,
  gateCount,
  good,
  hasNoX,
  GUARD,
  liftForce,
  nextGates,
  nextScheduled,
  oppositeLanes,
  put,
  roles,
  schedule,
  scheduleReaders,
  slotCount,
  stateCount,
  stateSlots,
  SWAP,
  sweep,
  unforcedAddress,
  VALUE,
} from './gates';
import { carryDelay, heldLanes, updateDelay } from './delays';
import {
  bitOf,
  delayed,
  everyLane,
  firstLane,
  holdThrough,
  LANES,
  lanesBefore,
  later,
} from './lane-order';

/** What `follow` reports, below the number of differences. */
const EXCITED = 1;
const STORED = 2;
const POTENTIAL = 4;
const DETECTED = 8;
const STOPPED = 16;
const GIVEN_UP = 32;
const REPORT_BITS = 6;

/** In gates of a plain sweep. */
const EVENT_COST = 6;
const SET: usize = 16;

/** By gate: the lanes in which that output is looked at. One more set has the cycles that end with a clock edge. */
let watched: usize;
/** Four times a flip-flop, plus its faulty value. */
let differences: usize;
/** By flip-flop: the lanes that changed last time, and its fault-free value after the stretch. */
let lastChanges: usize, carried: usize;
/** Lists without repeats: the slots that may differ, the outputs among them, and the flip-flops to update. */
let touched: usize, isTouched: usize, outputs: usize, pending: usize, isPending: usize;
let touchedCount: i32, outputCount: i32, pendingCount: i32;
let length: i32 = 0;
let endLane: i32 = 0;

export function setStretch(watchedSets: usize, differenceList: usize, firstState: usize): void {
  watched = watchedSets;
  differences = differenceList;
  carried = firstState;
  lastChanges = allocate(SET * slotCount);
  touched = allocate(4 * slotCount);
  isTouched = allocate(slotCount);
  outputs = allocate(4 * gateCount);
  pending = allocate(4 * stateCount);
  isPending = allocate(stateCount);
}

/** The lane in which the latest fault was detected or stopped. */
export function stoppedAt(): i32 {
  return endLane;
}

/** 0, 1, or 2 for X. */
function valueIn(value: usize, lane: i32): i32 {
  return bitOf(v128.load(value), lane) ? 1 : bitOf(v128.load(value, SWAP), lane) ? 0 : 2;
}

/** Simulates the fault-free machine on the inputs that are in its slots. */
export function playGood(cycles: i32): void {
  length = cycles;
  const live = lanesBefore(cycles);
  for (let state = 0; state < stateCount; state++) {
    const value = entry(carried, state);
    put(good, VALUE * entry(stateSlots, state), everyLane(value == 1), everyLane(value == 0));
  }
  let changes: v128;
  do {
    sweep(good);
    changes = i32x4.splat(0);
    for (let state = 0; state < stateCount; state++)
      changes = v128.or(changes, inline.always(advance(good, state, live)));
  } while (v128.any_true(changes));
  for (let state = 0; state < stateCount; state++)
    store<i32>(carried + 4 * state, valueIn(good + VALUE * entry(nextGates, state), cycles - 1));
  memory.copy(faulty, good, VALUE * slotCount);
}

/** Gives the flip-flop its next state one lane later. Returns the lanes that this changes. */
function advance(values: usize, state: i32, live: v128): v128 {
  const present = values + VALUE * entry(stateSlots, state);
  const next = values + VALUE * entry(nextGates, state);
  const oldOne = v128.load(present);
  const oldZero = v128.load(present, SWAP);
  const one = v128.bitselect(inline.always(delayed(v128.load(next), oldOne)), oldOne, live);
  const zero = v128.bitselect(
    inline.always(delayed(v128.load(next, SWAP), oldZero)),
    oldZero,
    live,
  );
  put(present, 0, one, zero);
  return v128.or(v128.xor(one, oldOne), v128.xor(zero, oldZero));
}

function touch(slot: i32): bool {
  if (load<u8>(isTouched + slot)) return false;
  store<u8>(isTouched + slot, 1);
  store<i32>(touched + 4 * touchedCount++, slot);
  return true;
}

function pend(state: i32): void {
  if (load<u8>(isPending + state)) return;
  store<u8>(isPending + state, 1);
  store<i32>(pending + 4 * pendingCount++, state);
}

/** Evaluates the scheduled gates and what they change. Returns how many that were. It stops once they are over the budget. */
function relax(budget: i32): i32 {
  let events = 0;
  for (let gate: i32; events <= budget && (gate = inline.always(nextScheduled())) >= 0; events++) {
    const value = faulty + VALUE * gate;
    const one = v128.load(value);
    const zero = v128.load(value, SWAP);
    inline.always(evaluate(faulty, gate, hasNoX));
    if (
      !v128.any_true(
        v128.or(v128.xor(one, v128.load(value)), v128.xor(zero, v128.load(value, SWAP))),
      )
    )
      continue;
    const role = entry(roles, gate);
    if (inline.always(touch(gate)) && role < 0) store<i32>(outputs + 4 * outputCount++, gate);
    if (role > 0) inline.always(pend(role - 1));
    inline.always(scheduleReaders(gate));
  }
  addWork(EVENT_COST * (events + 2));
  return events;
}

/**
 * Updates the pending flip-flops, and returns the lanes that change. Where a change moves on by a
 * lane each time, the flip-flop is holding its value, and the guess is that it goes on doing so.
 */
function advancePending(live: v128): v128 {
  let all = i32x4.splat(0);
  const count = pendingCount;
  pendingCount = 0;
  for (let at = 0; at < count; at++) {
    const state = entry(pending, at);
    const slot = entry(stateSlots, state);
    const present = faulty + VALUE * slot;
    const oldOne = v128.load(present);
    const oldZero = v128.load(present, SWAP);
    store<u8>(isPending + state, 0);
    const changes = inline.always(advance(faulty, state, live));
    if (!v128.any_true(changes)) continue;
    all = v128.or(all, changes);
    const last = lastChanges + SET * slot;
    const isFirst = inline.always(touch(slot));
    const moving = v128.and(changes, inline.always(later(v128.load(last), 1)));
    v128.store(last, changes);
    inline.always(scheduleReaders(slot));
    if (isFirst || !v128.any_true(moving)) continue;
    const steps = v128.or(
      v128.xor(oldOne, delayed(oldOne, oldOne)),
      v128.xor(oldZero, delayed(oldZero, oldZero)),
    );
    const holding = v128.andnot(v128.andnot(live, i64x2(1, 0)), v128.or(steps, changes));
    const guessed = v128.and(holdThrough(moving, holding), holding);
    put(
      present,
      0,
      holdThrough(v128.load(present), guessed),
      holdThrough(v128.load(present, SWAP), guessed),
    );
    pend(state);
  }
  return all;
}

/** Looks at the outputs in those lanes. */
function observe(lanes: v128): i32 {
  let hits = i32x4.splat(0);
  let doubts = hits;
  const allowed = allowedLanes();
  let stops = v128.andnot(lanes, allowed);
  for (let at = 0; at < outputCount; at++) {
    const gate = entry(outputs, at);
    const looked = v128.and(lanes, v128.load(watched + SET * gate));
    const changed = v128.and(inline.always(changedLanes(gate)), looked);
    const isKnown = v128.or(v128.load(good + VALUE * gate), v128.load(good + VALUE * gate, SWAP));
    if (entry(roles, gate) == GUARD) stops = v128.or(stops, changed);
    else {
      hits = v128.or(hits, v128.and(looked, inline.always(oppositeLanes(gate))));
      doubts = v128.or(doubts, v128.and(changed, isKnown));
    }
  }
  endLane = firstLane(v128.or(hits, stops));
  if (endLane < LANES)
    return bitOf(v128.and(hits, allowed), endLane) ? DETECTED : STOPPED | POTENTIAL;
  return v128.any_true(doubts) ? POTENTIAL : 0;
}

function start(count: i32): void {
  for (let at = 0; at < count; at++) {
    const difference = entry(differences, at);
    const slot = entry(stateSlots, difference >> 2);
    const present = faulty + VALUE * slot;
    const value = difference & 3;
    const first = i64x2(1, 0);
    put(
      present,
      0,
      v128.bitselect(everyLane(value == 1), v128.load(present), first),
      v128.bitselect(everyLane(value == 0), v128.load(present, SWAP), first),
    );
    touch(slot);
    v128.store(lastChanges + SET * slot, first);
    scheduleReaders(slot);
  }
}

/** Makes the faulty values the fault-free ones again. Reports what has been stored. */
function finish(): i32 {
  let count = 0;
  let stored = i32x4.splat(0);
  while (nextScheduled() >= 0);
  for (let at = 0; at < pendingCount; at++) store<u8>(isPending + entry(pending, at), 0);
  for (let at = 0; at < touchedCount; at++) {
    const slot = entry(touched, at);
    const role = slot < gateCount ? entry(roles, slot) : 0;
    if (role > 0) stored = v128.or(stored, oppositeLanes(slot));
    if (role > 0 && bitOf(changedLanes(slot), length - 1))
      store<i32>(
        differences + 4 * count++,
        4 * (role - 1) + valueIn(faulty + VALUE * slot, length - 1),
      );
    inline.always(copyValue(faulty + VALUE * slot, good + VALUE * slot));
    store<u8>(isTouched + slot, 0);
  }
  touchedCount = outputCount = pendingCount = 0;
  return (count << REPORT_BITS) | (v128.any_true(stored) ? STORED : 0);
}

/**
 * Simulates the fault that has those forces from the first `count` differences, and replaces these by
 * the ones after the stretch. It gives up after about `budget` events, with nothing of use in the list.
 */
export function follow(
  firstForce: i32,
  endForce: i32,
  count: i32,
  budget: i32,
  isDelay: bool,
): i32 {
  const live = lanesBefore(length);
  const edges = v128.load(watched + SET * gateCount);
  const first = forces + FORCE * firstForce;
  const end = forces + FORCE * endForce;
  let report = 0;
  for (let force = first; force < end; force += FORCE) {
    const unforced = unforcedAddress(force);
    let opposite = v128.load(good + (unforced ^ SWAP));
    if (isDelay) {
      updateDelay(force, edges, live);
      opposite = v128.and(opposite, heldLanes(force));
    } else {
      applyForce(force, live);
      if (v128.any_true(v128.andnot(live, v128.load(good + unforced))))
        schedule(load<i32>(force, FORCED_GATE));
    }
    if (v128.any_true(v128.and(opposite, live))) report = EXCITED;
  }
  start(count);
  for (let events = 0; ;) {
    events += relax(budget - events);
    if (events > budget) {
      report |= GIVEN_UP;
      break;
    }
    events += pendingCount;
    let changes = advancePending(live);
    for (let force = first; isDelay && force < end; force += FORCE)
      changes = v128.or(changes, updateDelay(force, edges, live));
    const isSettled = !v128.any_true(changes);
    const seen = observe(lanesBefore(min(firstLane(changes), length)));
    report |= seen;
    if (isSettled || seen & (DETECTED | STOPPED)) break;
  }
  for (let force = first; force < end; force += FORCE) {
    if (isDelay && !(report & GIVEN_UP)) carryDelay(force, edges, length);
    liftForce(force);
  }
  const ending = finish();
  return report & GIVEN_UP ? report : report | ending;
}
