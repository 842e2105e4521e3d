export { formatCnf } from '../workflows/cnf.js';
export { enumerateTests, listTests } from '../workflows/enumerate.js';
export { chooseFaults, equivalentFaults, listFaults, parseFault } from '../workflows/faults.js';
export { findTest } from '../workflows/find-test.js';

export type { ListingCounts, ListingOptions } from '../workflows/enumerate.js';
export type { ParsedFault } from '../workflows/faults.js';
export type { TestResult } from '../workflows/find-test.js';
export type { FaultClass } from '../support/fault-classes.js';
