// Lists a design's stuck-at faults. A fault is twice its line, plus its value.
import { AND, BUFFER, byteAt, get, increment, OR, set } from './tables';

// As `Part.Net` in compile.ts.
const NET = 0;

let gateCount: i32;
let kinds: usize;
let parts: usize;
let faninStart: usize;
let fanins: usize;
/** By gate: its readers, without the monitors' taps. */
let readers: usize;
let isTap: usize;

export function setDesign(
  gates: i32,
  kindsAt: usize,
  partsAt: usize,
  faninStartAt: usize,
  faninsAt: usize,
  readersAt: usize,
  isTapAt: usize,
): void {
  gateCount = gates;
  kinds = kindsAt;
  parts = partsAt;
  faninStart = faninStartAt;
  fanins = faninsAt;
  readers = readersAt;
  isTap = isTapAt;
  for (let gate = 0; gate < gateCount; gate++) {
    if (byteAt(isTap, gate)) continue;
    const end = get(faninStart, gate + 1);
    for (let pin = get(faninStart, gate); pin < end; pin++) increment(readers, get(fanins, pin));
  }
}

/** Those of every stem and branch, in topological order. Returns how many. */
export function listFaults(faults: usize): i32 {
  let count = 0;
  for (let gate = 0; gate < gateCount; gate++) {
    const end = byteAt(isTap, gate) ? 0 : get(faninStart, gate + 1);
    for (let pin = get(faninStart, gate); pin < end; pin++) {
      const driver = get(fanins, pin);
      if (byteAt(parts, driver) != NET || get(readers, driver) < 2) continue;
      set(faults, count++, 2 * (gateCount + pin));
      set(faults, count++, 2 * (gateCount + pin) + 1);
    }
    if (byteAt(parts, gate) != NET) continue;
    set(faults, count++, 2 * gate);
    set(faults, count++, 2 * gate + 1);
  }
  return count;
}

/** Maps each fault to the member of its equivalence class that lies nearest the outputs. */
export function findEquivalents(classOf: usize): void {
  const count = 2 * (gateCount + get(faninStart, gateCount));
  for (let fault = 0; fault < count; fault++) set(classOf, fault, fault);
  for (let gate = gateCount - 1; gate >= 0; gate--) {
    if (byteAt(parts, gate) != NET) continue;
    const kind = byteAt(kinds, gate);
    const end = get(faninStart, gate + 1);
    for (let value = 0; value < 2; value++) {
      if ((kind & ~1) != BUFFER && (kind & ~1) != (value ? OR : AND)) continue;
      const outputClass = get(classOf, 2 * gate + (value ^ (kind & 1)));
      for (let pin = get(faninStart, gate); pin < end; pin++) {
        const driver = get(fanins, pin);
        if (byteAt(parts, driver) != NET) continue;
        const line = get(readers, driver) > 1 ? gateCount + pin : driver;
        set(classOf, 2 * line + value, outputClass);
      }
    }
  }
}

/** Keeps the faults that stand for a class, and gives the size of each. Returns how many. */
export function keepClasses(
  faultCount: i32,
  faults: usize,
  classOf: usize,
  sizeOf: usize,
  sizes: usize,
): i32 {
  for (let at = 0; at < faultCount; at++) increment(sizeOf, get(classOf, get(faults, at)));
  let count = 0;
  for (let at = 0; at < faultCount; at++) {
    const fault = get(faults, at);
    if (get(classOf, fault) != fault) continue;
    set(faults, count, fault);
    set(sizes, count++, get(sizeOf, fault));
  }
  return count;
}
