// AssemblyScript. Critical path tracing, which is exact inside a fanout-free region.
import { allLanes, passes } from './logic';
import {
  byteAt,
  faninStart,
  fanins,
  gateCount,
  intAt,
  kinds,
  lanesAt,
  setInt,
  setLanes,
} from './tables';

export let roots: usize;
/** For each gate, the next lower gate of its region, or -1. */
let nextMember: usize;
/** For each line, the lanes in which flipping it flips its region's root. */
let critical: usize;
/** For each root, the block of patterns for which its region was last traced. */
let tracedIn: usize;
let block: i32 = 0;

export function setRegions(
  rootsAt: usize,
  nextMemberAt: usize,
  criticalAt: usize,
  tracedInAt: usize,
): void {
  roots = rootsAt;
  nextMember = nextMemberAt;
  critical = criticalAt;
  tracedIn = tracedInAt;
}

export function forgetTraces(): void {
  block++;
}

/** Regions are traced on demand, since few still hold a fault late in a run. */
export function criticalLanes(good: usize, line: i32, root: i32): v128 {
  if (intAt(tracedIn, root) != block) trace(good, root);
  return lanesAt(critical, line);
}

function trace(good: usize, root: i32): void {
  setInt(tracedIn, root, block);
  setLanes(critical, root, allLanes());
  for (let gate = root; gate >= 0; gate = intAt(nextMember, gate)) {
    const kind = byteAt(kinds, gate);
    const first = intAt(faninStart, gate);
    const end = intAt(faninStart, gate + 1);
    // A pin is critical where the pins before it and those after it all pass.
    let others = lanesAt(critical, gate);
    for (let pin = first; pin < end; pin++) {
      setLanes(critical, gateCount + pin, others);
      others = v128.and(others, passes(good, intAt(fanins, pin), kind));
    }
    others = allLanes();
    for (let pin = end - 1; pin >= first; pin--) {
      const input = intAt(fanins, pin);
      const lanes = v128.and(others, lanesAt(critical, gateCount + pin));
      setLanes(critical, gateCount + pin, lanes);
      if (intAt(roots, input) == root) setLanes(critical, input, lanes);
      others = v128.and(others, passes(good, input, kind));
    }
  }
}
