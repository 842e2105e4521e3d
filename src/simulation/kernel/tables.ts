// AssemblyScript. The host lays the tables out in memory, and passes their addresses in.

/** The build sets THREE_VALUED. With it a value is two vectors: "surely 1", then "possibly 1". */
export const HAS_X: bool = THREE_VALUED != 0;
export const LOW: usize = 0;
export const HIGH: usize = HAS_X ? 16 : 0;
export const VALUE_BYTES: usize = HAS_X ? 32 : 16;

export let gateCount: i32;
export let sourceCount: i32;
export let kinds: usize;
export let faninStart: usize;
export let fanins: usize;
export let pinOwners: usize;
export let fanoutStart: usize;
export let fanouts: usize;
export let observed: usize;
/** For each gate four inputs, repeated if it has fewer; or -1 if it is no small AND, OR or buffer. */
export let quads: usize;

export function setGraph(
  gates: i32,
  sources: i32,
  kindsAt: usize,
  faninStartAt: usize,
  faninsAt: usize,
  pinOwnersAt: usize,
  fanoutStartAt: usize,
  fanoutsAt: usize,
  observedAt: usize,
  quadsAt: usize,
): void {
  gateCount = gates;
  sourceCount = sources;
  kinds = kindsAt;
  faninStart = faninStartAt;
  fanins = faninsAt;
  pinOwners = pinOwnersAt;
  fanoutStart = fanoutStartAt;
  fanouts = fanoutsAt;
  observed = observedAt;
  quads = quadsAt;
}

export function byteAt(table: usize, index: i32): i32 {
  return load<u8>(table + index);
}

export function intAt(table: usize, index: i32): i32 {
  return load<i32>(table + (index << 2));
}

export function setInt(table: usize, index: i32, value: i32): void {
  store<i32>(table + (index << 2), value);
}

export function lanesAt(table: usize, index: i32): v128 {
  return v128.load(table + (index << 4));
}

export function setLanes(table: usize, index: i32, lanes: v128): void {
  v128.store(table + (index << 4), lanes);
}

export function railAt(values: usize, gate: i32, rail: usize): v128 {
  return v128.load(values + gate * VALUE_BYTES + rail);
}

export function setValue(values: usize, gate: i32, low: v128, high: v128): void {
  v128.store(values + gate * VALUE_BYTES, low);
  if (HAS_X) v128.store(values + gate * VALUE_BYTES + HIGH, high);
}
