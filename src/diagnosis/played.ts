// The scan graph cannot say what a fault on a clock or a scan path does. The machine plays those.
import type { Injection } from '../../encodings/target.js';
import { X } from '../circuit/vector.js';
import { playTrials } from '../machine/trials.js';
import { pinOf, valueOf } from '../machine/waveform.js';
import { withFault } from '../machine/with-fault.js';
import type { Test } from '../protocol/pattern/pattern.js';
import type { PlayableTest, ScanChip } from '../protocol/shifting/scan-chip.js';
import { LaneMachine } from '../simulation/cycles/lane-machine.js';
import { LANES } from '../simulation/lanes.js';
import type { Deadline } from '../support/deadline.js';

/** In gates simulated. It decides on how many failing patterns the suspects are screened. */
const WORK_FOR_SCREENING = 20_000_000;

/** A pattern with its fault-free response, and what the part gave where that is known. */
export interface PlayedOutcome extends Test {
  readonly observed: string;
}

/**
 * The faults of the chip that give just what the part gave, and surely give some of its failures.
 * Where a fault makes a bit unknown, it fits whatever the part did. If a fault is known to fit
 * already, others are looked for only where that is cheap.
 */
export async function findPlayedFits(
  scanChip: ScanChip,
  suspects: readonly Injection[],
  outcomes: readonly PlayedOutcome[],
  isExplained: boolean,
  deadline: Deadline,
): Promise<Set<Injection>> {
  const worstFirst = outcomes
    .map((outcome) => ({ outcome, count: onlyBits(outcome, true).replaceAll('x', '').length }))
    .sort((a, b) => b.count - a.count);
  const playable = (responseOf: (outcome: PlayedOutcome) => string): PlayableTest =>
    scanChip.playable(
      worstFirst.map(({ outcome }) => ({ ...outcome, response: responseOf(outcome) })),
    );
  const [failing, passing] = [true, false].map((fails) => playable((one) => onlyBits(one, fails)));
  const { machine } = failing;
  const work = machine.graph.gateCount * failing.framesOf(0).length * (suspects.length / LANES);
  if (isExplained && work > WORK_FOR_SCREENING) return new Set();
  const screens = [...worstFirst.keys()]
    .filter((at) => worstFirst[at].count > 0)
    .slice(0, Math.max(1, WORK_FOR_SCREENING / work));
  const lanes = new LaneMachine(machine, 0);
  const shownBy = async (test: PlayableTest, faults: Injection[]): Promise<Set<Injection>> => {
    const trials = faults.flatMap((fault) => screens.map((stretch) => ({ fault, stretch })));
    const shown = await playTrials(lanes, trials, test, deadline);
    return new Set(Array.from(shown, ({ fault }) => fault));
  };
  const fits = await shownBy(failing, [...suspects]);
  for (const fault of await shownBy(passing, [...fits])) fits.delete(fault);
  const observed = playable((outcome) => outcome.observed);
  for (const fault of fits) if (await contradicts(observed, fault, deadline)) fits.delete(fault);
  return fits;
}

/** The response with only the bits that the part fails, or only those that it passes. */
const onlyBits = ({ response, observed }: PlayedOutcome, fails: boolean): string =>
  Array.from(observed, (bit, at) =>
    bit !== 'x' && (bit !== response[at]) === fails ? response[at] : 'x',
  ).join('');

/** Whether the faulty chip surely gives another value than the test expects somewhere. */
async function contradicts(
  { machine, patterns, framesOf }: PlayableTest,
  fault: Injection,
  deadline: Deadline,
): Promise<boolean> {
  const lanes = new LaneMachine(withFault(machine, fault), 0);
  for (let first = 0; first < patterns; first += LANES) {
    const count = Math.min(LANES, patterns - first);
    const block = Array.from({ length: count }, (_, lane) => framesOf(first + lane));
    lanes.load(machine.initial, [], false);
    lanes.setVector(new Uint8Array(machine.inputs.length).fill(X));
    for (let at = 0; block.some((frames) => at < frames.length); at++) {
      block.forEach((frames, lane) => {
        for (const change of frames[at]?.changes ?? [])
          lanes.setLaneInput(lane, pinOf(change), valueOf(change));
      });
      lanes.step(() => undefined);
      for (const [lane, frames] of block.entries()) {
        const compares = frames[at]?.compares ?? [];
        const response = compares.length > 0 ? lanes.response(lane) : [];
        if (compares.some((one) => response[pinOf(one)] === 1 - valueOf(one))) return true;
      }
      if (deadline.wantsPause) await deadline.pause();
    }
    deadline.signal?.throwIfAborted();
  }
  return false;
}
