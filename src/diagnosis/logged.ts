// Diagnosis from failures at the pins. The machine plays the test, so no protocol has to be known.
import type { Injection } from '../../encodings/target.js';
import { emptyCube, X } from '../circuit/vector.js';
import type { FailureLog } from '../formats/pins/failure-log.js';
import type { PinTable } from '../formats/pins/reader.js';
import { gradeWaveform, powerUpTrials } from '../machine/grade.js';
import type { Player } from '../machine/player.js';
import { pinOf, valueOf } from '../machine/waveform.js';
import { ErrorLister } from '../simulation/cycles/error-lister.js';
import { type Faulty, forEachBit } from '../simulation/cycles/lane-machine.js';
import { Effect } from '../simulation/cycles/stretch-grader.js';
import { UNDETECTED } from '../simulation/grade.js';
import { LANES } from '../simulation/lanes.js';
import type { Deadline } from '../support/deadline.js';
import { InputError } from '../support/errors.js';
import { Random } from '../support/random.js';
import { quote } from '../support/wording.js';
import { bestFirst, matchOf, type Ranking } from './candidates.js';
import { Digests } from './syndromes.js';

/** In gates simulated, which is about a minute. Past it, not every fault is followed to the end. */
const WORK_FOR_ALL_FAULTS = 1e10;

/** All zeros, all ones, and then random ones. More finds more faults of a scan enable, at more cost. */
const POWER_UP_STATES = 8;

export interface LoggedRun {
  readonly player: Player;
  readonly table: PinTable;
  readonly log: FailureLog;
  readonly failingBits: number;
  readonly jobs: number;
  readonly deadline: Deadline;
  readonly onCycle: (cycle: number) => void;
}

/**
 * Only a fault that may fail first where the part does can fit it exactly, so those are tried first.
 * If none fits, all are ranked where that is affordable. Targets are places in `faults`.
 */
export async function rankByLog(
  run: LoggedRun,
  faults: readonly Injection[],
): Promise<{ classes: Ranking['classes']; isCutShort: boolean }> {
  const { sure, doubtful } = await sharingFirstFailure(run, faults);
  const classes = await rank(run, faults, sure, doubtful);
  if (classes[0]?.match === 100) return { classes, isCutShort: false };
  const work = run.player.machine.graph.gateCount * run.log.cycles * (faults.length / LANES);
  if (work > WORK_FOR_ALL_FAULTS) return { classes, isCutShort: true };
  return { classes: await rank(run, faults, [...faults.keys()], doubtful), isCutShort: false };
}

/** The `doubtful` faults have given X by then, and no wrong value. */
async function sharingFirstFailure(
  { player, table, log, jobs, deadline }: LoggedRun,
  faults: readonly Injection[],
): Promise<{ sure: number[]; doubtful: number[] }> {
  const first = [...log.failures.keys()].reduce((a, b) => Math.min(a, b));
  const { detectedAt, effects } = await gradeWaveform(
    player,
    () => table.waveform(first, log.isMeasured),
    faults,
    { jobs, deadline },
  );
  deadline.signal?.throwIfAborted();
  const all = [...faults.keys()];
  return {
    sure: all.filter((at) => detectedAt[at] === first),
    doubtful: all.filter((at) => detectedAt[at] === UNDETECTED && effects[at] & Effect.Potential),
  };
}

/** A real part has no X, so a fault that keeps one is also tried from some states of power-up. */
function trialsOf(
  player: Player,
  faults: readonly Injection[],
  suspects: readonly number[],
  doubtful: readonly number[],
): (Faulty & { readonly at: number })[] {
  const { initial } = player.machine;
  const unknown = [...initial.keys()].filter((bit) => initial[bit] === X);
  const random = new Random(1);
  const states = Array.from({ length: POWER_UP_STATES }, (_, nth) =>
    unknown.map((bit) => 4 * bit + (nth < 2 ? nth : random.below(2))),
  );
  const all = [...new Set([...suspects, ...doubtful])].sort((a, b) => a - b);
  return [
    ...powerUpTrials(
      player,
      all.map((at) => faults[at]),
      initial,
    ).map(({ at, differences }) => ({ at: all[at], differences })),
    ...doubtful.flatMap((at) => states.map((differences) => ({ at, differences }))),
  ].map((trial) => ({ ...trial, fault: faults[trial.at] }));
}

/** Where a fault gives X it fits whatever the part did, but it must surely give some failure. */
async function rank(
  run: LoggedRun,
  faults: readonly Injection[],
  suspects: readonly number[],
  doubtful: readonly number[],
): Promise<Ranking['classes']> {
  const { player, table, log, failingBits, deadline } = run;
  const { machine, sinks } = player;
  const trials = trialsOf(player, faults, suspects, doubtful);
  const lanes = new ErrorLister(machine, trials.length);
  lanes.load(machine.initial, trials, false);
  lanes.setVector(emptyCube(machine.inputs.length));
  const [explained, contradicted, isSure] = [0, 1, 2].map(() => new Uint32Array(trials.length));
  const digests = new Digests(trials.length);

  for (const frame of player.framesOf(table.waveform(log.cycles, log.isMeasured))) {
    for (const change of frame.changes) lanes.setInput(pinOf(change), valueOf(change));
    lanes.step(() => undefined);
    if (frame.compares.length === 0) continue;
    const cycle = frame.label as number;
    const response = lanes.response();
    const wrongly = frame.compares.find((one) => response[pinOf(one)] === 1 - valueOf(one));
    if (wrongly !== undefined) {
      const name = quote(table.outputs[sinks.indexOf(pinOf(wrongly))]);
      const cause = `cycle ${cycle} expects ${valueOf(wrongly)} at ${name}, which the design does not give.`;
      throw new InputError(`${cause} Is the table for another version of it?`, {
        file: table.file,
      });
    }
    const failing = new Set(Array.from(log.failures.get(cycle) ?? [], (output) => sinks[output]));
    digests.nextBlock();
    lanes.forEachError((sink, first, wrong, unknown) => {
      const fails = failing.has(sink);
      forEachBit(fails ? wrong | unknown : wrong, 0, (bit) => {
        (fails ? explained : contradicted)[first + bit]++;
        if (fails && (wrong >> bit) & 1) isSure[first + bit] = 1;
        digests.add(first + bit, sink, 0, 1);
      });
    });
    if (!deadline.wantsPause) continue;
    run.onCycle(cycle);
    await deadline.pause();
    deadline.signal?.throwIfAborted();
  }

  const matches = trials.map((_, nth) => matchOf(explained[nth], contradicted[nth], failingBits));
  const bestOfFault = new Map<number, number>();
  trials.forEach(({ at }, nth) => {
    const other = bestOfFault.get(at);
    if (isSure[nth] && (other === undefined || bestFirst(matches[nth], matches[other]) < 0))
      bestOfFault.set(at, nth);
  });
  return digests
    .split(bestOfFault.values())
    .map((alike) => ({ targets: alike.map((nth) => trials[nth].at), ...matches[alike[0]] }))
    .sort(bestFirst);
}
