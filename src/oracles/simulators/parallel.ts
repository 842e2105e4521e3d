import { lineCount } from '../../../encodings/graph.js';
import { injection } from '../../../encodings/target.js';
import { type Algebra, simulateRails } from './rails.js';
import type { ClassicSimulator } from './simulator.js';

/** Bit 0 of a word is the good circuit, and each other bit a faulty one. */
const FAULTS_PER_PASS = 31;

/** Parallel-fault simulation: a machine word holds one signal of many circuits. */
export const parallel: ClassicSimulator = (graph, live) =>
  function* (stimulus, sinks) {
    const faults = [...live];
    const masks = new Int32Array(2 * lineCount(graph));
    const words: Algebra<number> = {
      constant: (value) => (value ? ~0 : 0),
      all: (inputs) => inputs.reduce((a, b) => a & b),
      any: (inputs) => inputs.reduce((a, b) => a | b),
      insert(line, [zero, one]) {
        const [atZero, atOne] = [masks[injection(line, 0)], masks[injection(line, 1)]];
        return [(zero & ~atOne) | atZero, (one & ~atZero) | atOne];
      },
    };
    for (let first = 0; first < faults.length; first += FAULTS_PER_PASS) {
      const group = faults.slice(first, first + FAULTS_PER_PASS);
      group.forEach((fault, place) => (masks[fault] = 2 << place));
      const values = simulateRails(graph, stimulus, words);
      let opposite = 0;
      for (const [zero, one] of sinks.map((sink) => values[sink])) {
        opposite |= zero & 1 ? one : one & 1 ? zero : 0;
      }
      yield group.filter((fault) => opposite & masks[fault]);
      for (const fault of group) masks[fault] = 0;
    }
  };
