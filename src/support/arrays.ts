type NumberArray = Int8Array | Uint8Array | Int32Array | Float32Array | Float64Array;

/** A longer copy, padded with zeros. */
export function resized<T extends NumberArray>(array: T, length: number): T {
  const copy = new (array.constructor as new (length: number) => T)(length);
  copy.set(array);
  return copy;
}

/** 0, 1, … up to `length - 1`. */
export function indices(length: number): Int32Array {
  const all = new Int32Array(length);
  for (let i = 0; i < length; i++) all[i] = i;
  return all;
}

/** Where the list has that value. The search is native, so few places cost next to nothing. */
export function placesOf(items: Int32Array | Uint8Array, value: number): number[] {
  const places: number[] = [];
  for (let at = -1; (at = items.indexOf(value, at + 1)) >= 0;) places.push(at);
  return places;
}

export function mark(marks: Uint8Array, items: Int32Array): Uint8Array {
  for (let i = 0, { length } = items; i < length; i++) marks[items[i]] = 1;
  return marks;
}

/** The entries of the table at those places. */
export function pick(table: Int32Array, places: ArrayLike<number>): Int32Array {
  const picked = new Int32Array(places.length);
  for (let i = 0, { length } = places; i < length; i++) picked[i] = table[places[i]];
  return picked;
}

/** The items whose mark is below the bound, in place and in order. */
export function keepBelow(items: Int32Array, marks: Uint8Array, bound: number): Int32Array {
  let kept = 0;
  for (let i = 0; i < items.length; i++) if (marks[items[i]] < bound) items[kept++] = items[i];
  return items.subarray(0, kept);
}

/** How many items pass the test, given that they all come before those that do not. */
export function countLeading(items: Int32Array, passes: (item: number) => boolean): number {
  let [low, high] = [0, items.length];
  while (low < high) {
    const middle = (low + high) >> 1;
    if (passes(items[middle])) low = middle + 1;
    else high = middle;
  }
  return low;
}

/** As `filter`, which is several times slower on a typed array. */
export function where(items: Int32Array, test: (item: number) => boolean): Int32Array {
  const kept = new Int32Array(items.length);
  let count = 0;
  for (let i = 0; i < items.length; i++) if (test(items[i])) kept[count++] = items[i];
  return kept.subarray(0, count);
}

/** The items by key, in order. */
export function groupBy<Item, Key>(
  items: Iterable<Item>,
  keyOf: (item: Item) => Key,
): Map<Key, Item[]> {
  const groups = new Map<Key, Item[]>();
  for (const item of items) {
    const key = keyOf(item);
    if (!groups.get(key)?.push(item)) groups.set(key, [item]);
  }
  return groups;
}

export interface Groups {
  /** The members with key k are `members[start[k]]` up to `members[start[k + 1]]`, ascending. */
  readonly start: Int32Array;
  readonly members: Int32Array;
}

/** Sorts the indices of `keys` by key, in linear time. */
export function groupByKey(keys: ArrayLike<number>, keyCount: number): Groups {
  const start = new Int32Array(keyCount + 1);
  for (let i = 0; i < keys.length; i++) start[keys[i] + 1]++;
  for (let key = 0; key < keyCount; key++) start[key + 1] += start[key];
  const next = start.slice();
  const members = new Int32Array(keys.length);
  for (let i = 0; i < keys.length; i++) members[next[keys[i]]++] = i;
  return { start, members };
}

/** A growing list of 32-bit integers. `items` is replaced when it grows. */
export class IntList {
  items: Int32Array = new Int32Array(16);
  length = 0;

  /** Takes the array over, in place of the items so far. */
  adopt(items: Int32Array): void {
    if (items.length > 0) this.items = items;
    this.length = items.length;
  }

  push(item: number): void {
    if (this.length === this.items.length) this.items = resized(this.items, 2 * this.length);
    this.items[this.length++] = item;
  }

  pop(): number {
    return this.items[--this.length];
  }

  /** Adds `count` items for the caller to fill in, and returns the index of the first. */
  extend(count: number): number {
    const first = this.length;
    this.length += count;
    if (this.length > this.items.length) this.items = resized(this.items, 2 * this.length);
    return first;
  }

  reserve(capacity: number): void {
    if (capacity > this.items.length) this.items = resized(this.items, capacity);
  }

  view(): Int32Array {
    return this.items.subarray(0, this.length);
  }
}

/** The places in a list that fall to the nth of several takers, who take turns at `inARow` each. */
export const dealtTo = (nth: number, takers: number, count: number, inARow: number): number[] =>
  Array.from(indices(count).filter((at) => Math.floor(at / inARow) % takers === nth));
