import type { Shard } from '../report/results.js';
import { groupBy } from '../support/arrays.js';
import type { MissionOptions } from './mission.js';

export const SAFETY_CLASSES = ['safe', 'covered', 'dangerous', 'undecided'] as const;
export type SafetyClass = (typeof SAFETY_CLASSES)[number];

export interface FaultSafety {
  readonly fault: string;
  readonly safety: SafetyClass;
  /** The path of the module that it lies in. Empty at the top. */
  readonly module: string;
  /** For a dangerous fault: the length of the run that shows it. */
  readonly cycles?: number;
  /** For an undecided one. `unknown` means that its effect depends on a black box or another X. */
  readonly reason?: 'budget' | 'unknown';
}

export interface SafetyCounts extends Readonly<Record<SafetyClass, number>> {
  readonly faults: number;
  /** In percent. Both count an undecided fault as dangerous. */
  readonly diagnosticCoverage: number;
  readonly singlePointFaultMetric: number;
}

export interface SafetySummary extends SafetyCounts, MissionOptions {
  readonly circuit: string;
  readonly scan: 'none';
  /** What the classes take for granted, in a few words each. */
  readonly assumed: readonly string[];
  readonly modules: readonly (SafetyCounts & { readonly module: string })[];
  /** If they were asked for: how many safe and covered faults have one. */
  readonly certificates?: number;
  readonly shard?: Shard;
  readonly stoppedBy?: 'signal' | 'time-limit';
}

export interface SafetyResults {
  readonly summary: SafetySummary;
  readonly faults: readonly FaultSafety[];
}

export const METRICS = [
  ['diagnosticCoverage', 'Diagnostic coverage', 'covered / (covered + dangerous + undecided)'],
  ['singlePointFaultMetric', 'Single-point fault metric', '(safe + covered) / faults'],
] as const;

const percent = (part: number, whole: number): number => (whole === 0 ? 100 : (100 * part) / whole);

function count(faults: readonly FaultSafety[]): SafetyCounts {
  const counts = { safe: 0, covered: 0, dangerous: 0, undecided: 0 };
  for (const { safety } of faults) counts[safety]++;
  return {
    ...{ faults: faults.length, ...counts },
    diagnosticCoverage: percent(counts.covered, faults.length - counts.safe),
    singlePointFaultMetric: percent(counts.safe + counts.covered, faults.length),
  };
}

/** The modules with the most faults against them come first. */
export function tally(
  faults: readonly FaultSafety[],
): SafetyCounts & Pick<SafetySummary, 'modules'> {
  const against = ({ dangerous, undecided }: SafetyCounts): number => dangerous + undecided;
  const modules = Array.from(
    groupBy(faults, ({ module }) => module),
    ([module, own]) => ({ module, ...count(own) }),
  );
  return { ...count(faults), modules: modules.sort((a, b) => against(b) - against(a)) };
}
