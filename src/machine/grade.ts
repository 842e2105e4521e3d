import type { Injection } from '../../encodings/target.js';
import { emptyCube, type Vector, X } from '../circuit/vector.js';
import { type GradedRun, gradeRun } from '../simulation/cycles/grade-run.js';
import { LaneMachine } from '../simulation/cycles/lane-machine.js';
import { type Stretch, valueIn } from '../simulation/cycles/stretch.js';
import { Effect } from '../simulation/cycles/stretch-grader.js';
import { UNDETECTED } from '../simulation/grade.js';
import type { Deadline } from '../support/deadline.js';
import { frozenBitFinder } from './frozen-bits.js';
import type { PlayedCycle, Player } from './player.js';
import { stretchesOfWaveform, type WaveformStream } from './stretches.js';
import { type PinValue, pinOf, pinValue, valueOf, type Waveform } from './waveform.js';

/** The first compare with that label at which the fault-free chip does not give what is expected. */
export interface Mismatch {
  readonly label: number;
  /** By output of the design. X where nothing is compared. */
  readonly expected: Vector;
  readonly simulated: Vector;
}

interface Options {
  /** By flip-flop: its first value. X by default. */
  readonly resetState?: Vector;
  /** Whether the faults are slow to leave their stuck values. */
  readonly isDelay?: boolean;
  /** Leaves X in a cell whose clock is stopped, as a Verilog simulator would. */
  readonly keepsUnknowns?: boolean;
  readonly jobs: number;
  readonly deadline: Deadline;
  /** The outputs of the design that are the machine's guards. They count only where they are compared. */
  readonly guards?: readonly number[];
  /** If given, an X where a value is expected is no mismatch, and its label comes here. */
  readonly onUnknown?: (label: number) => void;
  readonly onMismatch?: (mismatch: Mismatch) => void;
  readonly onProgress?: (label: number, detected: number) => void;
}

/**
 * Plays a waveform from power-up, as a stream. A fault is detected at the label of the first step that
 * shows it. One that stops a cell's clock is played with each value in that cell, and must show with both.
 */
export async function gradeWaveform(
  player: Player,
  waveform: () => WaveformStream,
  faults: readonly Injection[],
  {
    resetState,
    isDelay,
    keepsUnknowns,
    jobs,
    deadline,
    guards,
    onUnknown,
    onMismatch,
    onProgress,
  }: Options,
): Promise<GradedRun> {
  const initial = player.machine.initial.slice();
  initial.set(resetState ?? []);
  const trials =
    isDelay || keepsUnknowns
      ? faults.map((_, at) => ({ at, differences: [] }))
      : powerUpTrials(player, faults, initial);
  let frames: readonly PlayedCycle[] = [];
  let lastWrong: number | undefined;
  const run = await gradeRun({
    machine: { ...player.machine, initial, guards: guards?.map((at) => player.sinks[at]) },
    faults: Int32Array.from(trials, ({ at }) => faults[at]),
    differences: trials.map(({ differences }) => differences),
    ...{ isDelay, jobs, deadline },
    async *stretches(): AsyncGenerator<Stretch> {
      for await (const framed of stretchesOfWaveform(player, waveform())) {
        frames = framed.frames;
        yield framed.stretch;
      }
    },
    onStretch({ stretch: { labels = [] }, responses, detected }) {
      frames.forEach(({ compares }, lane) => {
        const simulated = (compare: PinValue): number => valueIn(responses, pinOf(compare), lane);
        const differs = (one: PinValue): boolean =>
          valueOf(one) !== X && simulated(one) !== valueOf(one);
        if (labels[lane] === lastWrong || !compares.some(differs)) return;
        const counted = onUnknown ? compares.filter((one) => simulated(one) !== X) : compares;
        if (!counted.some(differs)) return onUnknown?.(labels[lane]);
        onMismatch?.(mismatchOf(player, counted, simulated, (lastWrong = labels[lane])));
      });
      onProgress?.(labels[frames.length - 1], Math.min(detected, faults.length));
    },
  });
  const detectedAt = new Float64Array(faults.length);
  const effects = new Uint8Array(faults.length);
  const differences = new Array<readonly number[] | undefined>(faults.length).fill(undefined);
  trials.forEach(({ at }, nth) => {
    const labels = [detectedAt[at], run.detectedAt[nth]];
    detectedAt[at] = labels.includes(UNDETECTED) ? UNDETECTED : Math.max(...labels);
    effects[at] |= run.effects[nth];
    // Shown from one of the two values, and so from some power-up states.
    if (run.detectedAt[nth] !== UNDETECTED) effects[at] |= Effect.Potential;
    else differences[at] = eitherOf(run.differences[nth], differences[at]);
  });
  return { ...run, detectedAt, effects, differences: differences.map((left) => left ?? []) };
}

/** One trial for each fault, or one with each value in a cell whose clock it may stop. */
export function powerUpTrials(
  { chip }: Player,
  faults: readonly Injection[],
  initial: Vector,
): { at: number; differences: number[] }[] {
  const frozenBitOf = frozenBitFinder(chip);
  return faults.flatMap((fault, at) => {
    const bit = frozenBitOf(fault);
    if (bit === undefined || initial[bit] !== X) return { at, differences: [] };
    return [0, 1].map((value) => ({ at, differences: [4 * bit + value] }));
  });
}

/** The differences of a faulty chip that may be in either state. */
function eitherOf(one: readonly number[], other?: readonly number[]): readonly number[] {
  if (!other) return one;
  const merged = [...one, ...other].map((bit) =>
    one.includes(bit) && other.includes(bit) ? bit : pinValue(pinOf(bit), X),
  );
  return [...new Set(merged)].sort((a, b) => a - b);
}

/** By stored bit: its value in the fault-free chip once the waveform has been played. */
export function stateAfter(player: Player, waveform: Waveform): Vector {
  const lanes = new LaneMachine(player.machine, 0);
  lanes.load(player.machine.initial, [], false);
  lanes.setVector(emptyCube(player.machine.inputs.length));
  for (const { changes } of player.framesOf(waveform)) {
    for (const change of changes) lanes.setInput(pinOf(change), valueOf(change));
    lanes.step(() => {});
  }
  return lanes.goodState();
}

function mismatchOf(
  { sinks }: Player,
  compares: readonly PinValue[],
  simulatedAt: (compare: PinValue) => number,
  label: number,
): Mismatch {
  const [expected, simulated] = [emptyCube(sinks.length), emptyCube(sinks.length)];
  for (const compare of compares) {
    const output = sinks.indexOf(pinOf(compare));
    if (expected[output] !== simulated[output]) continue;
    [expected[output], simulated[output]] = [valueOf(compare), simulatedAt(compare)];
  }
  return { label, expected, simulated };
}
