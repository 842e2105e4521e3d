import type { Injection } from '../../encodings/target.js';
import { emptyCube, type Vector } from '../circuit/vector.js';
import { bitOf, LANES, wordOf, WORDS } from '../simulation/lanes.js';
import { forEachBit, type LaneMachine } from '../simulation/cycles/lane-machine.js';
import { groupBy } from '../support/arrays.js';
import type { Deadline } from '../support/deadline.js';
import { memoized } from '../support/once.js';
import type { PlayedCycle } from './player.js';
import { pinOf, valueOf } from './waveform.js';

/** A fault under one stretch of a test. */
export interface FaultTrial {
  readonly fault: Injection;
  readonly stretch: number;
}

export interface Stretches {
  framesOf(stretch: number): readonly PlayedCycle[];
  /** Without these, each is played from an unknown state, and only its compares count. */
  readonly ends?: StretchEnds;
}

/** What is known before and after stretches that are cut from the middle of a test. */
export interface StretchEnds {
  /** The frames that bring the inputs to the levels at which every stretch begins. */
  readonly lead: readonly PlayedCycle[];
  /** By stored bit: its first value in the fault-free chip. */
  stateOf(stretch: number): Vector;
  /** The stored bits that a fault may have changed. */
  readonly order: readonly number[];
  /** Pairs of places in `order`, which ascend. From each first up to its second, the bits start as X. */
  unknownsOf(fault: Injection): readonly number[];
  /** Whether the test goes on to fail if the trial leaves that value in that bit. */
  fails(trial: FaultTrial, bit: number, value: number): boolean;
  /** Is told what each trial has left in the stored bits. */
  onEnd?(trial: FaultTrial, valueIn: (bit: number) => number): void;
}

/**
 * Returns the trials in which the fault shows. Each lane plays a stretch of its own, so that short
 * stretches of a long test cost no more than one of them.
 */
export async function playTrials(
  lanes: LaneMachine,
  trials: readonly FaultTrial[],
  stretches: Stretches,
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
  const shown = new Set<FaultTrial>();
  for (let first = 0; first < columns.length; first += LANES)
    await playLanes(lanes, columns.slice(first, first + LANES), stretches, shown, deadline);
  return shown;
}

/** By lane, and then by group. The trials of a lane have one stretch. */
type Columns = readonly (readonly FaultTrial[])[];

async function playLanes(
  lanes: LaneMachine,
  trials: Columns,
  { framesOf, ends }: Stretches,
  shown: Set<FaultTrial>,
  deadline: Deadline,
): Promise<void> {
  const groups = load(lanes, trials, ends);
  const frames = byLane(trials, framesOf);
  const open = new Set(trials.flat().map(({ fault }) => fault));
  const show = (trial: FaultTrial): void => {
    shown.add(trial);
    open.delete(trial.fault);
  };
  const length = Math.max(...frames.map((ofLane) => ofLane.length));
  for (let at = 0; at < length && open.size > 0 && !deadline.passed; at++) {
    const ending = new Int32Array(WORDS);
    for (let first = 0, end = 0; first < frames.length; first = end) {
      const ofLanes = frames[first];
      for (; frames[end] === ofLanes; end++)
        if (at === ofLanes.length - 1) ending[wordOf(end)] |= bitOf(end);
      for (const change of ofLanes[at]?.changes ?? [])
        lanes.setLaneInput(first, pinOf(change), valueOf(change), end);
    }
    lanes.step((group, lane) => at < frames[lane].length && show(trials[lane][group]));
    for (let group = 0; ends && group < groups && ending.some(Boolean); group++) {
      const faulty = new Map<number, number>();
      lanes.forEachDifference(group, (bit, value) => {
        faulty.set(bit, value);
        for (let word = 0; word < WORDS; word++)
          forEachBit(lanes.oppositeLanes(bit, value, word) & ending[word], word, (lane) => {
            const trial = trials[lane][group];
            if (open.has(trial.fault) && ends.fails(trial, bit, lanes.read(value, lane)))
              show(trial);
          });
      });
      trials.forEach(({ [group]: trial }, lane) => {
        if (trial && at === frames[lane].length - 1)
          ends.onEnd?.(trial, (bit) => lanes.read(faulty.get(bit) ?? lanes.stateValue(bit), lane));
      });
    }
    if (deadline.wantsPause) await deadline.pause();
  }
}

/** Makes something once for each stretch. */
function byLane<Made>(trials: Columns, make: (stretch: number) => Made): Made[] {
  const made = memoized(make);
  return trials.map(([{ stretch }]) => made(stretch));
}

/** Returns the number of groups. */
function load(lanes: LaneMachine, trials: Columns, ends?: StretchEnds): number {
  const groups = Array.from(
    { length: Math.max(...trials.map(({ length }) => length)) },
    (_, group) =>
      groupBy(
        [...trials.keys()].filter((lane) => group < trials[lane].length),
        (lane) => trials[lane][group].fault,
      ),
  );
  lanes.load(lanes.machine.initial, [], false);
  lanes.setVector(emptyCube(lanes.machine.inputs.length));
  for (const { changes } of ends?.lead ?? []) {
    for (const change of changes) lanes.setInput(pinOf(change), valueOf(change));
    lanes.step(() => {});
  }
  if (ends) lanes.setLaneStates(byLane(trials, ends.stateOf));
  lanes.loadLanes(groups, ends && ((group, visit) => forEachUnknown(groups[group], ends, visit)));
  return groups.length;
}

/** Walks along the bits once, with the set of the lanes that are in one of their ranges. */
function forEachUnknown(
  group: ReadonlyMap<Injection, readonly number[]>,
  { order, unknownsOf }: StretchEnds,
  visit: (bit: number, lanes: Int32Array) => void,
): void {
  const bounds = [...group]
    .flatMap(([fault, lanes]) => unknownsOf(fault).map((place) => ({ place, lanes })))
    .sort((a, b) => a.place - b.place);
  const inRange = new Int32Array(WORDS);
  bounds.forEach(({ place, lanes }, nth) => {
    for (const lane of lanes) inRange[wordOf(lane)] ^= bitOf(lane);
    if (!inRange.some(Boolean)) return;
    for (let at = place; at < bounds[nth + 1].place; at++) visit(order[at], inRange);
  });
}
