import type { ScanOptions } from '../protocol/pattern/scan-plan.js';
import { Deadline } from '../support/deadline.js';
import { InputError, needsFullScan } from '../support/errors.js';
import type { TestGenerator } from '../testing/test-generator.js';
import type { Circuit } from '../workflows/circuit.js';
import type { FaultOptions, SearchOptions } from '../workflows/options.js';
import { requireSupport, startWork } from '../workflows/resolve.js';
import type { EngineAdapter } from './adapter.js';
import type { Panel } from './compare.js';
import {
  compareInSequence,
  compareUnderFullScan,
  type PanelResult,
  reproduce,
} from './comparison.js';
import { chooseAdapters, type EngineName, functionAdapter } from './engines.js';
import { minimize, type Reproduction } from './minimize.js';
import type { Crosscheck } from './results.js';
import { type Fuzzing, isFuzzing } from './subject.js';
import { type Tool, toolAdapter, toolWords, writeToolInput } from './tool.node.js';
import { type Trouble, troublesOf } from './trouble.js';

export interface CrosscheckOptions
  extends FaultOptions, ScanOptions, Omit<SearchOptions, 'engine'> {
  /** Default: all but `miter`; with `against`, just `sat`; without full scan, `sat` and `hitec`. */
  readonly engines?: readonly (EngineName | 'hitec')[];
  /**
   * Your own test generator. It appears in the results as `outside`. With it, all engines get a
   * design of cells as a copy in plain gates, and the results have that copy's names and columns.
   */
  readonly against?: TestGenerator;
}

/**
 * Asks several engines for every fault, and simulates every vector. An answer is a disagreement
 * only if a simulation refutes it; an abort is none.
 * @throws InputError
 */
export async function crosscheck(
  circuit: Circuit,
  options: CrosscheckOptions = {},
): Promise<Crosscheck> {
  const { summary, disagreements, failure } = (await runComparison(circuit, options)).comparison;
  if (failure) throw new InputError(failure.message);
  return { summary, disagreements };
}

export interface ComparisonOptions extends Omit<CrosscheckOptions, 'against'> {
  /** Your own test generator: a function, or in Node a program. */
  readonly against?: TestGenerator | Tool;
  /** Asks only for the faults of stems, which is all that many tools can name. */
  readonly stemsOnly?: boolean;
  /** Counts faults, or generated circuits. */
  readonly onProgress?: (done: number, total: number) => void;
}

export interface EngineComparison extends PanelResult {
  /** The first disagreement, or the failure of the outside engine. */
  readonly trouble?: Trouble;
  /** Present if there is trouble that a smaller circuit could show. */
  readonly reproduction?: Reproduction & {
    /** Leaves a program's input in a temporary folder. `words` run the program on it again. */
    keepInput(): { input: string; words: string[] };
    /** `minimal` is false if the seconds ran out first. */
    shrink(seconds: number): Promise<Reproduction & { minimal: boolean }>;
  };
}

/**
 * `crosscheck` for hunting bugs. It also takes generated circuits, as in `{ count: 100 }`, and an
 * outside program. It returns that program's failure, and can shrink the first trouble.
 * @throws InputError
 */
export async function compareEngines(
  subject: Circuit | Fuzzing,
  options: ComparisonOptions = {},
): Promise<EngineComparison> {
  const { against, signal } = options;
  const { comparison, panel } = await runComparison(subject, options);
  const [trouble] = troublesOf(comparison);
  const found = panel && (await reproduce(comparison, options, panel));
  if (!found) return { ...comparison, trouble };
  const tool = typeof against === 'object' ? against : undefined;
  const reproduction: EngineComparison['reproduction'] = {
    ...found,
    keepInput() {
      const input = writeToolInput(found.circuit, found.faults, tool);
      return { input, words: toolWords(tool?.command ?? '', input) };
    },
    async shrink(seconds) {
      const deadline = new Deadline(signal, seconds);
      const smallest = await minimize(found, { ...panel, deadline, onProgress: undefined });
      return { ...smallest, minimal: !deadline.passed };
    },
  };
  return { ...comparison, trouble, reproduction };
}

/** The panel is present under full scan, where a trouble can be tried again. */
async function runComparison(
  subject: Circuit | Fuzzing,
  options: ComparisonOptions,
): Promise<{ comparison: PanelResult; panel?: Panel }> {
  if ('engine' in options) throw new InputError("crosscheck takes a list, as in engines: ['fan'].");
  const { settings, deadline, onWarning } = startWork('crosscheck', options);
  const { engines, against, faults, stemsOnly, onProgress } = options;
  if (faults && (stemsOnly || isFuzzing(subject)))
    throw new InputError('generated circuits and stemsOnly choose the faults. Leave faults out.');
  const work = { settings, deadline, onProgress };
  const { sequence: scan } = settings;
  if (scan && stemsOnly) throw needsFullScan('--stems-only');
  if (scan)
    return { comparison: await compareInSequence(subject, { faults, scan, engines }, work) };
  const adapters = chooseAdapters(engines, outsideAdapter(against));
  if (stemsOnly) requireSupport(settings, 'outside-engines', '--stems-only');
  const panel = { ...work, adapters, stemsOnly };
  return { comparison: await compareUnderFullScan(subject, { faults, onWarning }, panel), panel };
}

function outsideAdapter(against: ComparisonOptions['against']): EngineAdapter | undefined {
  if (against === undefined) return undefined;
  if (typeof against === 'function') return functionAdapter(against);
  if (typeof against?.command === 'string' && against.timeout > 0) return toolAdapter(against);
  throw new InputError(
    'against takes a function of a circuit and a fault, or a program as { command, timeout }.',
  );
}
