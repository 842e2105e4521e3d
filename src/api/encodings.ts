export { encodeMiter } from '../workflows/clauses/miter.js';
export { SatSolver } from '../workflows/clauses/sat-solver.js';
export { encodeSequentialMiter } from '../workflows/clauses/sequential-miter.js';
export { encodeTimeFrames } from '../workflows/clauses/time-frames.js';

export type { CircuitCnf, VariableMeaning } from '../workflows/clauses/circuit-cnf.js';
export type { Cnf } from '../workflows/clauses/formulas.js';
export type { Miter } from '../workflows/clauses/miter.js';
export type { SolveOptions, SolveResult } from '../workflows/clauses/sat-solver.js';
export type { SequentialMiter } from '../workflows/clauses/sequential-miter.js';
export type { TimeFrameOptions } from '../workflows/clauses/time-frames.js';
