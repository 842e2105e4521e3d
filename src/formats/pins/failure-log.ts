import { InputError, type Place } from '../../support/errors.js';
import { suggest } from '../../support/suggest.js';
import { grouped, quote } from '../../support/wording.js';
import type { PinTable } from './reader.js';

/** What a player saw when it applied a table. Every compare that is not named here has passed. */
export interface FailureLog {
  /** How many cycles were played. */
  readonly cycles: number;
  /** By cycle: the outputs that did not have the expected value. */
  readonly failures: ReadonlyMap<number, ReadonlySet<number>>;
  readonly isMeasured: (cycle: number, output: number) => boolean;
}

const FORMS = "Write 'CYCLE PIN VALUE' with a value of 0, 1 or X, 'unmeasured PIN' or 'end CYCLE'.";

/** The `masked` outputs count as unmeasured. @throws InputError */
export function parseFailureLog(
  table: PinTable,
  text: string,
  masked: readonly number[],
  file?: string,
): FailureLog {
  const unmeasured = new Set(masked);
  const [failures, unknowns] = [0, 1].map(() => new Map<number, Set<number>>());
  let end: number | undefined;
  let latest = 0;
  for (const [at, given] of text.split('\n').entries()) {
    const [line, place] = [given.trim(), { file, line: at + 1 }];
    if (line === '' || line.startsWith('#')) continue;
    if (end !== undefined)
      throw new InputError('the log goes on after its end. Keep one run in a file.', place);
    const [, unread] = /^unmeasured\s+(.*)$/.exec(line) ?? [];
    const [, last] = /^end\s+(\d+)$/.exec(line) ?? [];
    const [, when, name, seen] = /^(\d+)\s+(\S.*)\s([01xX])$/.exec(line) ?? [];
    if (unread) {
      if (latest > 0) throw new InputError('name the unmeasured pins before any cycle.', place);
      unmeasured.add(outputNamed(table, unread, place));
    } else if (last) {
      end = cycleIn(table, last, place);
      if (end < latest)
        throw new InputError(`the log cannot end before its cycle ${latest}.`, place);
    } else if (when) {
      const [cycle, output] = [cycleIn(table, when, place), outputNamed(table, name.trim(), place)];
      const expected = table.expected(cycle, output);
      if (expected === undefined || seen === String(expected)) {
        const cause = `the table expects ${expected ?? 'nothing'} at ${quote(table.outputs[output])} in cycle ${cycle}, so this is no failure.`;
        throw new InputError(`${cause} Was the part tested with another table?`, place);
      }
      const bits = '01'.includes(seen) ? failures : unknowns;
      if (!unmeasured.has(output))
        bits.set(cycle, (bits.get(cycle) ?? new Set<number>()).add(output));
      latest = Math.max(latest, cycle);
    } else throw new InputError(`${quote(line)} is no line of a failure log. ${FORMS}`, place);
  }
  // Without that line, a player that was cut off would seem to have passed the rest.
  if (end === undefined)
    throw new InputError("the log has no end. Add 'end CYCLE' with the last cycle played.", {
      file,
    });
  if (failures.size === 0 && unknowns.size > 0)
    throw new InputError(
      'the part fails only with X, which points to no fault. Give its flip-flops values at power-up.',
      { file },
    );
  const isMeasured = (cycle: number, output: number): boolean =>
    !unmeasured.has(output) && !unknowns.get(cycle)?.has(output);
  return { cycles: end, failures, isMeasured };
}

function cycleIn({ cycles }: PinTable, digits: string, place: Place): number {
  const cycle = Number(digits);
  if (cycle >= 1 && cycle <= cycles) return cycle;
  const cause = `the table's cycles go from 1 to ${grouped(cycles)}, so it has no cycle ${digits}.`;
  throw new InputError(cause, place);
}

function outputNamed({ outputs }: PinTable, name: string, place: Place): number {
  if (outputs.includes(name)) return outputs.indexOf(name);
  const remedy = suggest(name, outputs, 'Name it as the table does.');
  throw new InputError(`the design has no output ${quote(name)}. ${remedy}`, place);
}
