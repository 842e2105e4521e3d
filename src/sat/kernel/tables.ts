// AssemblyScript. Arrays with no bounds checks, in memory that is only ever freed all at once.

/** The host throws. */
declare function outOfMemory(): void;

const PAGE_BITS = 16;
/** The kernel's few objects lie below this. */
const FIRST_ADDRESS: u64 = 8192;

/** Every byte from here on is zero. */
let freeAddress: u64 = FIRST_ADDRESS;

function allocate(bytes: u64): usize {
  const address = freeAddress;
  freeAddress += (bytes + 15) & ~15;
  const missing = i32(freeAddress >> PAGE_BITS) + 1 - memory.size();
  if (missing > 0 && memory.grow(max(missing, memory.size())) < 0 && memory.grow(missing) < 0)
    outOfMemory();
  return usize(address);
}

export function freeAll(): void {
  memory.fill(usize(FIRST_ADDRESS), 0, usize(freeAddress - FIRST_ADDRESS));
  freeAddress = FIRST_ADDRESS;
  heap.reset();
}

/** The address of some items. Whoever holds it knows how many there are. */
@unmanaged
export class Table<T> {
  @operator('[]')
  @inline
  get(index: i32): T {
    return load<T>(this.addressOf(index));
  }

  @operator('[]=')
  @inline
  set(index: i32, item: T): void {
    store<T>(this.addressOf(index), item);
  }

  @inline
  addressOf(index: i32): usize {
    return changetype<usize>(this) + (usize(index) << alignof<T>());
  }

  /** A longer copy, padded with zeros. */
  resized(from: i32, to: i32): Table<T> {
    const address = allocate(u64(to) << alignof<T>());
    memory.copy(address, this.addressOf(0), usize(from) << alignof<T>());
    return changetype<Table<T>>(address);
  }

  clear(from: i32, to: i32): void {
    memory.fill(this.addressOf(from), 0, usize(to - from) << alignof<T>());
  }
}

export function emptyTable<T>(): Table<T> {
  return changetype<Table<T>>(0);
}

/** Full of zeros. */
export function newTable<T>(count: i32): Table<T> {
  return emptyTable<T>().resized(0, count);
}

/** Shell's sort, which is an insertion sort for the few items that most calls have. */
export function sortAscending<T>(items: Table<T>, start: i32, end: i32): void {
  for (let gap = end - start; gap > 1;) {
    gap = gap / 5 + 1;
    for (let i = start + gap; i < end; i++) {
      const item = items[i];
      let at = i;
      for (; at - gap >= start && items[at - gap] > item; at -= gap) items[at] = items[at - gap];
      items[at] = item;
    }
  }
}

/** A growing list of integers. `items` is replaced when it grows. */
@unmanaged
export class List {
  items: Table<i32> = emptyTable<i32>();
  length: i32 = 0;
  capacity: i32 = 0;

  @inline
  push(item: i32): void {
    const at = this.extend(1);
    this.items[at] = item;
  }

  @inline
  pop(): i32 {
    return this.items[--this.length];
  }

  /** Adds `count` items for the caller to fill in, and returns the index of the first. */
  @inline
  extend(count: i32): i32 {
    const first = this.length;
    if (first + count > this.capacity) this.reserve(2 * (first + count) + 16);
    this.length = first + count;
    return first;
  }

  reserve(capacity: i32): void {
    if (capacity <= this.capacity) return;
    this.items = this.items.resized(this.length, capacity);
    this.capacity = capacity;
  }
}
