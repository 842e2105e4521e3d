import { gateOfLine } from '../../../encodings/graph.js';
import { injectedLine, type Injection } from '../../../encodings/target.js';
import { emptyCube, X } from '../../circuit/vector.js';
import type { Chip } from '../../machine/chip.js';
import { playTrials, type FaultTrial } from '../../machine/trials.js';
import { pinOf, valueOf } from '../../machine/waveform.js';
import { LANES } from '../../simulation/lanes.js';
import { type Faulty, LaneMachine } from '../../simulation/cycles/lane-machine.js';
import type { Deadline } from '../../support/deadline.js';
import type { Disturbance } from './disturbance.js';
import { Excerpts, type Parts } from './excerpts.js';
import type { PlayableTest, ScanChip } from './scan-chip.js';

/** A fault of the chip, and the pattern that detects it in the scan graph, if one does. */
export interface Suspect {
  readonly fault: Injection;
  readonly credited?: number;
}

/** In gates simulated, for each of the two ways to play. The chain test and a first round are extra. */
const WORK_FOR_PLAYING = 100_000_000;
/** The most that a first round of whole loads may take after excerpts: about twenty seconds. */
const WORK_FOR_WHOLE_LOADS = 80 * WORK_FOR_PLAYING;
/** More fill a round with fewer passes over the fault-free machine, but try more in vain. */
const MOST_GROUPS = 8;
/** With its bypasses open, a chip's machine can have sixty copies of each gate. */
const MOST_GATES_WITH_EVERY_CLOCK = 3000;

/** Shifts on each side of a capture, or half those of an excerpt of the chain test. Most faults need the fewer. */
const SHIFTS_IN_EXCERPTS = [4, 24];
/** For each fault in a round. */
const FEWEST_EXCERPTS = 4;
/** Beyond the budget, a round of excerpts follows one that has shown this share of its faults. */
const WORTH_ANOTHER_ROUND = 1 / 8;

/**
 * By fault that makes the test fail from every power-up state: the number of a pattern that shows
 * it, or 0 for the chain test. A chip whose chain test takes more than `mostWork` first gets excerpts.
 */
export async function findFailures(
  test: PlayableTest,
  suspects: readonly Suspect[],
  scanChip: ScanChip,
  disturbance: Disturbance,
  deadline: Deadline,
  mostWork = WORK_FOR_PLAYING,
): Promise<Map<Injection, number>> {
  const { chip } = scanChip;
  if (suspects.length === 0) return new Map();
  if (test.bypassed) {
    const { opening, test: smaller } = test.bypassed;
    const some = (opens: boolean): Suspect[] =>
      suspects.filter(({ fault }) => opening.has(fault) === opens);
    const on = (one: PlayableTest, opens: boolean): Promise<Map<Injection, number>> =>
      findFailures(one, some(opens), scanChip, disturbance, deadline, mostWork);
    const failures = await on(smaller, false);
    if (some(true).length === 0 || chip.graph.gateCount > MOST_GATES_WITH_EVERY_CLOCK)
      return failures;
    return new Map([...failures, ...(await on({ ...test, bypassed: undefined }, true))]);
  }
  const { machine, patterns, framesOf, excerptable } = test;
  const lanes = new LaneMachine(machine, suspects.length);
  const failures = new Map<Injection, number>();
  const playing = { lanes, failures, deadline };
  // A fault that can spoil the set-up has to be there from the first cycle on.
  const isEarly = ({ fault }: Suspect): boolean => disturbance.ofSetup.has(fault);
  const [early, later] = [suspects.filter(isEarly), suspects.filter((one) => !isEarly(one))];
  const beginning = (some: readonly Suspect[]): Faulty[] =>
    afterFirstLoad(test, some, scanChip, disturbance);
  let left = later;
  // The chain test takes three loads.
  if (excerptable && 3 * excerptable.tester.length * machine.graph.gateCount > mostWork)
    left = await playExcerpts(
      test,
      new Excerpts(excerptable, scanChip, disturbance),
      later,
      playing,
    );
  else await playFromStart(test, beginning(later), playing);
  await playFromStart({ ...test, beginsWithChainTest: false }, beginning(early), playing);
  await playApart({ count: patterns, framesOf }, [...early, ...left], playing);

  const unshown = later
    .filter(({ fault }) => !failures.has(fault) && disturbance.spansOf(fault).length > 0)
    .slice(0, LANES);
  if (!excerptable || patterns === 0 || unshown.length === 0) return failures;
  const isAffordable = excerptable.tester.length * machine.graph.gateCount < WORK_FOR_PLAYING;
  const reset = isAffordable && new Excerpts(excerptable, scanChip, disturbance).afterReset();
  if (reset)
    await playApart(
      reset,
      unshown.map(({ fault }) => ({ fault })),
      playing,
    );
  return failures;
}

interface Playing {
  readonly lanes: LaneMachine;
  /** What `findFailures` is to return. */
  readonly failures: Map<Injection, number>;
  readonly deadline: Deadline;
}

/**
 * A whole load costs the length of the chains times the size of the chip, and an excerpt only that
 * size. Returns the faults that whole loads may still show.
 */
async function playExcerpts(
  { machine, whole, patterns, framesOf }: PlayableTest,
  excerpts: Excerpts,
  suspects: readonly Suspect[],
  playing: Playing,
): Promise<Suspect[]> {
  const disturbing = suspects.filter(({ fault }) => excerpts.isDisturbing(fault));
  for (const shifts of SHIFTS_IN_EXCERPTS) {
    if (whole) await playApart(excerpts.ofChainTest(2 * shifts), disturbing, playing);
    await playApart(excerpts.ofPatterns(shifts), suspects, playing);
  }
  const left = suspects.filter(
    ({ fault, credited }) =>
      !playing.failures.has(fault) &&
      (excerpts.isDisturbing(fault) ? excerpts.mayLoad(fault) : credited !== undefined),
  );
  if (left.length === 0 || patterns === 0) return [];
  // One pass is the fault-free chip's, and each fault takes two lanes in another.
  const passes = WORK_FOR_WHOLE_LOADS / (machine.graph.gateCount * framesOf(0).length);
  return left.slice(0, (LANES / 2) * Math.max(0, Math.floor(passes) - 1));
}

/** Each fault with X in what it may have changed by then. */
function afterFirstLoad(
  { beginsWithChainTest }: PlayableTest,
  suspects: readonly Suspect[],
  scanChip: ScanChip,
  disturbance: Disturbance,
): Faulty[] {
  if (suspects.length === 0) return [];
  const { chip } = scanChip;
  const places = new Map(chip.bits.map((bit, at) => [bit, at]));
  const unscanned = unscannedInReach(chip, scanChip.scannedBits(), suspects).filter(
    (bit) => !disturbance.assumptions.kept.has(chip.bits[bit]),
  );
  return suspects.map(({ fault }) => {
    const cells = beginsWithChainTest ? disturbance.cellsInDoubt(fault) : [];
    const inDoubt = [...unscanned, ...cells.map((cell) => places.get(cell) as number)];
    return { fault, differences: inDoubt.map((bit) => 4 * bit + X) };
  });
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
  { lanes, failures, deadline }: Playing,
): Promise<void> {
  if (!whole || faults.length === 0) return;
  const [lastWork, mostFailures] = [lanes.work + WORK_FOR_PLAYING, failures.size + faults.length];
  let isLoading = beginsWithChainTest;
  lanes.setVector(emptyCube(machine.inputs.length));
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
    const isSpent = label > 0 && patterns > 0 && lanes.work > lastWork;
    if (isSpent || failures.size === mostFailures || deadline.passed) break;
    for (const change of changes) lanes.setInput(pinOf(change), valueOf(change));
    lanes.step((group, lane) => failures.set(faults[LANES * group + lane].fault, label));
    if (deadline.wantsPause) await deadline.pause();
  }
}

/** Adds what single parts show. Each fault's credited pattern is tried first. */
async function playApart(
  parts: Parts,
  suspects: readonly Suspect[],
  { lanes, failures, deadline }: Playing,
): Promise<void> {
  const { count, first = 0, isChainTest, ends, suits = () => true } = parts;
  const isOpen = ({ fault }: Suspect): boolean => !failures.has(fault);
  let open = suspects.filter(isOpen);
  if (count === 0 || open.length === 0) return;
  const groupWork = lanes.machine.graph.gateCount * parts.framesOf(0).length;
  const groups = Math.max(1, Math.min(MOST_GROUPS, WORK_FOR_PLAYING / groupWork / MOST_GROUPS));
  const [fewest, most] = ends ? [FEWEST_EXCERPTS, LANES] : [1, LANES / 2];
  for (let [next, work] = [0, 0]; open.length > 0 && next < count;) {
    const hasCredited = next === 0 && !isChainTest;
    const share = Math.floor((LANES * groups) / open.length) - Number(hasCredited);
    const end = Math.min(count, next + Math.max(fewest, Math.min(most, share)));
    const common = Array.from({ length: end - next }, (_, nth) => next + nth);
    const trials = open.flatMap(({ fault, credited }) => {
      const own = hasCredited && credited !== undefined ? [credited] : [];
      const chosen = new Set([...own, ...common]);
      return Array.from(chosen, (stretch): FaultTrial => ({ fault, stretch })).filter(suits);
    });
    const shown = await playTrials(lanes, trials, parts, deadline);
    for (const trial of trials)
      if (shown.has(trial) && isOpen(trial))
        failures.set(trial.fault, isChainTest ? 0 : first + trial.stretch + 1);
    work += groupWork * (1 + trials.length / LANES);
    const tried = open.length;
    [next, open] = [end, open.filter(isOpen)];
    const isWorthIt = ends && tried - open.length >= WORTH_ANOTHER_ROUND * tried;
    if (work >= WORK_FOR_PLAYING && !isWorthIt) return;
  }
}
