/** The stages of a run, in the order in which they are reported. */
export const STAGES = [
  'fault list',
  'families',
  'ranking',
  'set-up',
  'one path',
  'cut windows',
  'shared miter',
  'sweeping',
  'whole miter',
  'invariants',
  'classic engine',
  'secondary targets',
  'fill and simulation',
  'mutation',
  'probing',
  'climbing',
  'waiting',
  'pruning',
  'maximal compaction',
  'final simulation',
  'shifts',
  'reasons',
  'other',
] as const;

export type Stage = (typeof STAGES)[number];

/** What one phase of a run, or one rung of the ladder of SAT problems, cost and achieved. */
export interface StageStatistics {
  readonly stage: Stage;
  /** On the calling thread. These add up to the length of the run. */
  readonly seconds: number;
  /** On all other threads together. */
  readonly workerSeconds: number;
  readonly calls: number;
  readonly conflicts: number;
  /** The calls that ended in a test, or in simulation the targets that it detected. */
  readonly tests: number;
  /** The targets proved untestable. */
  readonly proofs: number;
}

type Figures = { -readonly [Name in Exclude<keyof StageStatistics, 'stage'>]: number };
type Counts = Partial<Pick<Figures, 'conflicts' | 'tests' | 'proofs'>>;

/** One thread's account of its time. It works as a lap timer, so no second counts twice. */
export class Statistics {
  private readonly stages = new Map<Stage, Figures>();
  private lapStart = performance.now();

  /** Charges the time since the previous lap to the stage. */
  lap(stage: Stage, counts: Counts = {}): void {
    const now = performance.now();
    const figures = this.count(stage, counts);
    figures.seconds += (now - this.lapStart) / 1000;
    figures.calls++;
    this.lapStart = now;
  }

  /** The same for a call of a solver. */
  lapSearch(stage: Stage, conflicts: number, verdict: string): void {
    const [tests, proofs] = [Number(verdict === 'detected'), Number(verdict === 'untestable')];
    this.lap(stage, { conflicts, tests, proofs });
  }

  /** Returns the figures so far, and starts again from nothing. */
  take(): StageStatistics[] {
    const rows = STAGES.flatMap((stage) => {
      const figures = this.stages.get(stage);
      return figures ? [{ stage, ...figures }] : [];
    });
    this.stages.clear();
    return rows;
  }

  addWorker(rows: readonly StageStatistics[]): void {
    for (const row of rows) {
      const figures = this.count(row.stage, row);
      figures.workerSeconds += row.seconds;
      figures.calls += row.calls;
    }
  }

  private count(stage: Stage, { conflicts = 0, tests = 0, proofs = 0 }: Counts): Figures {
    let figures = this.stages.get(stage);
    if (!figures) {
      figures = { seconds: 0, workerSeconds: 0, calls: 0, conflicts: 0, tests: 0, proofs: 0 };
      this.stages.set(stage, figures);
    }
    figures.conflicts += conflicts;
    figures.tests += tests;
    figures.proofs += proofs;
    return figures;
  }
}
