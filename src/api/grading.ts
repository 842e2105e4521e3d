export { gradeTests } from '../workflows/grade.js';

export type { GradeOptions } from '../workflows/options.js';
export type { Grade, WrongResponse } from '../workflows/results.js';
