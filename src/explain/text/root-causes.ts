import type { RootCause } from '../causes/root-causes.js';
import { groupBy } from '../../support/arrays.js';
import { allOf, grouped } from '../../support/wording.js';

const MOST_NAMED = 4;

/** Each takes a list of names, and `it` or `them` to refer to it. */
const SENTENCES: Record<RootCause['kind'], (names: string, it: string) => string> = {
  constraint: (names) => `A constraint holds ${names}.`,
  'test-mode': (names) =>
    `Tests hold ${names} steady to keep control of the clocks, resets, latches and loops.`,
  'no-test-mode': (names) =>
    `The design has no test mode, so tests hold ${names} to control its clocks, resets and loops.`,
  masked: (names) => `A mask hides ${names}.`,
  'no-chains': () =>
    'A fault on a clock counts as detected if shifting shows it, but there are no scan chains yet.',
  clock: () =>
    'A fault on a clock or an asynchronous pin counts as detected if shifting shows it, which it does not here.',
  'clock-gate': (names) => `No capture shows what the fault does at the clock gate pin ${names}.`,
  'internal-clock': (names, it) =>
    `No input controls the clock of ${names}, so no test can load or read ${it}.`,
  'internal-reset': (names, it) =>
    `No input controls the asynchronous set or reset of ${names}, so no test can load or read ${it}.`,
  unchained: (names, it) =>
    `No scan chain passes through ${names}, so no test can load or read ${it}.`,
  latch: (names) => `Tests cannot load or read a closed latch, such as ${names}.`,
  'latch-enable': (names) =>
    `Tests use a latch only while it is open, so they do not check that ${names} can close and hold.`,
  loop: (names) => `A combinational loop is cut at ${names}, and tests see X there.`,
  'black-box': (names) => `The function of ${names} is not known.`,
  floating: (names) => `Tests read X on ${names} while no driver is on, or while two disagree.`,
  undriven: (names) => `Nothing drives ${names}.`,
  race: (names) => `Clock skew or a glitch would decide the value at ${names}.`,
  'two-way-pin': (names, it) => `The tester cannot read ${names} while it drives ${it}.`,
  assumption: (names, it) => `No test keeps to ${it === 'it' ? '' : 'all of '}${names}.`,
  contention: (names) => `Every test risks opposed drivers on a bus, such as ${names}.`,
  oscillation: (names) => `Every test risks an oscillating loop, such as that through ${names}.`,
  'clocks-together': (names) =>
    `Every test pulses clocks together that exchange data, such as ${names}.`,
};

/** A sentence for each kind of root cause. */
export function describeRootCauses(rootCauses: readonly RootCause[]): string[] {
  return Array.from(
    groupBy(rootCauses, ({ kind }) => kind),
    ([kind, own]) =>
      SENTENCES[kind](someOf(own.map(({ name }) => name)), own.length > 1 ? 'them' : 'it'),
  );
}

/** Such as `a, b, c and 7 more`. */
export const someOf = (names: readonly string[]): string =>
  allOf(
    names.length > MOST_NAMED
      ? [...names.slice(0, MOST_NAMED - 1), `${grouped(names.length - MOST_NAMED + 1)} more`]
      : names,
  );
