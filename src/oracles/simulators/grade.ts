import { selectTargets } from '../../../encodings/target.js';
import { parseVector } from '../../circuit/vector.js';
import { gradeAll, type Grading } from '../../simulation/grade-all.js';
import { UNDETECTED } from '../../simulation/grade.js';
import { concurrent } from './concurrent.js';
import { deductive } from './deductive.js';
import { parallel } from './parallel.js';
import { serial } from './serial.js';

export const SIMULATORS = { serial, parallel, deductive, concurrent };
export type SimulatorName = keyof typeof SIMULATORS;

/** `gradeAll` on a textbook simulator, for stuck-at faults: other conditions are not looked at. */
export async function gradeClassically(name: SimulatorName, grading: Grading): Promise<Int32Array> {
  const { graph, targets, stimuli, unobserved, deadline, inspect } = grading;
  // Responses are shown to `inspect` in the kernel, which needs no fault for that.
  const none = selectTargets(targets, new Int32Array());
  if (inspect) await gradeAll({ ...grading, targets: none, jobs: 1, onProgress: undefined });

  const live = new Set(targets.injections);
  const firstDetection = new Map<number, number>();
  const apply = SIMULATORS[name](graph, live);
  for (let pattern = 0; pattern < stimuli.length && live.size > 0; pattern++) {
    const hidden = new Set(unobserved[pattern]);
    const sinks = [...graph.sinks].filter((_, column) => !hidden.has(column));
    const detected = new Set<number>();
    for (const pass of apply(parseVector(stimuli[pattern]), sinks)) {
      for (const fault of pass) detected.add(fault);
      await deadline.pause();
      deadline.signal?.throwIfAborted();
    }
    for (const fault of detected) {
      firstDetection.set(fault, pattern);
      live.delete(fault);
    }
    grading.onProgress?.(pattern + 1, live.size);
  }
  return targets.injections.map((fault) => firstDetection.get(fault) ?? UNDETECTED);
}
