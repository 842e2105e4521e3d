import { OPTIONS, type Settings } from '../atpg/options.js';
import { type Difference, randomSets, type SimulatorCounts, SimulatorTrial } from './simulators.js';
import type { Pattern } from '../protocol/pattern/pattern.js';
import { InputError } from '../support/errors.js';
import { Random } from '../support/random.js';
import { suggest } from '../support/suggest.js';
import { quote } from '../support/wording.js';
import type { Circuit } from '../workflows/circuit.js';
import type { FaultOptions, SearchOptions } from '../workflows/options.js';
import { startWork } from '../workflows/resolve.js';
import { fuzz, type FuzzOutcome } from './fuzz.js';
import { type Fuzzing, isFuzzing, shapeOf } from './subject.js';

/** Timers take no longer delay. */
const LONGEST_MILLISECONDS = 2 ** 31 - 1;

export interface SimulatorOptions
  extends
    Pick<FaultOptions, 'collapse' | 'faults' | 'seed'>,
    Pick<SearchOptions, 'timeLimit' | 'signal'> {
  /** Textbook simulators by name. Default `all`. */
  readonly simulators?: readonly string[];
  /** For a given circuit. By default they are random. */
  readonly patterns?: Pattern[];
  /** Counts generated circuits. */
  readonly onProgress?: (done: number, total: number) => void;
}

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

/**
 * Holds textbook fault simulators against the kernel, on a circuit or on generated ones.
 * @throws InputError
 */
export async function compareSimulators(
  subject: Circuit | Fuzzing,
  options: SimulatorOptions = {},
): Promise<SimulatorComparison> {
  const { simulators = ['all'], patterns, onProgress } = options;
  const trial = new SimulatorTrial(chooseSimulators(simulators));
  const { settings, deadline } = startWork('simulators', options);
  const random = new Random(settings.seed);
  const timeout = AbortSignal.timeout(
    Math.min(Math.ceil(1000 * settings.timeLimit), LONGEST_MILLISECONDS),
  );
  const signal = AbortSignal.any([options.signal ?? [], timeout].flat());
  const grading = { collapse: settings.collapse, faults: options.faults, signal };
  async function tryOut(circuit: Circuit): Promise<FuzzOutcome> {
    let isStopped = false;
    try {
      await deadline.pause();
      await trial.add(circuit, patterns ? [patterns] : randomSets(circuit, random), grading);
    } catch (error) {
      if (error !== signal.reason) throw error;
      isStopped = true;
    }
    return { isTroubled: trial.differences.length > 0, isStopped };
  }
  const {
    circuit,
    isStopped,
    circuits = Number(!isStopped),
  } = isFuzzing(subject)
    ? await fuzz(subject.count, shapeOf(subject), { settings, onProgress }, tryOut)
    : { ...(await tryOut(subject)), circuit: subject, circuits: undefined };
  const disagreements = trial.counts.reduce((sum, counts) => sum + counts.disagreements, 0);
  return {
    circuits,
    faults: trial.faults,
    patterns: trial.patterns,
    disagreements,
    simulators: trial.counts,
    evidence: trial.differences,
    bench: isFuzzing(subject) && disagreements > 0 ? String(circuit) : undefined,
    stoppedBy: isStopped && disagreements === 0 ? (deadline.reason ?? 'time-limit') : undefined,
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
