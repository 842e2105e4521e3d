export { OPTION_SPECS, WRITER_SPECS } from '../workflows/entry-points.js';
export { checkOptions } from '../workflows/resolve.js';

export type { EntryName } from '../workflows/entry-points.js';
export type { ModelOptions } from '../models/table.js';
export type { ScanOptions } from '../protocol/pattern/scan-plan.js';
export type { SearchOptions, TimingOptions } from '../workflows/options.js';
export type { Progress } from '../atpg/flow/fault-status.js';
