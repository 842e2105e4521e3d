/** The places of a bus's bits or of a slice of it, in the slice's order, or of the names that a pattern fits. */
export function matching(wanted: string, names: readonly string[]): number[] {
  const where = (fits: (name: string) => boolean): number[] =>
    [...names.keys()].filter((at) => fits(names[at]));
  if (names.includes(wanted)) return where((name) => name === wanted);
  const [, bus, left, right = left] = /^(.*?)(?:\[(-?\d+)(?::(-?\d+))?\])?$/s.exec(wanted) ?? [];
  const partsOf = (name: string): string[] => /^(.*)\[(-?\d+)\]$/s.exec(name)?.slice(1) ?? [name];
  const isWild = /[*?]/.test(bus);
  const isOfBus = (name: string): boolean => fitsPattern(bus, partsOf(name)[0]);
  if (left === undefined) return where((name) => isOfBus(name) || fitsPattern(bus, name));
  const indexOf = (at: number): number => Number(partsOf(names[at])[1]);
  const bits = where(isOfBus).filter((at) => (indexOf(at) - +left) * (indexOf(at) - +right) <= 0);
  if (isWild) return bits;
  // A slice that runs past the end of its bus is a mistake.
  if (new Set(bits.map(indexOf)).size <= Math.abs(+left - +right)) return [];
  return bits.sort((a, b) => Math.abs(indexOf(a) - +left) - Math.abs(indexOf(b) - +left));
}

/** `*` stands for any text, and `?` for one character. */
function fitsPattern(pattern: string, name: string): boolean {
  let [at, star, resumed] = [0, -1, 0];
  for (let next = 0; next < name.length;) {
    if (pattern[at] === '*') [star, resumed] = [at++, next];
    else if (pattern[at] === '?' || pattern[at] === name[next]) [at, next] = [at + 1, next + 1];
    else if (star < 0) return false;
    else [at, next] = [star + 1, ++resumed];
  }
  while (pattern[at] === '*') at++;
  return at === pattern.length;
}

/** The name without its index or slice. */
export const busOf = (name: string): string => name.replace(/\[-?\d+(:-?\d+)?\]$/, '');
