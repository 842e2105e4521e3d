// AssemblyScript. Gates waiting to be evaluated, lowest first: a bitmap with a summary above it.

let words: usize;
let summary: usize;
/** No summary word before this one has a bit set. */
let cursor: i32 = 0;
export let waiting: i32 = 0;

export function setQueue(wordsAt: usize, summaryAt: usize): void {
  words = wordsAt;
  summary = summaryAt;
}

/** Every gate scheduled until the queue is empty again must be higher than this one. */
export function startAfter(gate: i32): void {
  cursor = gate >> 12;
}

export function schedule(gate: i32): void {
  const address = words + ((gate >> 6) << 3);
  const word = load<u64>(address);
  waiting += i32(~(word >> gate) & 1);
  store<u64>(address, word | (u64(1) << gate));
  const above = summary + ((gate >> 12) << 3);
  store<u64>(above, load<u64>(above) | (u64(1) << (gate >> 6)));
}

export function takeLowest(): i32 {
  while (load<u64>(summary + (cursor << 3)) == 0) cursor++;
  const above = load<u64>(summary + (cursor << 3));
  const index = (cursor << 6) + i32(ctz(above));
  const word = load<u64>(words + (index << 3));
  const rest = word & (word - 1);
  store<u64>(words + (index << 3), rest);
  store<u64>(summary + (cursor << 3), above & (above - u64(rest == 0)));
  waiting--;
  return (index << 6) + i32(ctz(word));
}
