import { condition, withConditions } from '../../../encodings/target.js';
import { decideFault } from '../../atpg/engines/one-fault.js';
import { findReasons } from '../../atpg/flow/reasons.js';
import type { Work } from '../../atpg/flow/run.js';
import type { MonitorRule } from '../../circuit/monitor.js';
import type { Vector } from '../../circuit/vector.js';
import type { FaultModel, LoweredFaults } from '../../models/model.js';

/** A test that the assumptions rule out, and a few of them that suffice to rule out every test. */
export interface IllegalTest {
  readonly rules: readonly MonitorRule[];
  readonly lowering: LoweredFaults;
  readonly found: { readonly cube: Vector; readonly target: number };
}

/** For an untestable fault. Nothing unless the assumptions are the reason. */
export async function blameAssumptions(
  model: FaultModel,
  fault: number,
  work: Work,
): Promise<IllegalTest | undefined> {
  const faults = Int32Array.of(fault);
  const lowering = model.relaxedModels.find(({ cause }) => cause === 'assumption')?.lower(faults);
  if (!lowering || (await findReasons(model, faults, [0], work)).get(0) !== 'assumption') return;
  const found = await decideFault(lowering, work);
  if (found.verdict !== 'detected') return undefined;
  let rules = model.design.assumed;
  for (const rule of model.design.assumed) {
    const others = rules.filter((other) => other !== rule);
    const kept = lowering.frames.flatMap((frame) =>
      others.map(({ sink }) => condition(frame[sink], 1)),
    );
    const targets = withConditions(lowering.targets, kept);
    if ((await decideFault({ ...lowering, targets }, work)).verdict === 'untestable')
      rules = others;
  }
  return { rules, lowering, found };
}
