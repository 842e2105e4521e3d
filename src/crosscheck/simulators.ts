import { type Circuit, designOf } from '../workflows/circuit.js';
import { gradeTests } from '../workflows/grade.js';
import type { GradeOptions } from '../workflows/options.js';
import type { Settings } from '../atpg/options.js';
import { X } from '../circuit/vector.js';
import { ColumnMap } from '../protocol/pattern/columns.js';
import type { Pattern } from '../protocol/pattern/pattern.js';
import type { FaultResult } from '../report/results.js';
import { LANES } from '../simulation/lanes.js';
import type { Random } from '../support/random.js';
import { MOST_DISAGREEMENTS_KEPT } from './results.js';

/** More X bits test the three-valued rules harder, but let fewer faults be detected. */
const ONE_BIT_IN_X = 8;

export interface SimulatorCounts {
  readonly simulator: Settings['simulator'];
  /** Summed over the sets of patterns. */
  detections: number;
  disagreements: number;
}

/** A pattern that detects a fault for one of a simulator and the kernel, but not for the other. */
export interface Difference {
  readonly simulator: string;
  readonly fault: string;
  readonly stimulus: string;
  readonly detectedBy: string;
}

/** Two sets, since the kernel is built twice: for two values, and for three. */
export function randomSets(circuit: Circuit, random: Random): Pattern[][] {
  const design = designOf(circuit);
  const columns = new ColumnMap(design);
  const set = (bit: () => number): Pattern[] =>
    Array.from({ length: LANES }, () => ({
      stimulus: columns.stimulus(Uint8Array.from({ length: design.graph.sourceCount }, bit)),
    }));
  return [
    set(() => random.below(2)),
    set(() => (random.below(ONE_BIT_IN_X) === 0 ? X : random.below(2))),
  ];
}

/** Holds simulators against the kernel: for each fault they must name the same first pattern. */
export class SimulatorTrial {
  /** The kernel's come first. */
  readonly counts: SimulatorCounts[];
  readonly differences: Difference[] = [];
  faults = 0;
  patterns = 0;

  constructor(simulators: readonly Settings['simulator'][]) {
    const names = new Set(['kernel' as const, ...simulators]);
    this.counts = [...names].map((simulator) => ({ simulator, detections: 0, disagreements: 0 }));
  }

  /** A circuit that the signal cuts short counts for nothing. */
  async add(circuit: Circuit, sets: readonly Pattern[][], options: GradeOptions): Promise<void> {
    const graded = [];
    for (const patterns of sets) {
      const grades = [];
      for (const { simulator } of this.counts) {
        grades.push((await gradeTests(circuit, patterns, { ...options, simulator })).faults);
      }
      graded.push({ patterns, grades });
    }
    this.faults += graded[0].grades[0].length;
    for (const { patterns, grades } of graded) this.judge(patterns, grades);
  }

  /** `grades` has the results of each simulator, in the order of `counts`. */
  judge(patterns: readonly Pattern[], grades: readonly (readonly FaultResult[])[]): void {
    this.patterns += patterns.length;
    this.counts.forEach((counts, at) => {
      grades[at].forEach(({ fault, pattern: own = Infinity }, index) => {
        const { pattern: kernels = Infinity } = grades[0][index];
        if (own !== Infinity) counts.detections++;
        if (own === kernels) return;
        counts.disagreements++;
        if (this.differences.length === MOST_DISAGREEMENTS_KEPT) return;
        const { simulator } = counts;
        const { stimulus } = patterns[Math.min(own, kernels) - 1];
        const detectedBy = own < kernels ? simulator : 'kernel';
        this.differences.push({ simulator, fault, stimulus, detectedBy });
      });
    });
  }
}
