// A value is two sets of lanes, "surely 1" and then "surely 0", so an inverter only swaps addresses
// and every gate is an AND or an XOR. Gates fill the first slots of a table of values.

export const VALUE: usize = 32;
export const SWAP: usize = 16;

/** A gate's record: four operands, repeated if it has fewer, and then these. */
const GATE: usize = 32;
const FIRST_PIN: usize = 16;
const END_PIN: usize = 20;
const RESULT: usize = 24;
const FLAGS: usize = 28;
const IS_XOR = 1;
const IS_FORCED = 4;

/** A force: its lanes, its address among the forced values, and its gate. */
export const FORCE: usize = 32;
export const ADDRESS: usize = 16;
export const FORCED_GATE: usize = 20;

export const OUTPUT = -1;
/** An output at which any difference ends a fault's simulation, with no detection. */
export const GUARD = -2;

export let gateCount: i32, slotCount: i32, stateCount: i32, sinkCount: i32;
export let stateSlots: usize, nextGates: usize, sinks: usize, roles: usize;
export let good: usize, faulty: usize, forced: usize, forces: usize;
/** Laid out as `forced` is: the lanes in which a pin may be held, and is X unless it has that value anyway. */
export let doubted: usize;
let gates: usize, operands: usize, readerStart: usize, readers: usize;
/** A bit for each scheduled gate, and above those a bit for each word that has one. */
let queue: usize, summary: usize;
let legal: i32, alarm: i32;
/** Where nothing is X, one set of lanes gives the other, and a gate reads half as much. */
export let hasNoX = false;
let firstSummary: i32 = 0;
let forceRoom: i32 = 0;
let work: f64 = 0;

/** Nothing is ever freed, so the bytes are 0. A page that is never touched then costs nothing. */
export function allocate(bytes: usize): usize {
  return heap.alloc(bytes);
}

export function setGates(count: i32, a: usize, b: usize, c: usize, d: usize): void {
  gateCount = count;
  gates = a;
  operands = b;
  readerStart = c;
  readers = d;
}

/** A gate's role is `OUTPUT`, `GUARD`, one more than the flip-flop that it feeds, or 0. */
export function setPorts(states: i32, ends: i32, a: usize, b: usize, c: usize, d: usize): void {
  stateCount = states;
  sinkCount = ends;
  stateSlots = a;
  nextGates = b;
  sinks = c;
  roles = d;
}

export function setHasNoX(value: bool): void {
  hasNoX = value;
}

/** The gates of a machine's rules, with -1 for none. */
export function setRules(legalGate: i32, alarmGate: i32): void {
  legal = legalGate;
  alarm = alarmGate;
}

/** The lanes that keep to the rules. */
export function allowedLanes(): v128 {
  const all = i32x4.splat(-1);
  return v128.and(
    legal < 0 ? all : v128.load(good + VALUE * legal),
    alarm < 0 ? all : v128.load(faulty + VALUE * alarm, SWAP),
  );
}

/** Evaluates the fault-free logic, with no clock edge. */
export function settle(): void {
  sweep(good);
}

/** Returns the address of the fault-free values. */
export function setSlots(slots: i32, pins: i32): usize {
  slotCount = slots;
  forces = allocate(0);
  faulty = allocate(VALUE * slots);
  forced = allocate(VALUE * (gateCount + pins));
  doubted = allocate(VALUE * (gateCount + pins));
  queue = allocate(gateCount / 8 + 8);
  summary = allocate(gateCount / 512 + 8);
  good = allocate(VALUE * slots);
  return good;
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

export function addWork(amount: i32): void {
  work += amount;
}

export function entry(table: usize, index: i32): i32 {
  return load<i32>(table + 4 * index);
}

export function put(values: usize, result: usize, one: v128, zero: v128): void {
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
    const doubt = doubted + VALUE * (gateCount + pin);
    const pinOne = v128.or(
      v128.andnot(rawOne, v128.or(v128.load(force, SWAP), v128.load(doubt, SWAP))),
      v128.load(force),
    );
    const pinZero = v128.or(
      v128.andnot(rawZero, v128.or(v128.load(force), v128.load(doubt))),
      v128.load(force, SWAP),
    );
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

export function evaluate(values: usize, gate: i32, isKnown: bool): void {
  const record = gates + GATE * gate;
  const flags = load<i32>(record, FLAGS);
  if (flags > IS_XOR) return evaluateSlowly(values, gate, record);
  const a = <usize>load<u32>(record);
  const b = <usize>load<u32>(record, 4);
  const aOne = v128.load(values + a);
  const bOne = v128.load(values + b);
  const c = <usize>load<u32>(record, 8);
  const d = <usize>load<u32>(record, 12);
  let one = v128.and(v128.and(aOne, bOne), v128.and(v128.load(values + c), v128.load(values + d)));
  let zero: v128;
  if (isKnown) {
    if (flags) one = v128.xor(aOne, bOne);
    zero = v128.not(one);
  } else {
    const aZero = v128.load(values + (a ^ SWAP));
    const bZero = v128.load(values + (b ^ SWAP));
    if (flags) {
      one = v128.or(v128.and(aOne, bZero), v128.and(aZero, bOne));
      zero = v128.or(v128.and(aOne, bOne), v128.and(aZero, bZero));
    } else {
      const others = v128.or(v128.load(values + (c ^ SWAP)), v128.load(values + (d ^ SWAP)));
      zero = v128.or(v128.or(aZero, bZero), others);
    }
  }
  inline.always(put(values, load<u32>(record, RESULT), one, zero));
}

export function sweep(values: usize): void {
  const end = gateCount;
  if (hasNoX) for (let gate = 0; gate < end; gate++) inline.always(evaluate(values, gate, true));
  else for (let gate = 0; gate < end; gate++) inline.always(evaluate(values, gate, false));
  work += gateCount;
}

export function schedule(gate: i32): void {
  const word = queue + 8 * (gate >> 6);
  store<u64>(word, load<u64>(word) | ((<u64>1) << gate));
  const above = summary + 8 * (gate >> 12);
  store<u64>(above, load<u64>(above) | ((<u64>1) << (gate >> 6)));
}

export function scheduleReaders(slot: i32): void {
  const end = entry(readerStart, slot + 1);
  for (let at = entry(readerStart, slot); at < end; at++)
    inline.always(schedule(entry(readers, at)));
}

/** Takes the first scheduled gate, or returns -1. Until then, only later gates may be scheduled. */
export function nextScheduled(): i32 {
  for (; firstSummary << 12 < gateCount; firstSummary++) {
    const above = summary + 8 * firstSummary;
    const words = load<u64>(above);
    if (!words) continue;
    const index = (firstSummary << 6) + <i32>ctz(words);
    const bits = load<u64>(queue + 8 * index);
    const rest = bits & (bits - 1);
    store<u64>(queue + 8 * index, rest);
    store<u64>(above, select<u64>(words, words & (words - 1), rest != 0));
    return (index << 6) + <i32>ctz(bits);
  }
  firstSummary = 0;
  return -1;
}

/** Adds those lanes to the ones that the force holds. */
export function applyForce(force: usize, lanes: v128): void {
  const address = forced + load<u32>(force, ADDRESS);
  const flags = gates + GATE * load<i32>(force, FORCED_GATE) + FLAGS;
  v128.store(address, v128.or(v128.load(address), lanes));
  store<i32>(flags, load<i32>(flags) | IS_FORCED);
}

/** Among the values: the lanes in which the forced line surely has its stuck value anyway. */
export function unforcedAddress(force: usize): usize {
  const address = <usize>load<u32>(force, ADDRESS);
  const pin = <i32>(address / VALUE) - gateCount;
  if (pin < 0) return address ^ (load<u32>(gates + GATE * (pin + gateCount), RESULT) & SWAP);
  return (<usize>entry(operands, pin)) ^ (address & SWAP);
}

export function liftForce(force: usize): void {
  const flags = gates + GATE * load<i32>(force, FORCED_GATE) + FLAGS;
  v128.store(forced + load<u32>(force, ADDRESS), i32x4.splat(0));
  v128.store(doubted + load<u32>(force, ADDRESS), i32x4.splat(0));
  store<i32>(flags, load<i32>(flags) & ~IS_FORCED);
}

/** The lanes in which the faulty value of a slot is not the fault-free one. */
export function changedLanes(slot: i32): v128 {
  const at = VALUE * slot;
  return v128.or(
    v128.xor(v128.load(good + at), v128.load(faulty + at)),
    v128.xor(v128.load(good + at, SWAP), v128.load(faulty + at, SWAP)),
  );
}

export function oppositeLanes(slot: i32): v128 {
  const at = VALUE * slot;
  return v128.or(
    v128.and(v128.load(good + at), v128.load(faulty + at, SWAP)),
    v128.and(v128.load(good + at, SWAP), v128.load(faulty + at)),
  );
}

export function copyValue(to: usize, from: usize): void {
  v128.store(to, v128.load(from));
  v128.store(to, v128.load(from, SWAP), SWAP);
}
