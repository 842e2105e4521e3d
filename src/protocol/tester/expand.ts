// The waveform for which a scan pattern stands. STIL and the testbench apply these same steps.
import { NO_PINS, type PinValue, pinValue, type WaveformStep } from '../../machine/waveform.js';
import type { ChainTest } from './chain-test.js';
import type { AppliedCycle, Serial } from './serial.js';
import type { Tester } from './tester.js';

const VALUES = '01xz';

const changing = (changes: readonly PinValue[]): WaveformStep => ({ changes, compares: NO_PINS });
const levelsOf = (inputs: string): PinValue[] =>
  Array.from(inputs, (bit, input) => pinValue(input, VALUES.indexOf(bit)));

function expecting(
  bitAt: (nth: number) => string | undefined,
  outputs: readonly number[],
): PinValue[] {
  const compares: PinValue[] = [];
  for (let nth = 0; nth < outputs.length; nth++) {
    const bit = bitAt(nth) ?? 'x';
    if (bit !== 'x') compares.push(pinValue(outputs[nth], Number(bit)));
  }
  return compares;
}

/**
 * Applies the tests in turn. The last is unloaded while `following` is loaded, or else zeros. Steps
 * are labelled with the number of the pattern that they compare, which is 0 for a chain test.
 */
export function* expand(
  tester: Tester,
  tests: Iterable<ChainTest | Serial>,
  following?: ChainTest,
): Generator<WaveformStep> {
  for (const levels of [...tester.setup, tester.shifting]) yield changing(levelsOf(levels));
  let [unload, label]: [readonly string[], number] = [[], 0];
  for (const test of tests) {
    yield* shift(tester, test.load, unload, label);
    if ('cycles' in test) {
      label++;
      for (const [at, cycle] of test.cycles.entries())
        yield* apply(tester, cycle, at === test.cycles.length - 1 ? test.outputs : '', label);
    }
    unload = test.unload;
  }
  yield* shift(tester, following?.load ?? [], unload, label);
}

/** As many shifts as the tester's `length`. */
export function* shift(
  tester: Tester,
  load: readonly string[],
  unload: readonly string[],
  label: number,
): Generator<WaveformStep> {
  const { scanIns, scanOuts, length, shifting } = tester;
  const pulses = shiftEdges(tester).map(changing);
  const bits = scanIns.map((_, at) => (load[at] ?? '').padStart(length, '0'));
  for (let step = 0; step < length; step++) {
    const levels = step === 0 ? levelsOf(shifting) : [];
    scanIns.forEach((input, at) => {
      levels[step === 0 ? input : at] = pinValue(input, VALUES.indexOf(bits[at][step]));
    });
    const compares = expecting((at) => unload[at]?.[step], scanOuts);
    yield { changes: levels, compares, label };
    yield* pulses;
  }
}

/** The changes of the clocks in one shift, in order. */
export function shiftEdges(tester: Tester): (readonly PinValue[])[] {
  const edges: PinValue[][] = [];
  for (const [clock, { rest, steps }] of tester.shiftClocks)
    steps.forEach((step, edge) => (edges[step] ??= []).push(pinValue(clock, rest ^ edge ^ 1)));
  return withSlavesClosed(tester, edges.filter(Boolean));
}

/** The tester drives a two-way pin only between the other changes and the end of the cycle. */
function* apply(
  tester: Tester,
  { inputs, pulses }: AppliedCycle,
  outputs: string,
  label: number,
): Generator<WaveformStep> {
  const { clocks, twoWay } = tester;
  const released = [...twoWay.keys()].map((input) => pinValue(input, VALUES.indexOf('z')));
  const levels = levelsOf(inputs);
  if (released.length > 0)
    yield changing([...levels.filter((_, at) => !twoWay.has(at)), ...released]);
  yield {
    changes: levels,
    compares: expecting(
      (at) => outputs[at],
      Array.from(outputs, (_, at) => at),
    ),
    label,
  };
  const edge = (leading: number): PinValue[] =>
    pulses.map((clock) => pinValue(clock, (clocks.get(clock) as number) ^ leading));
  yield* withSlavesClosed(tester, [edge(1), edge(0)]).map(changing);
  if (released.length > 0) yield changing(released);
}

function withSlavesClosed(
  { slaveClocks }: Tester,
  edges: readonly (readonly PinValue[])[],
): (readonly PinValue[])[] {
  const slaves = (closed: number): PinValue[] =>
    Array.from(slaveClocks, ([clock, open]) => pinValue(clock, open ^ closed));
  return [slaves(1), ...edges, slaves(0)].filter(({ length }) => length > 0);
}
