import { gateOfLine } from '../../../encodings/graph.js';
import { injectedLine, type Injection } from '../../../encodings/target.js';
import { X } from '../../circuit/vector.js';
import type { Chip } from '../../machine/chip.js';
import { playTrials, type FaultTrial } from '../../machine/trials.js';
import { pinOf, valueOf } from '../../machine/waveform.js';
import { LANES } from '../../simulation/lanes.js';
import { type Faulty, LaneMachine } from '../../simulation/cycles/lane-machine.js';
import type { Deadline } from '../../support/deadline.js';
import type { Disturbance } from './disturbance.js';
import type { PlayableTest, ScanChip } from './scan-chip.js';

/** A fault of the chip, and the pattern that detects it in the scan graph, if one does. */
export interface Suspect {
  readonly fault: Injection;
  readonly credited?: number;
}

/** In gates simulated, for each of the two ways to play. The chain test and a first round are extra. */
const WORK_FOR_PLAYING = 100_000_000;
/** More fill a round with fewer passes over the fault-free machine, but try more in vain. */
const MOST_GROUPS = 8;
/** With its bypasses open, a chip's machine can have sixty copies of each gate. */
const MOST_GATES_WITH_EVERY_CLOCK = 3000;

/**
 * By fault that makes the test fail from every power-up state: the number of a pattern that shows
 * it, or 0 for the chain test.
 */
export async function findFailures(
  test: PlayableTest,
  suspects: readonly Suspect[],
  scanChip: ScanChip,
  disturbance: Disturbance,
  deadline: Deadline,
): Promise<Map<Injection, number>> {
  const { chip } = scanChip;
  if (suspects.length === 0) return new Map();
  if (test.bypassed) {
    const { opening, test: smaller } = test.bypassed;
    const some = (opens: boolean): Suspect[] =>
      suspects.filter(({ fault }) => opening.has(fault) === opens);
    const failures = await findFailures(smaller, some(false), scanChip, disturbance, deadline);
    if (some(true).length === 0 || chip.graph.gateCount > MOST_GATES_WITH_EVERY_CLOCK)
      return failures;
    const whole = { ...test, bypassed: undefined };
    return new Map([
      ...failures,
      ...(await findFailures(whole, some(true), scanChip, disturbance, deadline)),
    ]);
  }
  const places = new Map(chip.bits.map((bit, at) => [bit, at]));
  const { kept } = disturbance.assumptions;
  const unscanned = unscannedInReach(chip, scanChip.scannedBits(), suspects).filter(
    (bit) => !kept.has(chip.bits[bit]),
  );
  const faults = suspects.map(({ fault }) => {
    const cells = test.beginsWithChainTest ? disturbance.cellsInDoubt(fault) : [];
    const inDoubt = [
      ...new Set([...unscanned, ...cells.map((cell) => places.get(cell) as number)]),
    ];
    return { fault, differences: inDoubt.map((bit) => 4 * bit + X) };
  });
  // A fault that can spoil the set-up has to be there from the first cycle on.
  const { ofSetup } = disturbance;
  const early = faults.filter(({ fault }) => ofSetup.has(fault));
  const later = faults.filter(({ fault }) => !ofSetup.has(fault));
  const failures = new Map([
    ...(await playFromStart(test, later, deadline)),
    ...(await playFromStart({ ...test, beginsWithChainTest: false }, early, deadline)),
  ]);
  await playApart(test, suspects, failures, deadline);
  return failures;
}

/** The bits outside the chains that a fault or a wrong load can have changed. */
function unscannedInReach(
  chip: Chip,
  scanned: readonly number[],
  suspects: readonly Suspect[],
): number[] {
  const isScanned = new Set(scanned);
  const reached = chip.reachOf([
    ...scanned.map((bit) => chip.bits[bit].state),
    ...suspects.map(({ fault }) => gateOfLine(chip.graph, injectedLine(fault))),
  ]);
  return [...chip.bits.keys()].filter(
    (bit) => !isScanned.has(bit) && reached[chip.bits[bit].state],
  );
}

/**
 * Three values alone would leave a disturbed chain X for ever. But a chip that gets the first load
 * of the chain test wrong fails anyway. So the faults start only after that load, from what a chip
 * that passes it must hold, with their `differences`.
 */
async function playFromStart(
  { machine, whole, beginsWithChainTest, patterns }: PlayableTest,
  faults: readonly Faulty[],
  deadline: Deadline,
): Promise<Map<Injection, number>> {
  const failures = new Map<Injection, number>();
  if (!whole || faults.length === 0) return failures;
  const lanes = new LaneMachine(machine, faults.length);
  let isLoading = beginsWithChainTest;
  lanes.load(
    machine.initial,
    isLoading ? [] : faults.map((one) => ({ ...one, differences: [] })),
    false,
  );
  for (const { changes, compares, label = 0 } of whole()) {
    if (isLoading && compares.length > 0) {
      lanes.load(lanes.goodState(), faults, false);
      isLoading = false;
    }
    const isSpent = label > 0 && patterns > 0 && lanes.work > WORK_FOR_PLAYING;
    if (isSpent || failures.size === faults.length || deadline.passed) break;
    for (const change of changes) lanes.setInput(pinOf(change), valueOf(change));
    lanes.step((group, lane) => failures.set(faults[LANES * group + lane].fault, label));
    if (deadline.wantsPause) await deadline.pause();
  }
  return failures;
}

/** Adds what single patterns show. Each fault's credited one is tried first. */
async function playApart(
  { machine, patterns, framesOf }: PlayableTest,
  suspects: readonly Suspect[],
  failures: Map<Injection, number>,
  deadline: Deadline,
): Promise<void> {
  const isOpen = ({ fault }: Suspect): boolean => !failures.has(fault);
  let open = suspects.filter(isOpen);
  if (patterns === 0 || open.length === 0) return;
  const groupWork = machine.graph.gateCount * framesOf(0).length;
  const groups = Math.max(1, Math.min(MOST_GROUPS, WORK_FOR_PLAYING / groupWork / MOST_GROUPS));
  for (let [next, work] = [0, 0]; open.length > 0 && next < patterns && work < WORK_FOR_PLAYING;) {
    const isFirst = work === 0;
    const share = Math.floor((LANES * groups) / open.length) - Number(isFirst);
    const end = Math.min(patterns, next + Math.min(LANES / 2, Math.max(1, share)));
    const common = Array.from({ length: end - next }, (_, nth) => next + nth);
    const trials = open.flatMap(({ fault, credited }) => {
      const chosen = new Set([...(isFirst && credited !== undefined ? [credited] : []), ...common]);
      return Array.from(chosen, (stretch): FaultTrial => ({ fault, stretch }));
    });
    const shown = await playTrials(machine, trials, framesOf, deadline);
    for (const trial of trials)
      if (shown.has(trial) && isOpen(trial)) failures.set(trial.fault, trial.stretch + 1);
    work += groupWork * (1 + trials.length / LANES);
    [next, open] = [end, open.filter(isOpen)];
  }
}
