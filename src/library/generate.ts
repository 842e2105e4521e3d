import { generate } from '../atpg/flow.js';
import { resolveOptions } from '../atpg/options.js';
import { formatVector } from '../circuit/vector.js';
import { lowerFaults } from '../faults/stuck-at.js';
import type { Pattern } from '../formats/patterns.js';
import { type AtpgCounts, atpgCounts, tally } from '../report/summary.js';
import type { FaultResult } from '../report/writers.js';
import { UNDETECTED } from '../simulation/grade.js';
import { Deadline } from '../support/deadline.js';
import { type Circuit, designOf } from './circuit.js';
import { chooseFaults, describeFaults } from './faults.js';
import type { GenerateOptions } from './options.js';

export interface AtpgSummary extends AtpgCounts {
  readonly circuit: string;
  /** The same counts over the uncollapsed list. Absent if the faults were given by name. */
  readonly full?: AtpgCounts;
  readonly patterns: number;
  /** Present if the run ended early. */
  readonly stoppedBy?: 'signal' | 'time-limit';
}

export interface TestSet {
  readonly summary: AtpgSummary;
  readonly patterns: readonly Required<Pattern>[];
  readonly faults: readonly FaultResult<'detected' | 'untestable' | 'aborted'>[];
}

/**
 * Generates a compact test set. Each fault ends `detected` (simulation of the patterns shows it),
 * `untestable` (proved) or `aborted` (a budget, the time limit or the signal cut it short).
 */
export async function generateTests(
  circuit: Circuit,
  options: GenerateOptions = {},
): Promise<TestSet> {
  const design = designOf(circuit);
  const settings = resolveOptions(options, ['faults', 'signal', 'onProgress']);
  const deadline = new Deadline(options.signal, settings.timeLimit);
  const list = chooseFaults(design, settings.collapse, options.faults);
  const { graph } = design;
  const { stimuli, responses, firstDetection, untestable, stoppedBy } = await generate({
    graph,
    targets: lowerFaults(graph, list.faults),
    settings,
    deadline,
    onProgress: options.onProgress,
  });

  const isDetected = (index: number): boolean => firstDetection[index] !== UNDETECTED;
  const isUntestable = (index: number): boolean => untestable[index] === 1;
  let faults: TestSet['faults'] | undefined;
  return {
    summary: {
      circuit: circuit.name,
      ...tally(list, (count) => atpgCounts(count, isDetected, isUntestable)),
      patterns: stimuli.length,
      ...(stoppedBy && { stoppedBy }),
    },
    patterns: stimuli.map((stimulus, index) => ({
      stimulus: formatVector(stimulus),
      response: formatVector(responses[index]),
    })),
    get faults() {
      return (faults ??= describeFaults(design, list, firstDetection, (index) =>
        isUntestable(index) ? 'untestable' : 'aborted',
      ));
    },
  };
}
