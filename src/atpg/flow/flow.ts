import { reduceGraph } from '../../circuit/reduced-graph.js';
import { type Vector, X } from '../../circuit/vector.js';
import { FaultSimulator } from '../../simulation/fault-simulator.js';
import { Grader, inBlocks, UNDETECTED } from '../../simulation/grade.js';
import { runPass } from './pass.js';
import type { Run } from './run.js';

export interface Generated {
  readonly stimuli: readonly Vector[];
  readonly responses: readonly Vector[];
  /** By target: the first pattern that detects it, or `UNDETECTED`. */
  readonly firstDetection: Int32Array;
  /** By target: how many different patterns detect it, up to the number wanted. */
  readonly detections: Uint8Array;
  /** By target: 1 if it is proved to have no test. */
  readonly untestable: Uint8Array;
  /** By target, if several detections are wanted: 1 if it is proved to have no further test. */
  readonly exhausted?: Uint8Array;
  readonly lowerBound?: number;
  readonly stoppedBy: 'signal' | 'time-limit' | undefined;
}

/**
 * The whole flow. `kept` are patterns that stay, as they are, at the head of the set. What counts
 * as detected is decided by simulating the final patterns.
 */
export async function generate(given: Run, kept: readonly Vector[] = []): Promise<Generated> {
  // The classic algorithms work on the circuit as it is drawn.
  const run =
    given.settings.engine === 'sat'
      ? { ...given, ...reduceGraph(given.graph, given.targets) }
      : given;
  const { targets, settings, deadline } = run;
  const simulator = simulatorFor(run, kept);
  const first = await runPass(run, simulator, new Grader(simulator).addAll(kept).remaining);
  let patterns = [...kept, ...first.patterns];
  let exhausted: Uint8Array | undefined;
  if (settings.detects > 1) {
    const repeater = new (await import('./n-detect.js')).Repeater(run, simulator, patterns);
    await repeater.complete(async (chosen, seed) => {
      return (await runPass({ ...run, settings: { ...settings, seed } }, simulator, chosen))
        .patterns;
    });
    patterns = [...patterns, ...repeater.added];
    exhausted = repeater.exhausted;
  }
  const stoppedBy = deadline.reason;

  const firstPrunable = settings.compact === 'none' ? Infinity : kept.length;
  const graded =
    first.firstDetection && kept.length === 0 && settings.detects === 1
      ? withResponses(simulator, patterns, first.firstDetection)
      : grade(run, simulator, patterns, firstPrunable);
  run.statistics?.lap('final simulation');
  const untestable = new Uint8Array(targets.injections.length);
  for (const target of first.untestable) {
    if (graded.detections[target] > 0)
      throw new Error('a pattern detects a fault that was refuted');
    untestable[target] = 1;
  }
  return { ...graded, untestable, exhausted, lowerBound: first.lowerBound, stoppedBy };
}

type Graded = Pick<Generated, 'stimuli' | 'responses' | 'firstDetection' | 'detections'>;

/** What the patterns detect. None is dropped. */
export const regrade = (run: Run, stimuli: readonly Vector[]): Graded =>
  grade(run, simulatorFor(run, stimuli), stimuli, Infinity);

function simulatorFor({ graph, targets, settings }: Run, given: readonly Vector[]): FaultSimulator {
  const hasX = settings.fill === 'x' || given.some((vector) => vector.includes(X));
  return new FaultSimulator(graph, targets, hasX);
}

function withResponses(
  simulator: FaultSimulator,
  stimuli: readonly Vector[],
  firstDetection: Int32Array,
): Graded {
  const responses = [...inBlocks(stimuli)].flatMap((block) => {
    simulator.load(block);
    return simulator.responses(block.length);
  });
  const detections = new Uint8Array(firstDetection.length);
  for (let at = 0; at < detections.length; at++)
    if (firstDetection[at] !== UNDETECTED) detections[at] = 1;
  return { stimuli, responses, firstDetection, detections };
}

/** Simulates the patterns in order. From `firstPrunable` on, drops each that adds nothing. */
function grade(
  { settings }: Run,
  simulator: FaultSimulator,
  stimuli: readonly Vector[],
  firstPrunable: number,
): Graded {
  const grader = new Grader(simulator, settings.detects);
  const responses = [...inBlocks(stimuli)].flatMap((block) => {
    grader.add(block);
    return simulator.responses(block.length);
  });
  const stays = (_: unknown, pattern: number): boolean =>
    pattern < firstPrunable || grader.useful[pattern];
  let kept = 0;
  const newPlace = stimuli.map((stimulus, pattern) =>
    stays(stimulus, pattern) ? kept++ : UNDETECTED,
  );
  return {
    stimuli: stimuli.filter(stays),
    responses: responses.filter(stays),
    firstDetection: grader.firstDetection.map((at) => (at === UNDETECTED ? at : newPlace[at])),
    detections: grader.counts,
  };
}
