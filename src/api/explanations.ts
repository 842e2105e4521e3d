export { describeExplanation, drawExplanation, explainFault } from '../workflows/explain.js';
export { dumpSequence, explainSequence } from '../workflows/sequential/explain.js';
export { traceSearch } from '../workflows/trace.js';

export type { Explanation } from '../explain/explanation.js';
export type { SequenceExplanation } from '../explain/sequence/signals.js';
