import type { Instance } from '../design/cell-netlist.js';
import type { Sdf } from '../formats/sdf.js';

/** The longest time that an SDF file may put between a pin's driver and the outputs of its cell. */
export function worstPinDelays({ cells }: Sdf): (instance: Instance, pin: number) => number {
  const [longest, added] = [new Map<string, number>(), new Map<string, number>()];
  // A flat netlist may keep the dots of its hierarchy in its names.
  const keyOf = (kind: string, owner: string, pin = ''): string =>
    `${kind} ${owner.replaceAll('.', '/')} ${pin}`;
  for (const { isWildcard, type, delays } of cells) {
    for (const { kind, from, to, times, isIncrement } of delays) {
      const owner = isWildcard ? `*${type}` : to.instance;
      const key = keyOf(kind, owner, kind === 'wire' ? to.pin : from);
      const time = Math.max(0, ...times.map((one) => one ?? 0));
      if (isIncrement) added.set(key, (added.get(key) ?? 0) + time);
      else longest.set(key, Math.max(longest.get(key) ?? 0, time));
    }
  }
  const timeOf = (keys: readonly string[]): number =>
    Math.max(...keys.map((key) => longest.get(key) ?? 0)) +
    keys.reduce((sum, key) => sum + (added.get(key) ?? 0), 0);
  return (instance, pin) => {
    const { name, cell } = instance.whole ?? instance;
    const [owners, pinName] = [[name, `*${cell.name}`], instance.cell.pins[pin].name];
    return (
      timeOf(owners.map((owner) => keyOf('wire', owner, pinName))) +
      timeOf(owners.flatMap((owner) => [keyOf('arc', owner, pinName), keyOf('arc', owner)]))
    );
  };
}
