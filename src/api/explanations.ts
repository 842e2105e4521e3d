export { describeExplanation, drawExplanation, explainFault } from '../workflows/explain.js';
export { traceSearch } from '../workflows/trace.js';

export type { Explanation } from '../explain/explanation.js';
