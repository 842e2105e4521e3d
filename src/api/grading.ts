export { gradeDumps } from '../workflows/dumps/grade.js';
export { gradeTests } from '../workflows/grade.js';

export type { DumpMismatch, DumpSummary } from '../report/results.js';
export type { GradeDumpOptions } from '../workflows/dumps/grade.js';
export type { DumpOptions } from '../workflows/dumps/play-all.js';
export type { Dump } from '../workflows/dumps/source.js';
export type { GradeOptions } from '../workflows/options.js';
export type { Grade, WrongResponse } from '../workflows/results.js';
export { type Breach, describeBreach } from '../protocol/mission/watch.js';
