// The host lays the tables out in memory, and passes their addresses in. They start as zeros.

export function get(table: usize, index: i32): i32 {
  return load<i32>(table + ((index as usize) << 2));
}

export function set(table: usize, index: i32, value: i32): void {
  store<i32>(table + ((index as usize) << 2), value);
}

/** Returns the value from before. */
export function increment(table: usize, index: i32): i32 {
  const value = get(table, index);
  set(table, index, value + 1);
  return value;
}

export function byteAt(table: usize, index: i32): i32 {
  return load<u8>(table + (index as usize));
}

// As `Kind` in encodings/graph.ts.
export const BUFFER = 0;
export const NOT = 1;
export const AND = 2;
export const OR = 4;
export const XNOR = 7;
export const SOURCE = 10;
