export { circuits, circuitsWithFault, circuitsWithPatterns } from './arbitraries.js';
export { PropertyFailure } from './check.js';
export { adder, counter, decoder, monotoneCircuit, multiplier, parityTree } from './families.js';
export {
  checkFaultCollapser,
  checkFaultSimulator,
  checkTestGenerator,
  checkTransform,
} from './properties.js';
export { allTests, detects, simulate } from './reference.js';
export { ALL_FEATURES } from './shape.js';

export type { CheckOptions } from './check.js';
export type { CircuitShape } from './shape.js';
export type { TestGenerator } from './test-generator.js';
