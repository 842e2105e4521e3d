import { OPTIONS, type Settings } from '../../atpg/options.js';
import {
  type Difference,
  randomSets,
  type SimulatorCounts,
  SimulatorTrial,
} from '../../crosscheck/simulators.js';
import type { Pattern } from '../../protocol/pattern/pattern.js';
import { InputError } from '../../support/errors.js';
import { Random } from '../../support/random.js';
import { suggest } from '../../support/suggest.js';
import { quote } from '../../support/wording.js';
import { randomCircuit } from '../../generate/random-circuit.js';
import type { Circuit } from '../../workflows/circuit.js';
import { startWork } from '../../workflows/resolve.js';
import { type ComparisonOptions, type Fuzzing, isFuzzing, shapeOf } from './subject.js';

/** Timers take no longer delay. */
const LONGEST_MILLISECONDS = 2 ** 31 - 1;

/** @internal */
export interface SimulatorComparison {
  readonly circuits: number;
  readonly faults: number;
  readonly patterns: number;
  readonly disagreements: number;
  readonly simulators: readonly SimulatorCounts[];
  readonly evidence: readonly Difference[];
  /** The generated circuit that the evidence is about. */
  readonly bench?: string;
  readonly stoppedBy?: 'signal' | 'time-limit';
}

/** @internal Holds textbook simulators against the kernel, on these patterns or on random ones. */
export async function compareSimulators(
  subject: Circuit | Fuzzing,
  names: readonly string[],
  patterns: Pattern[] | undefined,
  options: ComparisonOptions,
): Promise<SimulatorComparison> {
  const trial = new SimulatorTrial(chooseSimulators(names));
  const { settings, deadline } = startWork('simulators', options);
  const random = new Random(settings.seed);
  const total = isFuzzing(subject) ? subject.count : 1;
  const timeout = AbortSignal.timeout(
    Math.min(Math.ceil(1000 * settings.timeLimit), LONGEST_MILLISECONDS),
  );
  const signal = AbortSignal.any([options.signal ?? [], timeout].flat());
  const grading = { collapse: settings.collapse, faults: options.faults, signal };
  let circuit: Circuit | undefined;
  let circuits = 0;
  try {
    for (; circuits < total && trial.differences.length === 0; circuits++) {
      options.onProgress?.(circuits, total);
      await deadline.pause();
      circuit = isFuzzing(subject) ? randomCircuit(shapeOf(subject), random) : subject;
      await trial.add(circuit, patterns ? [patterns] : randomSets(circuit, random), grading);
    }
  } catch (error) {
    if (error !== signal.reason) throw error;
  }
  const isCutShort = circuits < total && trial.differences.length === 0;
  const disagreements = trial.counts.reduce((sum, counts) => sum + counts.disagreements, 0);
  return {
    circuits,
    faults: trial.faults,
    patterns: trial.patterns,
    disagreements,
    simulators: trial.counts,
    evidence: trial.differences,
    bench: isFuzzing(subject) && disagreements > 0 ? String(circuit) : undefined,
    stoppedBy: isCutShort ? (deadline.reason ?? 'time-limit') : undefined,
  };
}

function chooseSimulators(names: readonly string[]): Settings['simulator'][] {
  const classic = OPTIONS.simulator.choices.filter((name) => name !== 'kernel');
  return names.flatMap((name) => {
    const chosen = classic.filter((known) => [known, 'all'].includes(name.trim()));
    if (chosen.length > 0) return chosen;
    const remedy = suggest(name, classic, `Use all, or ${classic.join(', ')}.`);
    throw new InputError(
      `there is no simulator ${quote(name)} to hold against the kernel. ${remedy}`,
    );
  });
}
