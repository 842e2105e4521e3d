// AssemblyScript: steps a machine and groups of 128 faulty copies through one clock cycle.
// A value is two sets of lanes, "surely 1" and then "surely 0", so an inverter only swaps addresses
// and every gate is an AND or an XOR. src/simulation/cycles/program.ts makes the tables.

const VALUE: usize = 32;
const SWAP: usize = 16;

/** A gate's record: four operands, repeated if it has fewer, and then these. */
const GATE: usize = 32;
const FIRST_PIN: usize = 16;
const END_PIN: usize = 20;
const RESULT: usize = 24;
const FLAGS: usize = 28;
const IS_XOR = 1;
const IS_FORCED = 4;

/** A group's record starts with the lanes that are still undetected. */
const GROUP: usize = 80;
const HITS: usize = 16;
const POTENTIAL: usize = 32;
const FIRST_FORCE: usize = 48;
const END_FORCE: usize = 52;
const FIRST_DIFFERENCE: usize = 56;
const END_DIFFERENCE: usize = 60;
const SWEEPS_LEFT: usize = 64;

/** A force: its lanes, its address among the forced values, and its gate. */
const FORCE: usize = 32;
/** A difference: a value and its flip-flop. This cycle's and the next one's alternate in memory. */
const DIFFERENCE: usize = 48;

/** An event costs about this many gates of a plain sweep. */
const EVENT_COST = 4;
const SWEEPS_BETWEEN_PROBES = 31; // More wastes fewer probes, but notices a quiet group later.
const OUTPUT = -1;

let gateCount: i32, slotCount: i32, stateCount: i32, sinkCount: i32;
let gates: usize, operands: usize, fanoutStart: usize, fanouts: usize;
let stateGates: usize, nextGates: usize, sinks: usize, roles: usize;
let good: usize, faulty: usize, forced: usize, queue: usize, touched: usize;
let groups: usize, forces: usize, differences: usize;
let forceRoom: i32 = 0;
let differenceRoom: i32 = 0;
let differenceCount: i32 = 0;
let side: usize = 0;
let work: f64 = 0;

export function allocate(bytes: usize): usize {
  const address = heap.alloc(bytes);
  memory.fill(address, 0, bytes);
  return address;
}

export function setGates(count: i32, a: usize, b: usize, c: usize, d: usize): void {
  gateCount = count;
  gates = a;
  operands = b;
  fanoutStart = c;
  fanouts = d;
}

/** A gate's role is `OUTPUT`, or one more than the flip-flop that it feeds, or 0. */
export function setPorts(states: i32, ends: i32, a: usize, b: usize, c: usize, d: usize): void {
  stateCount = states;
  sinkCount = ends;
  stateGates = a;
  nextGates = b;
  sinks = c;
  roles = d;
}

/** Source s reads slot `gateCount + s`. Returns the address of the fault-free values. */
export function setSlots(slots: i32, pins: i32, groupTable: usize): usize {
  slotCount = slots;
  groups = groupTable;
  forces = allocate(0);
  faulty = allocate(VALUE * slots);
  forced = allocate(VALUE * (gateCount + pins));
  queue = allocate(gateCount / 8 + 8);
  touched = allocate(4 * gateCount);
  good = allocate(VALUE * slots);
  differences = allocate(0);
  return good;
}

/** Makes room for that many differences. Returns the address of the first of this cycle. */
export function reserveDifferences(count: i32): usize {
  if (count > differenceRoom) {
    differenceRoom = 2 * count;
    differences = heap.realloc(differences, 2 * DIFFERENCE * differenceRoom);
  }
  return differences + side;
}

/** Makes room for that many forces, and returns the address of the first. */
export function reserveForces(count: i32): usize {
  if (count > forceRoom) {
    forceRoom = 2 * count;
    forces = heap.realloc(forces, FORCE * forceRoom);
  }
  return forces;
}

export function workDone(): f64 {
  return work;
}

function entry(table: usize, index: i32): i32 {
  return load<i32>(table + 4 * index);
}

function put(values: usize, result: usize, one: v128, zero: v128): void {
  v128.store(values + result, one);
  v128.store(values + (result ^ SWAP), zero);
}

function evaluateSlowly(values: usize, gate: i32, record: usize): void {
  const first = load<i32>(record, FIRST_PIN);
  const end = load<i32>(record, END_PIN);
  const isXor = load<i32>(record, FLAGS) & IS_XOR;
  let one = i32x4.splat(isXor ? 0 : -1);
  let zero = v128.not(one);
  for (let pin = first; pin < end; pin++) {
    const operand = <usize>entry(operands, pin);
    const force = forced + VALUE * (gateCount + pin);
    const rawOne = v128.load(values + operand);
    const rawZero = v128.load(values + (operand ^ SWAP));
    const pinOne = v128.or(v128.andnot(rawOne, v128.load(force, SWAP)), v128.load(force));
    const pinZero = v128.or(v128.andnot(rawZero, v128.load(force)), v128.load(force, SWAP));
    if (isXor) {
      const odd = v128.or(v128.and(one, pinZero), v128.and(zero, pinOne));
      zero = v128.or(v128.and(one, pinOne), v128.and(zero, pinZero));
      one = odd;
    } else {
      one = v128.and(one, pinOne);
      zero = v128.or(zero, pinZero);
    }
  }
  const toOne = v128.load(forced + VALUE * gate);
  const toZero = v128.load(forced + VALUE * gate, SWAP);
  one = v128.or(v128.andnot(one, toZero), toOne);
  zero = v128.or(v128.andnot(zero, toOne), toZero);
  put(values, load<u32>(record, RESULT), one, zero);
}

function evaluate(values: usize, gate: i32): void {
  const record = gates + GATE * gate;
  if (load<i32>(record, FLAGS)) return evaluateSlowly(values, gate, record);
  const a = <usize>load<u32>(record);
  const b = <usize>load<u32>(record, 4);
  const c = <usize>load<u32>(record, 8);
  const d = <usize>load<u32>(record, 12);
  const one = v128.and(
    v128.and(v128.load(values + a), v128.load(values + b)),
    v128.and(v128.load(values + c), v128.load(values + d)),
  );
  const zero = v128.or(
    v128.or(v128.load(values + (a ^ SWAP)), v128.load(values + (b ^ SWAP))),
    v128.or(v128.load(values + (c ^ SWAP)), v128.load(values + (d ^ SWAP))),
  );
  inline.always(put(values, load<u32>(record, RESULT), one, zero));
}

function sweep(values: usize): void {
  for (let gate = 0, end = gateCount; gate < end; gate++) inline.always(evaluate(values, gate));
  work += gateCount;
}

function schedule(gate: i32): void {
  const word = queue + 8 * (gate >> 6);
  store<u64>(word, load<u64>(word) | ((<u64>1) << gate));
}

function changedLanes(gate: i32): v128 {
  const at = VALUE * gate;
  return v128.or(
    v128.xor(v128.load(good + at), v128.load(faulty + at)),
    v128.xor(v128.load(good + at, SWAP), v128.load(faulty + at, SWAP)),
  );
}

/** Evaluates the scheduled gates and what they disturb. Returns how many are now `touched`. */
function propagate(): i32 {
  let count = 0;
  for (let base = 0; base < gateCount; base += 64) {
    const word = queue + (base >> 3);
    for (let bits = load<u64>(word); bits; bits = load<u64>(word)) {
      store<u64>(word, bits & (bits - 1));
      const gate = base + <i32>ctz(bits);
      inline.always(evaluate(faulty, gate));
      work += EVENT_COST;
      if (!v128.any_true(inline.always(changedLanes(gate)))) continue;
      store<i32>(touched + 4 * count++, gate);
      const end = entry(fanoutStart, gate + 1);
      for (let at = entry(fanoutStart, gate); at < end; at++) schedule(entry(fanouts, at));
    }
  }
  return count;
}

function copyValue(to: usize, from: usize): void {
  v128.store(to, v128.load(from));
  v128.store(to, v128.load(from, SWAP), SWAP);
}

/** Puts the group's faults and state into the faulty copy, or with `on` false takes them out. */
function inject(group: usize, on: bool, scheduling: bool): void {
  const live = on ? v128.load(group) : i32x4.splat(0);
  const endForce = load<i32>(group, END_FORCE);
  for (let at = load<i32>(group, FIRST_FORCE); at < endForce; at++) {
    const force = forces + FORCE * at;
    const lanes = v128.and(v128.load(force), live);
    if (on && !v128.any_true(lanes)) continue;
    const address = forced + load<u32>(force, 16);
    const gate = load<i32>(force, 20);
    const flags = gates + GATE * gate + FLAGS;
    v128.store(address, lanes);
    store<i32>(flags, on ? load<i32>(flags) | IS_FORCED : load<i32>(flags) & ~IS_FORCED);
    if (scheduling) schedule(gate);
  }
  const end = load<i32>(group, END_DIFFERENCE);
  for (let at = load<i32>(group, FIRST_DIFFERENCE); at < end; at++) {
    const difference = differences + side + 2 * DIFFERENCE * at;
    const gate = entry(stateGates, load<i32>(difference, VALUE));
    const slot = VALUE * (gateCount + gate);
    copyValue(faulty + slot, on ? difference : good + slot);
    if (scheduling) schedule(gate);
  }
  work += endForce - load<i32>(group, FIRST_FORCE) + end - load<i32>(group, FIRST_DIFFERENCE);
}

/** Compares the outputs among these gates, and stores the next states that differ. */
function observe(group: usize, list: usize, count: i32): void {
  const live = v128.load(group);
  let hits = i32x4.splat(0);
  let potential = hits;
  for (let i = 0; i < count; i++) {
    const gate = entry(list, i);
    const role = entry(roles, gate);
    if (!role) continue;
    const goodOne = v128.load(good + VALUE * gate);
    const goodZero = v128.load(good + VALUE * gate, SWAP);
    const one = v128.load(faulty + VALUE * gate);
    const zero = v128.load(faulty + VALUE * gate, SWAP);
    if (role == OUTPUT) {
      hits = v128.or(hits, v128.or(v128.and(goodOne, zero), v128.and(goodZero, one)));
      potential = v128.or(potential, v128.andnot(v128.or(goodOne, goodZero), v128.or(one, zero)));
    } else if (v128.any_true(v128.and(live, inline.always(changedLanes(gate))))) {
      const difference = differences + (DIFFERENCE - side) + 2 * DIFFERENCE * differenceCount++;
      v128.store(difference, v128.bitselect(one, goodOne, live));
      v128.store(difference, v128.bitselect(zero, goodZero, live), SWAP);
      store<i32>(difference, role - 1, VALUE);
    }
  }
  work += count;
  v128.store(group, v128.and(hits, live), HITS);
  v128.store(group, v128.or(v128.load(group, POTENTIAL), v128.and(potential, live)), POTENTIAL);
  v128.store(group, v128.andnot(live, hits));
}

/** One clock cycle. Returns the number of groups with a new detection. */
export function step(groupCount: i32): i32 {
  sweep(good);
  let isCopy = false;
  let hitCount = 0;
  differenceCount = 0;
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
    const slot = gateCount + entry(stateGates, state);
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
    const before = work;
    inject(group, true, true);
    const count = propagate();
    if (work - before > 1.5 * gateCount) store<i32>(group, SWEEPS_BETWEEN_PROBES, SWEEPS_LEFT);
    observe(group, touched, count);
    for (let i = 0; i < count; i++) {
      const at = VALUE * entry(touched, i);
      copyValue(faulty + at, good + at);
    }
  }
  inject(group, false, false);
  return sweepsLeft == 0;
}
