export { circuits, circuitsWithFault, circuitsWithPatterns } from './arbitraries.js';
export { allTests, detects, simulate } from './reference.js';
export { ALL_FEATURES } from './shape.js';

export type { CircuitShape } from './shape.js';
