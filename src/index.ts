export { crosscheck } from './crosscheck/crosscheck.js';
export { planSelfTest } from './library/bist.js';
export { buildCircuit, formatCircuit, parseCircuit, readCircuit } from './library/circuit.js';
export { checkCertificates } from './library/check.js';
export { diagnose } from './library/diagnose.js';
export { enumerateTests } from './library/enumerate.js';
export { drawExplanation, explainFault } from './library/explain.js';
export { listFaults } from './library/faults.js';
export { findTest } from './library/find-test.js';
export { generateTests } from './library/generate.js';
export { gradeTests } from './library/grade.js';
export { mergeShards } from './library/merge.js';
export { formatPatterns, parsePatterns } from './library/patterns.js';
export { proveUntestable } from './library/prove.js';
export { insertScan } from './library/scan.js';
export { insertTestPoints } from './library/test-points.js';
export { trimRedundancy } from './library/trim.js';
export { InputError } from './support/errors.js';

export type { Progress } from './atpg/ledger.js';
export type { GateKind } from './circuit/netlist.js';
export type { CrosscheckOptions } from './crosscheck/crosscheck.js';
export type { Crosscheck, Disagreement } from './crosscheck/results.js';
export type { Pattern } from './formats/patterns.js';
export type { BistOptions, SelfTest } from './library/bist.js';
export type {
  Circuit,
  CircuitDescription,
  GateDescription,
  ParseOptions,
} from './library/circuit.js';
export type { DiagnoseOptions, Diagnosis } from './library/diagnose.js';
export type { Explanation } from './library/explain.js';
export type { TestResult } from './library/find-test.js';
export type { Grade } from './library/grade.js';
export type { ReadOptions } from './library/load.node.js';
export type { TestSet } from './library/test-set.js';
export type { GenerateOptions, GradeOptions, SearchOptions } from './library/options.js';
export type { PointOptions, WithTestPoints } from './library/test-points.js';
