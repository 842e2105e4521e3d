import type { Tester } from '../../protocol/tester/tester.js';
import { InputError, type Place } from '../../support/errors.js';
import { quote } from '../../support/wording.js';
import type { Cycle } from './cycles.js';
import type { SignalEvents } from './syntax.js';

const FORCES: Record<string, string> = { D: '0', U: '1', Z: 'x', N: 'x' };
const COMPARES: Record<string, string> = { L: '0', H: '1' };

/** What one cycle does at the design's pins. */
export interface PinCycle {
  /** By input: its value as the cycle begins. */
  readonly levels: readonly string[];
  /** The inputs that pulse. */
  readonly pulses: ReadonlySet<number>;
  /** By output: the value that is expected before the first pulse, and after it. */
  readonly early: ReadonlyMap<number, string>;
  readonly late: ReadonlyMap<number, string>;
  readonly place: Place;
}

const edgesOf = (forces: SignalEvents): SignalEvents =>
  forces.filter(({ event }, at) => at > 0 && event !== forces[at - 1].event);

/** Whether a slave clock rests open, and is closed from before those pulses until after them. */
function enclosesAll(slave: SignalEvents, open: number, pulses: readonly SignalEvents[]): boolean {
  const edges = edgesOf(slave);
  const times = pulses.flatMap(edgesOf).map(({ time }) => time);
  if (edges.length + times.length === 0) return true;
  const isPulse = edges.length === 2 && FORCES[slave[0].event] === String(open);
  return isPulse && times.every((time) => edges[0].time < time && time < edges[1].time);
}

/** Returns a function that reads a cycle. Of a shift it reads only the pins that shifting uses. */
export function pinReader(
  tester: Tester,
  inputs: readonly string[],
  outputs: readonly string[],
): (cycle: Cycle) => PinCycle {
  const { chains, enables, clocks, shiftClocks, slaveClocks, resets, twoWay } = tester;
  const controls = [...enables.keys(), ...clocks.keys(), ...shiftClocks.keys(), ...resets.keys()];
  const inShift = [
    [...new Set([...controls, ...chains.map(({ input }) => input)])],
    chains.map(({ output }) => output),
  ];
  const inCapture = [[...inputs.keys()], [...outputs.keys()]];
  return ({ waveforms, isScan, place }) => {
    const eventsOf = (signal: string, kinds: Record<string, string>): SignalEvents =>
      waveforms.get(signal)?.filter(({ event }) => Object.hasOwn(kinds, event)) ?? [];
    const [driven, compared] = isScan ? inShift : inCapture;
    const levels: string[] = [];
    const pulses = new Set<number>();
    let firstEdge = Infinity;
    for (const input of driven) {
      const all = eventsOf(inputs[input], FORCES);
      // A two-way pin may be released before and after it is driven.
      const forces = twoWay.has(input) ? all.filter(({ event }) => event !== 'Z') : all;
      levels[input] = FORCES[forces[0]?.event] ?? 'x';
      const edge = forces.find(({ event }) => event !== forces[0].event);
      if (!edge || slaveClocks.has(input)) continue;
      pulses.add(input);
      firstEdge = Math.min(firstEdge, edge.time);
    }
    for (const [slave, open] of slaveClocks) {
      const pulsed = [...pulses].filter((input) => !resets.has(input));
      const others = pulsed.map((input) => eventsOf(inputs[input], FORCES));
      if (enclosesAll(eventsOf(inputs[slave], FORCES), open, others)) continue;
      throw new InputError(
        `the slave clock ${quote(inputs[slave])} must be ${open} when a cycle begins and ends, and ${1 - open} throughout each pulse of another clock. Only such LSSD patterns can be graded.`,
        place,
      );
    }
    const [early, late] = [new Map<number, string>(), new Map<number, string>()];
    for (const output of compared) {
      for (const { time, event } of eventsOf(outputs[output], COMPARES).toReversed())
        (time < firstEdge ? early : late).set(output, COMPARES[event]);
    }
    return { levels, pulses, early, late, place };
  };
}
