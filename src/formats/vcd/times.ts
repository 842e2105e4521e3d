import { InputError } from '../../support/errors.js';
import { quote } from '../../support/wording.js';

export const UNITS = ['fs', 'ps', 'ns', 'us', 'ms', 's'];

export function femtoseconds(text: string): number {
  const [, number, unit] = /^(\d+\.?\d*) *([munpf]?s)$/.exec(text) ?? [];
  return Number(number) * 1000 ** UNITS.indexOf(unit);
}

/** A time of a dump, in the largest unit that leaves it whole, such as `250 ns`. */
export function formatTime(ticks: number, timescale: string | undefined): string {
  if (timescale === undefined) return `#${ticks}`;
  let unit = UNITS.indexOf(timescale.replace(/^[\d.]+/, ''));
  let count = BigInt(ticks) * BigInt(parseInt(timescale));
  for (; count > 0n && count % 1000n === 0n && unit < UNITS.indexOf('ns'); unit++) count /= 1000n;
  return `${count} ${UNITS[unit]}`;
}

/** Takes a time with a unit, or a number of the dump's own steps. */
export function parseTime(given: string | number, timescale: string | undefined): number {
  const text = String(given).trim();
  if (/^#?\d+$/.test(text)) return Number(text.replace('#', ''));
  if (Number.isNaN(femtoseconds(text)))
    throw new InputError(`${quote(text)} is not a time. Write one such as 200ns or 1.5us.`);
  if (timescale === undefined)
    throw new InputError(`the dump has no time scale. Write ${quote(text)} without a unit.`);
  return Math.ceil(Math.round(femtoseconds(text)) / femtoseconds(timescale));
}
