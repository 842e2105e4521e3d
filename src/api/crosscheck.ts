export { auditResults } from '../crosscheck/audit-results.js';
export { compareEngines, crosscheck } from '../crosscheck/crosscheck.js';
export { compareSimulators } from '../crosscheck/simulator-comparison.js';

export type { AuditOptions } from '../crosscheck/audit-results.js';
export type { Audit, AuditSummary } from '../crosscheck/audit.js';
export type {
  ComparisonOptions,
  CrosscheckOptions,
  EngineComparison,
} from '../crosscheck/crosscheck.js';
export type { Reproduction } from '../crosscheck/minimize.js';
export type { Crosscheck, CrosscheckSummary, Disagreement } from '../crosscheck/results.js';
export type { SimulatorComparison, SimulatorOptions } from '../crosscheck/simulator-comparison.js';
export type { Fuzzing } from '../crosscheck/subject.js';
export type { Trouble } from '../crosscheck/trouble.js';
