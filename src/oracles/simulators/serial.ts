import { driverOfLine } from '../../../encodings/graph.js';
import { injectedLine, injectedValue } from '../../../encodings/target.js';
import { areOpposite, simulate } from '../../simulation/plain.js';
import type { ClassicSimulator } from './simulator.js';

/** One fault at a time: simulate the faulty circuit, and compare it with the good one. */
export const serial: ClassicSimulator = (graph, live) =>
  function* (stimulus, sinks) {
    const good = simulate(graph, stimulus);
    for (const fault of live) {
      if (good[driverOfLine(graph, injectedLine(fault))] === injectedValue(fault)) continue;
      const faulty = simulate(graph, stimulus, fault);
      yield sinks.some((sink) => areOpposite(good[sink], faulty[sink])) ? [fault] : [];
    }
  };
