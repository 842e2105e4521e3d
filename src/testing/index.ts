export {
  circuits,
  circuitsWithFault,
  circuitsWithPatterns,
  machinesWithMonitor,
} from './arbitraries.js';
export { PropertyFailure } from './check.js';
export { adder, counter, decoder, monotoneCircuit, multiplier, parityTree } from './families.js';
export {
  checkFaultCollapser,
  checkFaultSimulator,
  checkTestGenerator,
  checkTransform,
} from './properties.js';
export { allTests, detects, simulate } from './reference.js';
export { ALL_FEATURES } from '../generate/shape.js';

export type { CircuitDescription, GateDescription } from '../circuit/description.js';
export type { Circuit } from '../workflows/circuit.js';
export type { GateKind } from '../circuit/netlist.js';
export type { CheckOptions } from './check.js';
export type { CircuitShape, LogicKind } from '../generate/shape.js';
export type { Awaitable, TestGenerator } from './test-generator.js';
