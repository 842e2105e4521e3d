// Sorts a `GraphBuilder`'s drafts by level. A draft's inputs are `inputs[starts]` up to `inputs[ends]`.
import { get, increment, set, SOURCE } from './tables';

// `levels` holds one more than the level, so that 0 is a draft not yet seen.
const IN_PROGRESS = -1;

/**
 * Only sources have level 0. Depth first on a stack of its own, for circuits of any depth. Returns 0,
 * or else the length of `path`, whose last draft closes a loop.
 */
export function findLevels(
  count: i32,
  kinds: usize,
  starts: usize,
  ends: usize,
  inputs: usize,
  levels: usize,
  pinsTaken: usize,
  path: usize,
): i32 {
  for (let root = 0; root < count; root++) {
    let length = 0;
    if (get(levels, root) == 0) set(path, length++, root);
    while (length > 0) {
      const draft = get(path, length - 1);
      const start = get(starts, draft);
      const end = get(ends, draft);
      set(levels, draft, IN_PROGRESS);
      let next = start + get(pinsTaken, draft);
      while (next < end && get(levels, get(inputs, next)) > 0) next++;
      if (next < end) {
        const input = get(inputs, next);
        set(pinsTaken, draft, next + 1 - start);
        set(path, length++, input);
        if (get(levels, input) == IN_PROGRESS) return length;
        continue;
      }
      let level = get(kinds, draft) == SOURCE ? 1 : 2;
      for (let at = start; at < end; at++) level = max(level, get(levels, get(inputs, at)) + 1);
      set(levels, draft, level);
      length--;
    }
  }
  return 0;
}

/** Replaces each draft's level by its gate. `places` has room for `count + 3` numbers. */
export function orderByLevel(
  count: i32,
  levels: usize,
  places: usize,
  sourceCount: i32,
  sources: usize,
): void {
  let depth = 0;
  for (let draft = 0; draft < count; draft++) {
    increment(places, get(levels, draft) + 1);
    depth = max(depth, get(levels, draft));
  }
  for (let level = 1; level <= depth; level++)
    set(places, level, get(places, level) + get(places, level - 1));
  for (let draft = 0; draft < count; draft++)
    set(levels, draft, increment(places, get(levels, draft)));
  for (let gate = 0; gate < sourceCount; gate++) set(levels, get(sources, gate), gate);
}

/** Fills in the kinds and the fan-ins of a `GateGraph`. Returns the number of pins. */
export function wire(
  count: i32,
  draftKinds: usize,
  starts: usize,
  ends: usize,
  inputs: usize,
  gateOfDraft: usize,
  kinds: usize,
  faninStart: usize,
  fanins: usize,
): i32 {
  // Drafts are read in their own order, in which they lie close to their inputs in memory.
  for (let draft = 0; draft < count; draft++) {
    const gate = get(gateOfDraft, draft);
    store<u8>(kinds + (gate as usize), get(draftKinds, draft));
    set(faninStart, gate + 1, get(ends, draft) - get(starts, draft));
  }
  for (let gate = 0; gate < count; gate++)
    set(faninStart, gate + 1, get(faninStart, gate + 1) + get(faninStart, gate));
  for (let draft = 0; draft < count; draft++) {
    const gate = get(gateOfDraft, draft);
    const end = get(ends, draft);
    for (let at = get(starts, draft), pin = get(faninStart, gate); at < end; at++, pin++)
      set(fanins, pin, get(gateOfDraft, get(inputs, at)));
  }
  return get(faninStart, count);
}

/** Fills in the other tables of a `GateGraph`. `fanoutStart` has room for `count + 2` numbers. */
export function linkFanouts(
  count: i32,
  faninStart: usize,
  fanins: usize,
  pinOwners: usize,
  fanoutStart: usize,
  fanouts: usize,
): void {
  for (let gate = 0, pin = 0; gate < count; gate++) {
    for (const end = get(faninStart, gate + 1); pin < end; pin++) {
      set(pinOwners, pin, gate);
      increment(fanoutStart, get(fanins, pin) + 2);
    }
  }
  // Each start lies one place too far on, until filling moves it to the end of its gate's readers.
  for (let gate = 0; gate < count; gate++)
    set(fanoutStart, gate + 2, get(fanoutStart, gate + 2) + get(fanoutStart, gate + 1));
  for (let pin = 0, end = get(faninStart, count); pin < end; pin++)
    set(fanouts, increment(fanoutStart, get(fanins, pin) + 1), get(pinOwners, pin));
}
