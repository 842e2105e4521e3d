export { extendDump } from '../workflows/dumps/extend.js';
export { generateTests } from '../workflows/generate.js';
export { withInputTiming } from '../workflows/input-timing.js';

export type { ExtendedDump, ExtendOptions } from '../workflows/dumps/extend.js';
export type { GenerateOptions } from '../workflows/options.js';
export type { TestSet } from '../workflows/results.js';
export type { StageStatistics } from '../atpg/statistics.js';
