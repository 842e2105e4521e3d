export {
  buildCircuit,
  circuitLines,
  formatCircuit,
  forSequences,
  parseCircuit,
  readCircuit,
} from '../workflows/circuit.js';
export { describeCircuit, scannedIn } from '../workflows/describe.js';

export type { Circuit, ParseOptions, WriteOptions } from '../workflows/circuit.js';
export type { CircuitDescription, GateDescription } from '../circuit/description.js';
export type { GateKind } from '../circuit/netlist.js';
export type { ReadOptions } from '../workflows/load.node.js';
export type { Restrictions } from '../protocol/assemble.js';
