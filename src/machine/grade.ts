import type { Injection } from '../../encodings/target.js';
import { emptyCube, type Vector } from '../circuit/vector.js';
import { type Faulty, LaneMachine } from '../simulation/cycles/lane-machine.js';
import { LANES } from '../simulation/lanes.js';
import type { Deadline } from '../support/deadline.js';
import { frozenBitFinder } from './frozen-bits.js';
import type { PlayedCycle, Player } from './player.js';
import { pinOf, valueOf, type Waveform } from './waveform.js';

/** The first compare with that label at which the fault-free chip does not give what is expected. */
export interface Mismatch {
  readonly label: number;
  /** By output of the design. X where nothing is compared. */
  readonly expected: Vector;
  readonly simulated: Vector;
}

export interface WaveformGrade {
  /** By fault: the label of the first step that shows it. */
  readonly detected: Map<Injection, number>;
  /** The faults that make a compared output X. */
  readonly potential: Set<Injection>;
  readonly mismatches: Mismatch[];
}

interface Options {
  /** By flip-flop: its first value. X by default. */
  readonly resetState?: Vector;
  readonly deadline: Deadline;
  readonly onProgress?: (label: number, detected: number) => void;
}

/** Lanes are repacked when this share of them is left. */
const REGROUP_BELOW = 0.7;

/**
 * Plays each waveform from power-up, as a stream, with the faults in lanes. `waveforms` may be
 * asked again, since a cell whose clock a fault stops is tried at each of its two values.
 */
export async function gradeWaveforms(
  player: Player,
  waveforms: () => Iterable<Waveform>,
  faults: readonly Injection[],
  options: Options,
): Promise<WaveformGrade> {
  const lanes = new LaneMachine(player.machine, faults.length);
  const play = async (faulty: readonly Faulty[], isFirst: boolean): Promise<WaveformGrade> => {
    const grade: WaveformGrade = { detected: new Map(), potential: new Set(), mismatches: [] };
    for (const waveform of waveforms()) {
      const open = faulty.filter(({ fault }) => !grade.detected.has(fault));
      await playOne(player, lanes, waveform, open, grade, { ...options, isFirst });
    }
    return grade;
  };
  const grade = await play(
    faults.map((fault) => ({ fault, differences: [] })),
    true,
  );

  const frozenBitOf = frozenBitFinder(player.chip);
  let frozen = [...grade.potential].flatMap((fault) => {
    const bit = frozenBitOf(fault);
    return bit === undefined || grade.detected.has(fault) ? [] : { fault, bit, label: 0 };
  });
  for (const value of [0, 1]) {
    if (frozen.length === 0) break;
    const split = frozen.map(({ fault, bit }) => ({ fault, differences: [4 * bit + value] }));
    const { detected } = await play(split, false);
    frozen = frozen.flatMap((one) => {
      const label = detected.get(one.fault);
      return label === undefined ? [] : { ...one, label: Math.max(label, one.label) };
    });
  }
  for (const { fault, label } of frozen) grade.detected.set(fault, label);
  return grade;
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

/** Only the first pass checks the responses, so a later one ends with its last fault. */
async function playOne(
  player: Player,
  lanes: LaneMachine,
  waveform: Waveform,
  faulty: readonly Faulty[],
  { detected, potential, mismatches }: WaveformGrade,
  { resetState, deadline, onProgress, isFirst }: Options & { readonly isFirst: boolean },
): Promise<void> {
  let [loaded, left, label] = [faulty, faulty.length, 0];
  const onDetection = (group: number, lane: number): void => {
    detected.set(loaded[LANES * group + lane].fault, label);
    left--;
  };
  const unload = (): Faulty[] => {
    let lists: number[][] = [];
    return loaded.flatMap(({ fault }, at) => {
      const [group, lane] = [Math.floor(at / LANES), at % LANES];
      if (lane === 0) lists = lanes.differencesIn(group);
      if (detected.has(fault)) return [];
      if (lanes.isPotentiallyDetected(group, lane)) potential.add(fault);
      return { fault, differences: lists[lane] };
    });
  };
  const initial = player.machine.initial.slice();
  initial.set(resetState ?? []);
  lanes.load(initial, loaded, false);
  lanes.setVector(emptyCube(player.machine.inputs.length));
  for (const frame of player.framesOf(waveform)) {
    if (deadline.passed || (left === 0 && !isFirst)) break;
    label = frame.label ?? label;
    for (const change of frame.changes) lanes.setInput(pinOf(change), valueOf(change));
    lanes.step(onDetection);
    if (isFirst && frame.compares.length > 0 && mismatches.at(-1)?.label !== label)
      mismatches.push(...mismatchIn(player, frame, lanes.response(), label));
    if (loaded.length > LANES && left < REGROUP_BELOW * loaded.length) {
      loaded = unload();
      lanes.load(lanes.goodState(), loaded, false);
    }
    if (!deadline.wantsPause) continue;
    if (isFirst) onProgress?.(label, detected.size);
    await deadline.pause();
  }
  unload();
}

function mismatchIn(
  { sinks }: Player,
  { compares }: PlayedCycle,
  response: Vector,
  label: number,
): Mismatch[] {
  if (compares.every((compare) => response[pinOf(compare)] === valueOf(compare))) return [];
  const [expected, simulated] = [emptyCube(sinks.length), emptyCube(sinks.length)];
  for (const compare of compares) {
    const output = sinks.indexOf(pinOf(compare));
    if (expected[output] !== simulated[output]) continue;
    [expected[output], simulated[output]] = [valueOf(compare), response[pinOf(compare)]];
  }
  return [{ label, expected, simulated }];
}
