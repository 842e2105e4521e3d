export { diagnose } from '../workflows/diagnose.js';
export { diagnoseLog } from '../workflows/diagnose-log.js';
export { buildDictionary } from '../workflows/dictionary.js';

export type { Candidate, DiagnoseOptions, Diagnosis } from '../workflows/diagnose.js';
export type { Dictionary } from '../workflows/dictionary.js';
