export { planSelfTest } from '../workflows/bist.js';
export { formatScanDef, formatSdc } from '../workflows/place-and-route.js';
export { insertScan } from '../workflows/scan.js';
export { insertTestPoints } from '../workflows/test-points.js';
export { trimRedundancy } from '../workflows/trim.js';

export type { BistOptions, BistSummary, SelfTest } from '../workflows/bist.js';
export type { ScanInsertion } from '../workflows/scan.js';
export type { PointOptions, TestPoint, WithTestPoints } from '../workflows/test-points.js';
