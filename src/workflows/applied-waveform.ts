import { withClock } from '../design/editor.js';
import type { Waveform, WaveformStep } from '../machine/waveform.js';
import { assembleCells, type Assembly } from '../protocol/assemble.js';
import { PULSE, type Test } from '../protocol/pattern/pattern.js';
import { chainTests } from '../protocol/tester/chain-test.js';
import { expand } from '../protocol/tester/expand.js';
import type { Protocol } from '../protocol/tester/protocol.js';
import { serialiseAll } from '../protocol/tester/serial.js';
import { type Tester, testerOf } from '../protocol/tester/tester.js';
import { byMode, requireCompressed } from './bypass.js';
import { assemblyOf, circuitOfAssembly } from './circuit.js';

/** @internal How patterns come to be the levels of a design's pins. */
export interface Applier {
  readonly tester: Tester;
  /** The chain test, and then the patterns with their shifts. */
  waveformOf(patterns: readonly Test[], setup?: Tester['setup']): Waveform;
}

/** @internal The tester's set-up, after the cycles that apply the design's named resets. */
export function setupWithReset({ restrictions }: Assembly, tester: Tester): Tester['setup'] {
  const { reset = {}, afterReset } = restrictions.mission ?? {};
  if (!afterReset || tester.kind !== 'sequence') return tester.setup;
  const { inputs, cellNetlist, clocks, shifting } = tester;
  const levels = (isPulsed: number): string =>
    inputs
      .map((wire, at) => {
        const rest = clocks.get(at);
        return rest === undefined
          ? (reset[cellNetlist.names[wire]] ?? shifting[at])
          : rest ^ isPulsed;
      })
      .join('');
  const pulses = Array.from({ length: afterReset().cycles }, () => [levels(1), levels(0)]);
  return [levels(0), ...pulses.flat(), ...tester.setup];
}

/**
 * @internal Flip-flops that have no clock pin get one, which pulses in every cycle.
 * @throws InputError unless a tester can apply such patterns.
 */
export function applierOf(given: Assembly, protocol: Protocol): Applier {
  const cellNetlist = withClock(given.cellNetlist());
  const addsClock = cellNetlist !== given.cellNetlist();
  const clocked = addsClock
    ? assembleCells(cellNetlist, given.restrictions, given.libraryCells)
    : given;
  const isScanless = addsClock && protocol.scanned?.length === 0;
  const tester = testerOf(isScanless ? clocked.forSequences('none') : clocked, protocol);
  const { length } = given.design.netlist.inputs;
  const pulsing = (vector: string): string =>
    addsClock ? vector.slice(0, length) + PULSE + vector.slice(length) : vector;
  return {
    tester,
    waveformOf(patterns, setup = tester.setup) {
      const { compressed, plain } = byMode(patterns);
      const tests = plain.map(({ first, stimulus, laterInputs, response }) => ({
        laterInputs: laterInputs?.map(pulsing),
        ...{ first: first && pulsing(first), stimulus: pulsing(stimulus), response },
      }));
      const serials = serialiseAll(tester, tests);
      const own = expand({ ...tester, setup }, [...chainTests(tester), ...serials]);
      if (compressed.length === 0) return own;
      const earlier = applierOf(assemblyOf(requireCompressed(circuitOfAssembly(given))), protocol);
      return inTurn(earlier.waveformOf(compressed), compressed.length, own);
    },
  };
}

/** The second waveform's patterns are numbered on from the `count` that the first has. */
function* inTurn(first: Waveform, count: number, second: Waveform): Generator<WaveformStep> {
  yield* first;
  for (const step of second) yield step.label ? { ...step, label: count + step.label } : step;
}
