export { diagnose } from '../workflows/diagnose.js';
export { buildDictionary } from '../workflows/dictionary.js';

export type { Candidate, DiagnoseOptions, Diagnosis } from '../workflows/diagnose.js';
export type { Dictionary } from '../workflows/dictionary.js';
