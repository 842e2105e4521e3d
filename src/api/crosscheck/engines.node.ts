import { isPlain } from '../../circuit/compile.js';
import { chooseAdapters, OUTSIDE } from '../../crosscheck/engines.js';
import { fuzz, type FuzzResult } from '../../crosscheck/fuzz.js';
import { minimize, type Reproduction } from '../../crosscheck/minimize.js';
import { inPlainGates, type Question } from '../../crosscheck/plain-copy.js';
import type { CrosscheckSummary } from '../../crosscheck/results.js';
import { type Tool, toolAdapter, toolWords, writeToolInput } from '../../crosscheck/tool.node.js';
import {
  type Examination,
  examine,
  stemFaults,
  type Trouble,
  troublesOf,
} from '../../crosscheck/trouble.js';
import { supports } from '../../models/table.js';
import { Deadline } from '../../support/deadline.js';
import { type Circuit, designOf } from '../../workflows/circuit.js';
import { listFaults } from '../../workflows/faults.js';
import { requireSupport, startWork } from '../../workflows/resolve.js';
import { type ComparisonOptions, type Fuzzing, isFuzzing, shapeOf } from './subject.js';

/** @internal With generated circuits, the counts are over all of them and `circuit` is the last. */
export interface EngineComparison
  extends Examination, Partial<Pick<FuzzResult, 'circuits' | 'seed' | 'shape'>> {
  readonly trouble?: Trouble;
  /** Present if the engines ran on a copy of this circuit in plain gates. */
  readonly original?: Circuit;
  /** Present if there is trouble that a smaller circuit could show. */
  readonly reproduction?: Reproduction & {
    /** Leaves the tool's input in a folder. `words` run the tool on it again. */
    keepInput(): { input: string; words: string[] };
    shrink(seconds: number): Promise<Reproduction & { minimal: boolean }>;
  };
}

/** @internal `crosscheck` with all that the command adds: a tool, generated circuits, shrinking. */
export async function compareEngines(
  subject: Circuit | Fuzzing,
  tool: Tool | undefined,
  { stemsOnly, ...options }: ComparisonOptions,
): Promise<EngineComparison> {
  const { settings, deadline, onWarning } = startWork('crosscheck', options);
  const adapters = chooseAdapters(options.engines, tool && toolAdapter(tool));
  if (stemsOnly) requireSupport(settings, 'outside-engines', '--stems-only');
  const panel = { adapters, settings, deadline, stemsOnly, onProgress: options.onProgress };
  const isStuckAt = supports(settings.model, 'outside-engines');
  const about = (circuit: Circuit, faults = options.faults): Question => ({
    circuit,
    faults: stemsOnly ? stemFaults(circuit) : faults,
  });
  const listed = ({ circuit, faults }: Question): readonly string[] =>
    faults ?? listFaults(circuit, { collapse: settings.collapse });
  const copyOf = (question: Question): Question => {
    const { circuit, faults } = inPlainGates(question.circuit, listed(question), onWarning);
    return about(circuit, faults);
  };
  const ask = ({ circuit, faults }: Question): Promise<Examination> =>
    examine(circuit, faults, panel);

  let question: Question;
  let result: EngineComparison;
  if (isFuzzing(subject)) {
    result = await fuzz(subject.count, shapeOf(subject, tool !== undefined), panel);
    question = about(result.circuit);
  } else {
    const isCopied = tool && isStuckAt && !isPlain(designOf(subject));
    question = isCopied ? copyOf(about(subject)) : about(subject);
    result = { ...(await ask(question)), ...(isCopied && { original: subject }) };
  }
  const [trouble] = troublesOf(result);
  // Shrinking edits gates, and would lose bridges and paths.
  if (!trouble || !isStuckAt) return { ...result, trouble };
  const needsCopy = !isPlain(designOf(question.circuit));
  if (needsCopy) question = copyOf(question);
  const [shown] = needsCopy ? troublesOf(await ask(question)) : [trouble];
  if (!shown) return { ...result, trouble };

  const [circuit, faults] = [question.circuit, listed(question)];
  const found = { circuit, faults, trouble: shown };
  const reproduction: EngineComparison['reproduction'] = {
    ...found,
    keepInput() {
      const input = writeToolInput(circuit, faults, tool);
      return { input, words: toolWords(tool?.command ?? '', input) };
    },
    async shrink(seconds) {
      const limit = new Deadline(options.signal, seconds);
      const smallest = await minimize(found, { adapters, settings, stemsOnly, deadline: limit });
      return { ...smallest, minimal: !limit.passed };
    },
  };
  return { ...result, trouble, reproduction };
}

/** @internal The percentage of the faults on which the outside tool gave a verdict that can be checked. */
export function comparedShare({ engines, faults }: CrosscheckSummary): number | undefined {
  const outside = engines.find(({ engine }) => engine === OUTSIDE);
  return outside && (faults === 0 ? 0 : (100 * (faults - outside.aborted)) / faults);
}

/** @internal How a result's `engine` reads in a sentence. */
export const nameOfEngine = (engine: string): string =>
  engine === OUTSIDE ? 'the outside tool' : engine;
