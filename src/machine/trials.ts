import type { Machine } from '../../encodings/machine.js';
import type { Injection } from '../../encodings/target.js';
import { emptyCube } from '../circuit/vector.js';
import { LANES } from '../simulation/lanes.js';
import { LaneMachine } from '../simulation/cycles/lane-machine.js';
import { groupBy } from '../support/arrays.js';
import type { Deadline } from '../support/deadline.js';
import type { PlayedCycle } from './player.js';
import { pinOf, valueOf } from './waveform.js';

/** A fault under one stretch of a test, which is played from an unknown state. */
export interface FaultTrial {
  readonly fault: Injection;
  readonly stretch: number;
}

/**
 * Returns the trials in which the fault shows. Each lane plays a stretch of its own, so that short
 * stretches of a long test cost no more than one of them.
 */
export async function playTrials(
  machine: Machine,
  trials: readonly FaultTrial[],
  framesOf: (stretch: number) => readonly PlayedCycle[],
  deadline: Deadline,
): Promise<Set<FaultTrial>> {
  const byStretch = [...groupBy(trials, ({ stretch }) => stretch).values()];
  const laneCount = (depth: number): number =>
    byStretch.reduce((sum, { length }) => sum + Math.ceil(length / depth), 0);
  let depth = Math.min(LANES, Math.ceil(trials.length / LANES));
  const fewest = LANES * Math.ceil(laneCount(LANES) / LANES);
  while (laneCount(depth) > fewest) depth++;
  const columns = byStretch.flatMap((alike) =>
    Array.from({ length: Math.ceil(alike.length / depth) }, (_, nth) =>
      alike.slice(nth * depth, (nth + 1) * depth),
    ),
  );
  const lanes = new LaneMachine(machine, 0);
  const shown = new Set<FaultTrial>();
  for (let first = 0; first < columns.length; first += LANES) {
    const run = columns.slice(first, first + LANES);
    const stretches = [...new Set(run.map(([{ stretch }]) => stretch))];
    const frames = new Map(stretches.map((stretch) => [stretch, framesOf(stretch)]));
    const framesOfLanes = run.map(([{ stretch }]) => frames.get(stretch) as readonly PlayedCycle[]);
    await playLanes(lanes, run, framesOfLanes, shown, deadline);
  }
  return shown;
}

/** `trials` go by lane, and then by group. */
async function playLanes(
  lanes: LaneMachine,
  trials: readonly (readonly FaultTrial[])[],
  frames: readonly (readonly PlayedCycle[])[],
  shown: Set<FaultTrial>,
  deadline: Deadline,
): Promise<void> {
  const groups = Array.from(
    { length: Math.max(...trials.map(({ length }) => length)) },
    (_, group) =>
      groupBy(
        [...trials.keys()].filter((lane) => group < trials[lane].length),
        (lane) => trials[lane][group].fault,
      ),
  );
  lanes.loadLanes(groups);
  lanes.setVector(emptyCube(lanes.machine.inputs.length));
  const open = new Set(trials.flat().map(({ fault }) => fault));
  const length = Math.max(...frames.map((ofLane) => ofLane.length));
  for (let at = 0; at < length && open.size > 0 && !deadline.passed; at++) {
    frames.forEach((ofLane, lane) => {
      for (const change of ofLane[at]?.changes ?? [])
        lanes.setLaneInput(lane, pinOf(change), valueOf(change));
    });
    lanes.step((group, lane) => {
      if (at >= frames[lane].length) return;
      shown.add(trials[lane][group]);
      open.delete(trials[lane][group].fault);
    });
    if (deadline.wantsPause) await deadline.pause();
  }
}
