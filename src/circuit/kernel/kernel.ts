// AssemblyScript. The passes over a whole netlist that every run makes once. JavaScript would still
// be cold when they end.
export { scanBench } from './bench';
export { findEquivalents, keepClasses, listFaults, setDesign } from './faults';
export { findLevels, linkFanouts, orderByLevel, wire } from './sorting';
