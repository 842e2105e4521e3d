export { describeRecognised, inspectCircuit } from '../workflows/info.js';
export { measureTestability } from '../workflows/testability.js';

export type { CircuitInfo } from '../workflows/info.js';
export type { Testability } from '../workflows/testability.js';
export { formatProtocol } from '../workflows/procedure-file.js';
