// Steps a machine and groups of 128 faulty copies through one clock cycle.
import { applyDelay, noteDelay } from './delays';
import {
  addWork,
  allocate,
  allowedLanes,
  applyForce,
  changedLanes,
  copyValue,
  entry,
  evaluate,
  faulty,
  FORCE,
  FORCED_GATE,
  forces,
  gateCount,
  good,
  hasNoX,
  GUARD,
  liftForce,
  nextGates,
  nextScheduled,
  OUTPUT,
  roles,
  schedule,
  scheduleReaders,
  sinkCount,
  sinks,
  slotCount,
  stateCount,
  stateSlots,
  SWAP,
  sweep,
  VALUE,
  workDone,
} from './gates';

/** A group's record starts with the lanes that are still undetected. */
const GROUP: usize = 96;
const HITS: usize = 16;
const POTENTIAL: usize = 32;
const FIRST_FORCE: usize = 48;
const END_FORCE: usize = 52;
const FIRST_DIFFERENCE: usize = 56;
const END_DIFFERENCE: usize = 60;
const SWEEPS_LEFT: usize = 64;
const STORED: usize = 80;

/** A difference: a value and its flip-flop. This cycle's and the next one's alternate in memory. */
const DIFFERENCE: usize = 48;

/** An error at an output: the lanes that are wrong, those that are X, the gate and the group. */
const ERROR: usize = 48;
const DOUBTFUL: usize = 16;
const ERROR_GATE: usize = 32;
const ERROR_GROUP: usize = 36;

/** The work for each gate from which a sweep is faster. Events take longer than they are charged. */
const BUSY = 1.2;
const BUSY_WITHOUT_X = 0.8;
/** An event is charged as this many gates of a plain sweep. */
const EVENT_COST = 4;
const SWEEPS_BETWEEN_PROBES = 31; // More wastes fewer probes, but notices a quiet group later.

let groups: usize, differences: usize, touched: usize;
let differenceRoom: i32 = 0;
let differenceCount: i32 = 0;
let isDelay = false;
let isEdge = false;
let side: usize = 0;
let errors: usize = 0;
let errorCount: i32 = 0;

/** From now on no fault is dropped, and each cycle lists its errors. Returns the list's address. */
export function listErrors(room: i32): usize {
  return (errors = allocate(ERROR * room));
}

export function errorsListed(): i32 {
  return errorCount;
}

function listError(group: usize, gate: i32, wrong: v128, doubtful: v128): void {
  if (!v128.any_true(v128.or(wrong, doubtful))) return;
  const error = errors + ERROR * errorCount++;
  v128.store(error, wrong);
  v128.store(error, doubtful, DOUBTFUL);
  store<i32>(error, gate, ERROR_GATE);
  store<i32>(error, <i32>((group - groups) / GROUP), ERROR_GROUP);
}

/** Makes the faults transition faults, and says whether the next cycle ends with a clock edge. */
export function setEdge(endsWithEdge: bool): void {
  isDelay = true;
  isEdge = endsWithEdge;
}

/** Returns the address of the groups' records. */
export function setGroups(count: i32): usize {
  touched = allocate(4 * gateCount);
  groups = allocate(GROUP * count);
  differences = allocate(0);
  return groups;
}

/** Makes room for that many differences. Returns the address of the first of this cycle. */
export function reserveDifferences(count: i32): usize {
  if (count > differenceRoom) {
    differenceRoom = 2 * count;
    differences = heap.realloc(differences, 2 * DIFFERENCE * differenceRoom);
  }
  return differences + side;
}

/** Evaluates the scheduled gates and what they disturb. Returns how many are now `touched`. */
function propagate(): i32 {
  let count = 0;
  let events = 0;
  for (let gate: i32; (gate = inline.always(nextScheduled())) >= 0; events++) {
    inline.always(evaluate(faulty, gate, hasNoX));
    if (!v128.any_true(inline.always(changedLanes(gate)))) continue;
    store<i32>(touched + 4 * count++, gate);
    inline.always(scheduleReaders(gate));
  }
  addWork(EVENT_COST * events);
  return count;
}

/** Puts the group's faults and state into the faulty copy, or with `on` false takes them out. */
function inject(group: usize, on: bool, scheduling: bool): void {
  const live = v128.load(group);
  const endForce = load<i32>(group, END_FORCE);
  for (let at = load<i32>(group, FIRST_FORCE); at < endForce; at++) {
    const force = forces + FORCE * at;
    const lanes = v128.and(v128.load(force), live);
    if (!on) liftForce(force);
    else if (v128.any_true(lanes)) {
      if (!isDelay) applyForce(force, lanes);
      else if (!applyDelay(force, lanes)) continue;
      if (scheduling) schedule(load<i32>(force, FORCED_GATE));
    }
  }
  const end = load<i32>(group, END_DIFFERENCE);
  for (let at = load<i32>(group, FIRST_DIFFERENCE); at < end; at++) {
    const difference = differences + side + 2 * DIFFERENCE * at;
    const slot = entry(stateSlots, load<i32>(difference, VALUE));
    copyValue(faulty + VALUE * slot, on ? difference : good + VALUE * slot);
    if (scheduling) scheduleReaders(slot);
  }
  addWork(endForce - load<i32>(group, FIRST_FORCE) + end - load<i32>(group, FIRST_DIFFERENCE));
}

/** Compares the outputs among these gates, and stores the next states that differ. */
function observe(group: usize, list: usize, count: i32): void {
  const live = v128.and(v128.load(group), allowedLanes());
  let hits = i32x4.splat(0);
  let potential = hits;
  let stops = hits;
  let stored = hits;
  for (let i = 0; i < count; i++) {
    const gate = entry(list, i);
    const role = entry(roles, gate);
    if (!role) continue;
    const goodOne = v128.load(good + VALUE * gate);
    const goodZero = v128.load(good + VALUE * gate, SWAP);
    const one = v128.load(faulty + VALUE * gate);
    const zero = v128.load(faulty + VALUE * gate, SWAP);
    if (role == OUTPUT) {
      const wrong = v128.or(v128.and(goodOne, zero), v128.and(goodZero, one));
      const doubtful = v128.andnot(v128.or(goodOne, goodZero), v128.or(one, zero));
      if (errors) listError(group, gate, v128.and(wrong, live), v128.and(doubtful, live));
      else hits = v128.or(hits, wrong);
      potential = v128.or(potential, doubtful);
    } else if (role == GUARD) {
      stops = v128.or(stops, changedLanes(gate));
    } else if (v128.any_true(v128.and(live, inline.always(changedLanes(gate))))) {
      const difference = differences + (DIFFERENCE - side) + 2 * DIFFERENCE * differenceCount++;
      v128.store(difference, v128.bitselect(one, goodOne, live));
      v128.store(difference, v128.bitselect(zero, goodZero, live), SWAP);
      store<i32>(difference, role - 1, VALUE);
      stored = v128.or(stored, v128.or(v128.and(goodOne, zero), v128.and(goodZero, one)));
    }
  }
  addWork(count);
  for (let at = load<i32>(group, FIRST_FORCE); isEdge && at < load<i32>(group, END_FORCE); at++)
    noteDelay(forces + FORCE * at);
  potential = v128.or(potential, stops);
  v128.store(group, v128.or(v128.load(group, STORED), v128.and(stored, live)), STORED);
  v128.store(group, v128.and(hits, live), HITS);
  v128.store(group, v128.or(v128.load(group, POTENTIAL), v128.and(potential, live)), POTENTIAL);
  v128.store(group, v128.andnot(live, v128.or(hits, stops)));
}

/** One clock cycle. Returns the number of groups with a new detection. */
export function step(groupCount: i32): i32 {
  sweep(good);
  let isCopy = false;
  let hitCount = 0;
  differenceCount = 0;
  errorCount = 0;
  const sources = VALUE * gateCount;
  memory.copy(faulty + sources, good + sources, VALUE * slotCount - sources);
  for (let group = groups; group < groups + GROUP * groupCount; group += GROUP) {
    const first = differenceCount;
    v128.store(group, i32x4.splat(0), HITS);
    if (v128.any_true(v128.load(group))) {
      reserveDifferences(differenceCount + stateCount);
      isCopy = stepGroup(group, isCopy);
      if (v128.any_true(v128.load(group, HITS))) hitCount++;
    }
    store<i32>(group, first, FIRST_DIFFERENCE);
    store<i32>(group, differenceCount, END_DIFFERENCE);
  }
  side = DIFFERENCE - side;
  for (let state = 0; state < stateCount; state++) {
    const slot = entry(stateSlots, state);
    copyValue(good + VALUE * slot, good + VALUE * entry(nextGates, state));
  }
  return hitCount;
}

/**
 * A busy group is swept, and a quiet one follows events, for which the faulty values must start as
 * a copy of the fault-free ones. Returns whether they are one afterwards.
 */
function stepGroup(group: usize, isCopy: bool): bool {
  const sweepsLeft = load<i32>(group, SWEEPS_LEFT);
  if (sweepsLeft > 0) {
    store<i32>(group, sweepsLeft - 1, SWEEPS_LEFT);
    inject(group, true, false);
    sweep(faulty);
    observe(group, sinks, sinkCount);
  } else {
    if (!isCopy) memory.copy(faulty, good, VALUE * gateCount);
    const before = workDone();
    inject(group, true, true);
    const count = propagate();
    if (workDone() - before > (hasNoX ? BUSY_WITHOUT_X : BUSY) * gateCount)
      store<i32>(group, SWEEPS_BETWEEN_PROBES, SWEEPS_LEFT);
    observe(group, touched, count);
    for (let i = 0; i < count; i++) {
      const at = VALUE * entry(touched, i);
      copyValue(faulty + at, good + at);
    }
  }
  inject(group, false, false);
  return sweepsLeft == 0;
}
