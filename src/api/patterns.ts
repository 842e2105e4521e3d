export { formatPatterns, parsePatterns, patternWriter } from '../workflows/patterns.js';
export { wrongColumns } from '../workflows/results.js';

export type { PatternFormat } from '../workflows/patterns.js';
export type { Pattern } from '../protocol/pattern/pattern.js';
