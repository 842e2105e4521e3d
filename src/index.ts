export { buildCircuit, formatCircuit, parseCircuit, readCircuit } from './library/circuit.js';
export { listFaults } from './library/faults.js';
export { findTest } from './library/find-test.js';
export { generateTests } from './library/generate.js';
export { gradeTests } from './library/grade.js';
export { formatPatterns, parsePatterns } from './library/patterns.js';
export { InputError } from './support/errors.js';

export type { Progress } from './atpg/ledger.js';
export type { GateKind } from './circuit/netlist.js';
export type { Pattern } from './formats/patterns.js';
export type { Circuit, CircuitDescription, GateDescription } from './library/circuit.js';
export type { TestResult } from './library/find-test.js';
export type { TestSet } from './library/generate.js';
export type { Grade } from './library/grade.js';
export type { GenerateOptions, GradeOptions, SearchOptions } from './library/options.js';
