// AssemblyScript. Follows one injection all the way, to tell where it shows and not just whether.
import { startAfter, takeLowest, waiting } from './events';
import { evaluate, evaluateAny } from './logic';
import { changed, faulty, good, ignored, scheduleReaders } from './stems';
import {
  byteAt,
  fanins,
  gateCount,
  HAS_X,
  HIGH,
  intAt,
  lanesAt,
  LOW,
  observed,
  pinOwners,
  railAt,
  setInt,
  setLanes,
  setValue,
} from './tables';

let errorGates: usize;
let wrongLanes: usize;
let doubtfulLanes: usize;
let changes: i32;

export function setErrors(gatesAt: usize, wrongAt: usize, doubtfulAt: usize): void {
  errorGates = gatesAt;
  wrongLanes = wrongAt;
  doubtfulLanes = doubtfulAt;
}

function change(gate: i32, low: v128, high: v128, used: v128): void {
  const differs = v128.or(
    v128.xor(low, railAt(good, gate, LOW)),
    v128.xor(high, railAt(good, gate, HIGH)),
  );
  if (!v128.any_true(v128.and(differs, used))) return;
  setValue(faulty, gate, low, high);
  setInt(changed, changes++, gate);
  inline.always(scheduleReaders(gate));
}

function inject(line: i32, stuck: v128, used: v128): void {
  if (line < gateCount) {
    startAfter(line);
    change(line, stuck, stuck, used);
    return;
  }
  // For a moment the pin reads a spare value past the last gate.
  const pin = line - gateCount;
  const gate = intAt(pinOwners, pin);
  const driver = intAt(fanins, pin);
  setValue(faulty, gateCount, stuck, stuck);
  setInt(fanins, pin, gateCount);
  startAfter(gate);
  change(gate, evaluateAny(faulty, gate, LOW), evaluateAny(faulty, gate, HIGH), used);
  setInt(fanins, pin, driver);
}

/** Lists the sinks, or all gates, at which a known value turns wrong or unknown. Returns how many. */
export function findErrors(injection: i32, everywhere: bool, usedLanesAt: usize): i32 {
  const used = v128.load(usedLanesAt);
  changes = 0;
  inject(injection >> 1, i32x4.splat(-(injection & 1)), used);
  while (waiting > 0) {
    const gate = takeLowest();
    const low = inline.always(evaluate(faulty, gate, LOW));
    inline.always(change(gate, low, HAS_X ? evaluate(faulty, gate, HIGH) : low, used));
  }
  let count = 0;
  for (let i = 0; i < changes; i++) {
    const gate = intAt(changed, i);
    const low = railAt(good, gate, LOW);
    const high = railAt(good, gate, HIGH);
    if (everywhere || byteAt(observed, gate)) {
      const known = v128.andnot(used, v128.or(v128.xor(low, high), lanesAt(ignored, gate)));
      const lowDiffers = v128.and(known, v128.xor(low, railAt(faulty, gate, LOW)));
      const highDiffers = v128.and(known, v128.xor(high, railAt(faulty, gate, HIGH)));
      setInt(errorGates, count, gate);
      setLanes(wrongLanes, count, v128.and(lowDiffers, highDiffers));
      setLanes(doubtfulLanes, count, v128.xor(lowDiffers, highDiffers));
      count += i32(v128.any_true(v128.or(lowDiffers, highDiffers)));
    }
    setValue(faulty, gate, low, high);
  }
  return count;
}
