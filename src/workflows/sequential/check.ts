import type { Design } from '../../circuit/compile.js';
import type { Checker, ReadFile } from '../../proofs/checker.js';
import { SequentialChecker } from '../../sequential/proofs/checker.js';
import { type Circuit, assemblyOf } from '../circuit.js';
import { ScanPlan, type ScanOptions } from '../../protocol/pattern/scan-plan.js';

/** @internal The checker for a manifest's scan and reset state, and the design that it is about. */
export function sequentialChecking(
  circuit: Circuit,
  options: ScanOptions,
  readFile: ReadFile,
): { design: Design; checker: Checker; claimed: ScanOptions } {
  const plan = new ScanPlan(assemblyOf(circuit), options);
  const { design, options: claimed } = plan;
  return { design, checker: new SequentialChecker(plan, readFile), claimed };
}
