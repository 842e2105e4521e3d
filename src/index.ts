export { planSelfTest } from './workflows/bist.js';
export { checkCertificates } from './workflows/check.js';
export { buildCircuit, formatCircuit, parseCircuit, readCircuit } from './workflows/circuit.js';
export { formatCnf } from './workflows/cnf.js';
export { auditResults } from './api/crosscheck/audit.js';
export { crosscheck } from './api/crosscheck/crosscheck.js';
export { diagnose } from './workflows/diagnose.js';
export { buildDictionary } from './workflows/dictionary.js';
export { enumerateTests } from './workflows/enumerate.js';
export { drawExplanation, explainFault } from './workflows/explain.js';
export { equivalentFaults, listFaults, parseFault } from './workflows/faults.js';
export { findTest } from './workflows/find-test.js';
export { generateTests } from './workflows/generate.js';
export { gradeTests } from './workflows/grade.js';
export { inspectCircuit } from './workflows/info.js';
export { parseFaultList } from './workflows/lists.js';
export { mergeShards } from './workflows/merge.js';
export { formatPatterns, parsePatterns } from './workflows/patterns.js';
export { proveUntestable } from './workflows/prove.js';
export { formatReport } from './workflows/report.js';
export { insertScan } from './workflows/scan.js';
export { insertTestPoints } from './workflows/test-points.js';
export { measureTestability } from './workflows/testability.js';
export { trimRedundancy } from './workflows/trim.js';
export { InputError } from './support/errors.js';

export type { BistOptions, SelfTest } from './workflows/bist.js';
export type {
  Circuit,
  CircuitDescription,
  GateDescription,
  ParseOptions,
} from './workflows/circuit.js';
export type { CrosscheckOptions } from './api/crosscheck/crosscheck.js';
export type { Audit, Crosscheck, Disagreement } from './api/crosscheck/types.js';
export type { DiagnoseOptions, Diagnosis } from './workflows/diagnose.js';
export type { Dictionary } from './workflows/dictionary.js';
export type { Explanation } from './workflows/explain.js';
export type { ParsedFault } from './workflows/faults.js';
export type { TestResult } from './workflows/find-test.js';
export type { CircuitInfo } from './workflows/info.js';
export type { ListedFault } from './workflows/lists.js';
export type { ReadOptions } from './workflows/load.node.js';
export type { GenerateOptions, GradeOptions, SearchOptions } from './workflows/options.js';
export type { Grade, TestSet } from './workflows/results.js';
export type { PointOptions, WithTestPoints } from './workflows/test-points.js';
export type { Testability } from './workflows/testability.js';
export type { FaultClass } from './support/fault-classes.js';
export type { GateKind, Pattern, Progress, StageStatistics } from './workflows/types.js';
