import type { Crosscheck } from '../../crosscheck/results.js';
import {
  chooseSequenceAdapters,
  compareSequences,
  fuzzSequences,
} from '../../crosscheck/sequential.js';
import { type ScanOptions, ScanPlan } from '../../protocol/pattern/scan-plan.js';
import { assemblyOf, type Circuit, circuitOfAssembly } from '../../workflows/circuit.js';
import { startWork } from '../../workflows/resolve.js';
import { type ComparisonOptions, type Fuzzing, isFuzzing, shapeOf } from './subject.js';

/** @internal With generated circuits, the counts are over all of them and `circuit` is the last. */
export interface SequenceComparison extends Crosscheck {
  readonly circuit: Circuit;
  readonly scan: ScanOptions;
  readonly circuits?: number;
}

/** @internal `crosscheck` without full scan, on a given circuit or on generated ones. */
export async function compareSequenceEngines(
  subject: Circuit | Fuzzing,
  options: ComparisonOptions,
): Promise<SequenceComparison> {
  const { settings, deadline } = startWork('crosscheck', options);
  const adapters = chooseSequenceAdapters(options.engines);
  const panel = { adapters, settings, deadline, onProgress: options.onProgress };
  const about = (plan: ScanPlan): Pick<SequenceComparison, 'circuit' | 'scan'> => ({
    circuit: circuitOfAssembly(plan.assembly),
    scan: plan.options,
  });
  if (isFuzzing(subject)) {
    const { plan, ...result } = await fuzzSequences(
      subject.count,
      shapeOf(subject),
      options,
      panel,
    );
    return { ...result, ...about(plan) };
  }
  const plan = new ScanPlan(assemblyOf(subject), options);
  return { ...(await compareSequences(plan, options.faults, panel)), ...about(plan) };
}
