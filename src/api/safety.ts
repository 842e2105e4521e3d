export { describeSafety, safetyReportLines } from '../safety/report.js';
export { classifyFaults } from '../workflows/safety/classify.js';
export { explainSafety } from '../workflows/safety/explain.js';

export type { SafetyResults } from '../safety/results.js';
export type { Safety, SafetyOptions } from '../workflows/safety/classify.js';
export type { SafetyExplanation } from '../workflows/safety/explain.js';
