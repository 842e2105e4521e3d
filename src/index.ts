// The command imports these files one by one, so that it starts only the code that it needs.
export * from './api/circuits.js';
export * from './api/crosscheck.js';
export * from './api/dft.js';
export * from './api/diagnosis.js';
export * from './api/explanations.js';
export * from './api/faults.js';
export * from './api/generation.js';
export * from './api/grading.js';
export * from './api/inspection.js';
export * from './api/lists.js';
export * from './api/options.js';
export * from './api/patterns.js';
export * from './api/proofs.js';
export * from './api/reports.js';
export * from './api/safety.js';
export * from './api/shards.js';
export { InputError } from './support/errors.js';
