// Where captures of several cycles join the flow. The scan graph cannot simulate them.
import type { Injection } from '../../../encodings/target.js';
import type { FaultModel } from '../../models/model.js';
import {
  type Columns,
  isLongCapture,
  type Pattern,
  type Test,
} from '../../protocol/pattern/pattern.js';
import type { PlayableTest, ScanChip } from '../../protocol/shifting/scan-chip.js';
import { InputError } from '../../support/errors.js';
import type { Work } from './run.js';

/**
 * What `confirmVerdicts` is to play. If `mayAdd`, and the design has flip-flops outside its chains,
 * `tests` first gains captures of several cycles for the faults that have no pattern.
 */
export const withLongCaptures =
  (model: FaultModel, tests: Test[], work: Work, mayAdd = true) =>
  async (scanChip: ScanChip, missed: readonly Injection[]): Promise<PlayableTest> => {
    const adds = mayAdd && scanChip.hasUnscanned;
    if (missed.length === 0 || !(adds || tests.some(isLongCapture)))
      return scanChip.playable(tests);
    const { LongCaptures } = await import('../captures/long-captures.js');
    const captures = new LongCaptures(scanChip, missed, work);
    await captures.credit(tests);
    if (adds) await captures.extend(tests, model.shifts?.()?.disturbance().faults);
    return Object.assign(scanChip.playable(tests), { promising: captures.promising });
  };

/**
 * By their places among the patterns: the captures of several cycles, each with the response of the fault-free chip.
 * @throws InputError unless a tester can apply them.
 */
export async function answerLongCaptures(
  model: FaultModel,
  patterns: readonly Pattern[],
): Promise<Map<number, Test>> {
  const places = [...patterns.keys()].filter((at) => isLongCapture(patterns[at]));
  if (places.length === 0) return new Map();
  const scanChip = model.shifts?.()?.scanChip;
  if (!scanChip?.takesLongCaptures)
    throw new InputError(
      'a capture of several cycles is only for stuck-at faults, in a design with plain scan chains. Leave those patterns out.',
    );
  const { answer } = await import('../../protocol/shifting/answers.js');
  const tests = answer(scanChip, patterns.filter(isLongCapture));
  return new Map(places.map((at, nth) => [at, tests[nth]]));
}

/** A capture of several cycles keeps its place in the set as its first cycle, with nothing compared. */
export const forScanGraph = (pattern: Pattern, { outputs, flipFlops }: Columns): Pattern =>
  isLongCapture(pattern)
    ? { stimulus: pattern.stimulus, response: 'x'.repeat(outputs.length + flipFlops.length) }
    : pattern;
