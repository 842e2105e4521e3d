import type { Injection } from '../../../encodings/target.js';
import type { Work } from '../../atpg/flow/run.js';
import { type Vector, X } from '../../circuit/vector.js';
import { resetsOf } from '../../machine/chip.js';
import { gradeWaveform, type Mismatch } from '../../machine/grade.js';
import type { DumpMismatch } from '../../report/results.js';
import type { Waveform } from '../../machine/waveform.js';
import type { GradedRun } from '../../simulation/cycles/grade-run.js';
import { UNDETECTED } from '../../simulation/grade.js';
import { InputError, located } from '../../support/errors.js';
import { doubtsOf } from './doubts.js';
import { type Hookup, hookUp, type Viewing } from './hookup.js';
import type { DumpSource } from './source.js';
import { AT_END, type ChangeOrder, ORDERS, Stepper } from './stepper.js';

/** @internal */
export interface Playing extends Viewing {
  /** By flip-flop: its first value. */
  readonly resetState?: Vector;
  readonly isDelay?: boolean;
  /** Sees each pass over the dump, and gives what is played in its place. */
  readonly tap?: (dump: AsyncIterable<Waveform>, hookup: Hookup) => AsyncIterable<Waveform>;
  readonly onProgress?: (strobes: number, detected: number) => void;
}

/** @internal Arrays go by fault, and `detectedAt` holds times of the dump. */
export interface PlayedDump extends GradedRun {
  readonly file: string;
  readonly scope: string;
  readonly timescale: string | undefined;
  readonly endTime: number;
  /** How many times the outputs were compared, and how many of those disagreed. */
  readonly strobes: number;
  readonly wrongResponses: number;
  readonly disagreement?: DumpMismatch;
}

/**
 * @internal Plays a dump from power-up. The faults are those of the rig's chip. Where clocks and data
 * change in one instant, it takes the order under which the netlist agrees with the dump for longest.
 */
export async function playDump(
  source: DumpSource,
  faults: readonly Injection[],
  playing: Playing,
  work: Work,
): Promise<PlayedDump> {
  let furthest: { order: ChangeOrder; time: number } = { order: ORDERS[0], time: -1 };
  for (const order of source.isRepeatable ? ORDERS : []) {
    const played = await playInOrder(source, faults, playing, work, order, true);
    if (!('wrongAt' in played)) return played;
    if (played.isAtStart) return playDump(source, faults, { ...playing, awaitsEdge: true }, work);
    if (played.wrongAt > furthest.time) furthest = { order, time: played.wrongAt };
  }
  return (await playInOrder(source, faults, playing, work, furthest.order, false)) as PlayedDump;
}

/** A disagreement that another way of playing might mend. */
interface Setback {
  readonly wrongAt: number;
  /** Whether it may come of a reset that is on from the start, which Verilator applies only at an edge. */
  readonly isAtStart: boolean;
}

async function playInOrder(
  source: DumpSource,
  faults: readonly Injection[],
  playing: Playing,
  { settings, deadline, onWarning }: Work,
  order: ChangeOrder,
  mayGiveUp: boolean,
): Promise<PlayedDump | Setback> {
  const { file } = source;
  const { player } = playing.rig;
  let hookup = await hookUp(source, playing);
  let stepper = new Stepper(hookup, order, playing.resetState);
  let [isFresh, wrongResponses, isUnsettled] = [true, 0, false];
  let first: Mismatch | undefined;
  const hasResets = player.chip.bits.some((bit) => resetsOf(bit).length > 0);
  const isAtStart = (): boolean =>
    hasResets &&
    hookup.resetsLate &&
    !playing.awaitsEdge &&
    first !== undefined &&
    first.label <= (stepper.firstEdge ?? -1);
  const givesUp = (): boolean =>
    mayGiveUp && first !== undefined && (stepper.hasTies || isAtStart());
  let lastUnknown = -1;
  try {
    const run = await gradeWaveform(
      player,
      async function* () {
        // It starts again if a worker dies.
        if (!isFresh) {
          if (!source.isRepeatable)
            throw new InputError(
              'a thread died, and a stream cannot be read again. Use --jobs 1.',
              { file },
            );
          await hookup.reader.close();
          hookup = await hookUp(source, playing);
          stepper = new Stepper(hookup, order, playing.resetState);
        }
        isFresh = false;
        const waveform = stepper.waveform(() => !givesUp());
        yield* playing.tap?.(waveform, hookup) ?? waveform;
      },
      faults,
      {
        ...{
          resetState: playing.resetState,
          isDelay: playing.isDelay,
          jobs: settings.jobs,
          deadline,
        },
        keepsUnknowns: true,
        guards: hookup.guards,
        onUnknown: (label) => (lastUnknown = label),
        onMismatch(mismatch) {
          isUnsettled = mismatch.label % 1 === AT_END && stepper.endsAbruptly;
          if (isUnsettled) return;
          first ??= mismatch;
          wrongResponses++;
        },
        onProgress: (_, detected) => playing.onProgress?.(stepper.strobes, detected),
      },
    );
    if (first && givesUp()) return { wrongAt: first.label, isAtStart: isAtStart() };
    const { reader, scope, timescale } = hookup;
    const end = reader.time + AT_END;
    for (const doubt of doubtsOf(hookup, stepper, lastUnknown < reader.time)) onWarning?.(doubt);
    if (isUnsettled) {
      const cause = `it ends at ${hookup.timeOf(end)}, before the outputs answer the last inputs`;
      onWarning?.(
        located(`${cause}, so it may be cut short. Those inputs do not count.`, { file }),
      );
    }
    return {
      ...run,
      detectedAt: run.detectedAt.map((time) =>
        isUnsettled && time === end ? UNDETECTED : Math.floor(time),
      ),
      ...{ file, scope, timescale, endTime: reader.time, strobes: stepper.strobes, wrongResponses },
      disagreement: first && disagreementOf(hookup, first),
    };
  } finally {
    await hookup.reader.close();
  }
}

function disagreementOf(
  { rig, timeOf }: Hookup,
  { label, expected, simulated }: Mismatch,
): DumpMismatch {
  const [output, ...others] = [...expected.keys()].filter(
    (at) => expected[at] !== X && expected[at] === 1 - simulated[at],
  );
  return {
    time: Math.floor(label),
    at: timeOf(label),
    port: rig.outputs[output].names[0],
    dumped: expected[output] ? 1 : 0,
    others: others.length,
  };
}
