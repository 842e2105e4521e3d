export { formatPatterns, parsePatterns, parseTest, patternWriter } from '../workflows/patterns.js';
export { wrongColumns } from '../workflows/results.js';

export type { GivenTest } from '../workflows/given-test.js';
export type { PatternFormat } from '../workflows/patterns.js';
export type { Pattern } from '../protocol/pattern/pattern.js';
