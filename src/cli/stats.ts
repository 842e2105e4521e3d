import type { StageStatistics } from '../api/generation.js';
import { table } from '../support/figures.js';
import { grouped } from '../support/wording.js';

type Row = Omit<StageStatistics, 'stage'> & { readonly stage: string };

/** What `--stats` prints: the library's stages, between the two that only the command has. */
export class RunStatistics {
  private readonly start = process.uptime();
  private end = this.start;
  private stages: readonly Row[] = [];

  readonly record = (stages: readonly StageStatistics[]): void => {
    this.stages = stages;
    this.end = process.uptime();
  };

  get rows(): Row[] {
    const step = (stage: string, seconds: number): Row => ({
      stage,
      seconds,
      workerSeconds: 0,
      calls: 1,
      conflicts: 0,
      tests: 0,
      proofs: 0,
    });
    return [
      step('start-up and reading', this.start),
      ...this.stages,
      step('writing', process.uptime() - this.end),
    ];
  }

  get lines(): string[] {
    const count = (value: number): string => (value === 0 ? '' : grouped(value));
    return table([
      ['Stage', 'Seconds', 'In workers', 'Calls', 'Conflicts', 'Tests', 'Proofs'],
      ...this.rows.map(({ stage, seconds, workerSeconds, calls, conflicts, tests, proofs }) => [
        stage,
        seconds.toFixed(2),
        workerSeconds === 0 ? '' : workerSeconds.toFixed(2),
        ...[calls, conflicts, tests, proofs].map(count),
      ]),
    ]);
  }
}
