import type { Vector } from '../circuit/vector.js';
import { FaultSimulator } from '../simulation/fault-simulator.js';
import { Grader, inBlocks, UNDETECTED } from '../simulation/grade.js';
import { Status } from './ledger.js';
import { tryRandomPatterns } from './random-patterns.js';
import type { Run } from './run.js';
import { targetFaults } from './targeting.js';

export interface Generated {
  readonly stimuli: readonly Vector[];
  readonly responses: readonly Vector[];
  /** By target: the first pattern that detects it, or `UNDETECTED`. */
  readonly firstDetection: Int32Array;
  /** By target: 1 if it is proved to have no test. */
  readonly untestable: Uint8Array;
  readonly stoppedBy: 'signal' | 'time-limit' | undefined;
}

/** The whole flow. What counts as detected is decided by simulating the final patterns. */
export async function generate(run: Run): Promise<Generated> {
  const { graph, targets, settings, deadline } = run;
  const simulator = new FaultSimulator(graph, targets, settings.fill === 'x');
  const findPatterns = settings.engine === 'random' ? tryRandomPatterns : targetFaults;
  const ledger = await findPatterns(run, simulator);
  const stoppedBy = ledger.undecided.length > 0 ? deadline.reason : undefined;

  // Late patterns, made for what was left, often cover all that an early one did.
  const prune = settings.compact !== 'none';
  const patterns = prune
    ? grade(simulator, ledger.patterns.toReversed(), true).stimuli.toReversed()
    : ledger.patterns;
  const graded = grade(simulator, patterns, prune);

  const untestable = ledger.statuses.map((status) => Number(status === Status.Untestable));
  if (untestable.some((proved, target) => proved && graded.firstDetection[target] !== UNDETECTED)) {
    throw new Error(`a pattern detects a fault that the ${settings.solver} solver refuted`);
  }
  return { ...graded, untestable, stoppedBy };
}

/** Simulates the patterns in order. With `prune`, drops each that detects nothing new. */
function grade(
  simulator: FaultSimulator,
  stimuli: readonly Vector[],
  prune: boolean,
): Pick<Generated, 'stimuli' | 'responses' | 'firstDetection'> {
  const grader = new Grader(simulator);
  const responses = [...inBlocks(stimuli)].flatMap((block) => {
    grader.add(block);
    return block.map((_, lane) => simulator.response(lane));
  });
  const { firstDetection } = grader;
  if (!prune) return { stimuli, responses, firstDetection };

  const useful = new Uint8Array(stimuli.length);
  for (const pattern of firstDetection) if (pattern !== UNDETECTED) useful[pattern] = 1;
  let kept = 0;
  const newPlace = Int32Array.from(useful, (isUseful) => (isUseful ? kept++ : UNDETECTED));
  return {
    stimuli: stimuli.filter((_, pattern) => useful[pattern]),
    responses: responses.filter((_, pattern) => useful[pattern]),
    firstDetection: firstDetection.map((at) => (at === UNDETECTED ? at : newPlace[at])),
  };
}
