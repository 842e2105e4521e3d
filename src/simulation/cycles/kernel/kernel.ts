// AssemblyScript: simulates a machine over time. src/simulation/cycles/program.ts makes the tables.
export {
  allocate,
  reserveForces,
  setGates,
  setHasNoX,
  setPorts,
  setRules,
  setSlots,
  settle,
  workDone,
} from './gates';
export { errorsListed, listErrors, reserveDifferences, setEdge, setGroups, step } from './groups';
export { follow, playGood, setStretch, stoppedAt } from './stretch';
