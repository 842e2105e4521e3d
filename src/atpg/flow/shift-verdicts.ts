// A verdict of the scan graph does not hold for a fault that can disturb a shift or a clock.
// Nor does its proof for one that may show through what the shifts leave outside the chains.
import type { Injection } from '../../../encodings/target.js';
import { type FaultModel, mayShowInShifts, playedAs } from '../../models/model.js';
import type { PlayableTest, ScanChip } from '../../protocol/shifting/scan-chip.js';
import { UNDETECTED } from '../../simulation/grade.js';
import { Deadline } from '../../support/deadline.js';
import { findRedundant } from './reasons.js';
import type { Work } from './run.js';

/** By a fault's place in the list. */
export interface ScanVerdicts {
  /** The pattern that gets the credit, or `UNDETECTED`. */
  readonly firstDetection: Int32Array;
  /** 1 for a fault that the chain test shows. */
  readonly shifted?: Uint8Array;
  readonly untestable?: Uint8Array;
  /** Whether the test has patterns that the scan graph has not simulated. */
  readonly hasLongCaptures?: boolean;
}

export type Confirmed<Verdicts> = Verdicts &
  ScanVerdicts & { readonly unsettled: readonly number[] };

/**
 * Such a fault is detected if the machine shows it, and untestable if it is redundant with nothing
 * held and every pin observed. `unsettled` has the places of the others. `test` is asked for the
 * patterns, or for another tool's way of applying them, only if some fault needs them. It is told
 * which faults of the chip have no pattern yet.
 */
export async function confirmVerdicts<Verdicts extends ScanVerdicts>(
  { model, list: { faults } }: { model: FaultModel; list: { faults: Int32Array } },
  verdicts: Verdicts,
  test: (scanChip: ScanChip, missed: Injection[]) => PlayableTest | Promise<PlayableTest>,
  work: Work,
): Promise<Confirmed<Verdicts>> {
  const suspects: number[] = [];
  for (let at = 0; model.disturbsShifts && at < faults.length; at++) {
    if (verdicts.shifted?.[at]) continue;
    const isRefuted = verdicts.untestable?.[at];
    const isMissed = verdicts.hasLongCaptures && verdicts.firstDetection[at] === UNDETECTED;
    const isSuspect = isRefuted
      ? mayShowInShifts(model, faults[at])
      : isMissed || model.disturbsShifts(faults[at]);
    if (isSuspect) suspects.push(at);
  }
  if (suspects.length === 0) return { ...verdicts, unsettled: [] };
  const firstDetection = verdicts.firstDetection.slice();
  const shifted = verdicts.shifted?.slice() ?? new Uint8Array(faults.length);
  const untestable = verdicts.untestable?.slice();
  const refuted = suspects.filter((at) => untestable?.[at]);
  const redundant = new Set(await findRedundant(model, faults, refuted, work));

  // The machine holds one line, so a bridge or a custom fault keeps the test that the graph gave it.
  const single: number[] = [];
  const held: Injection[] = [];
  for (const at of suspects.filter((one) => !redundant.has(one))) {
    const played = playedAs(model, faults[at]);
    if (played !== undefined) {
      single.push(at);
      held.push(played);
    } else if (model.stuckTwinOf) firstDetection[at] = UNDETECTED;
  }
  const shifts = model.shifts?.();
  if (shifts && single.length > 0) {
    const onChip = held.map((fault) => shifts.onChip(fault));
    const isMissed = (nth: number): boolean => firstDetection[single[nth]] === UNDETECTED;
    const playable = await test(
      shifts.scanChip,
      onChip.filter((_, nth) => isMissed(nth)),
    );
    const candidates = onChip.map((fault, nth) => ({
      fault,
      credited: isMissed(nth) ? playable.promising?.get(fault) : firstDetection[single[nth]],
    }));
    // A time limit ends the search, and not the count of what its patterns detect.
    const deadline = new Deadline(work.deadline.signal);
    const { findFailures } = await import('../../protocol/shifting/failures.js');
    const failures = await findFailures(
      playable,
      candidates,
      shifts.scanChip,
      shifts.disturbance(),
      deadline,
    );
    single.forEach((at, nth) => {
      const label = failures.get(candidates[nth].fault);
      shifted[at] = Number(label === 0);
      firstDetection[at] = label ? label - 1 : UNDETECTED;
    });
  }
  if (untestable) for (const at of suspects) untestable[at] = Number(redundant.has(at));
  const unsettled = suspects.filter(
    (at) => !shifted[at] && firstDetection[at] === UNDETECTED && !redundant.has(at),
  );
  return { ...verdicts, firstDetection, shifted, ...(untestable && { untestable }), unsettled };
}
