import fc from 'fast-check';
import { type Circuit, formatCircuit } from '../workflows/circuit.js';
import { InputError } from '../support/errors.js';
import { type CircuitShape, resolveShape } from '../generate/shape.js';

export interface CheckOptions extends CircuitShape {
  /** How many circuits to try. Default 200. */
  readonly numRuns?: number;
  /** Repeats a run. Default: fast-check's global seed, or else a new one each time. */
  readonly seed?: number;
}

/** What a ready property rejects with. The message shows all of this, and what went wrong. */
export class PropertyFailure extends Error {
  override readonly name = 'PropertyFailure';
  /** The smallest failing circuit that shrinking found. */
  declare readonly circuit: Circuit;
  /** Absent if no one fault is to blame. */
  declare readonly fault?: string;
  declare readonly seed: number;
}

export interface Flaw {
  readonly problem: string;
  readonly fault?: string;
  readonly cause?: unknown;
}

export const threw = (cause: unknown): Flaw => ({ problem: `it threw ${String(cause)}`, cause });

/** Every stimulus is simulated, so the work doubles with each. */
const MOST_SOURCES = 16;

/** Looks for a flaw in generated cases, and throws the smallest that has one. */
export async function check<Case extends { circuit: Circuit }>(
  subject: string,
  cases: (shape: CircuitShape) => fc.Arbitrary<Case>,
  { numRuns = 200, seed, ...shape }: CheckOptions,
  findFlaw: (given: Case) => Promise<Flaw | undefined>,
): Promise<void> {
  const { maxInputs, maxFlipFlops } = resolveShape(shape);
  if (maxInputs + maxFlipFlops > MOST_SOURCES) {
    throw new InputError(`maxInputs and maxFlipFlops may add up to ${MOST_SOURCES} at most.`);
  }
  if (!Number.isInteger(numRuns) || numRuns < 1) {
    throw new InputError('numRuns takes a whole number, 1 or more.');
  }
  let smallest: (Flaw & Case) | undefined;
  const holds = async (given: Case): Promise<boolean> => {
    const flaw = await findFlaw(given).catch(threw);
    if (flaw) smallest = { ...flaw, ...given };
    return !flaw;
  };
  const parameters = { numRuns, ...(seed !== undefined && { seed }) };
  const run = await fc.check(fc.asyncProperty(cases(shape), holds), parameters);
  if (!run.failed) return;
  if (!smallest) throw new Error(fc.defaultReportMessage(run));

  const { circuit, fault, problem, cause } = smallest;
  const message = [
    `The ${subject} is wrong${fault === undefined ? '' : ` about ${fault}`}: ${problem}`,
    formatCircuit(circuit).trimEnd(),
    `Shrunk from circuit ${run.numRuns} of ${numRuns}. Repeat it with { seed: ${run.seed} }.`,
  ].join('\n\n');
  // Not enumerable, or runners would print the circuit a second time, as data.
  throw Object.defineProperties(new PropertyFailure(message, cause ? { cause } : {}), {
    circuit: { value: circuit },
    fault: { value: fault },
    seed: { value: run.seed },
  });
}
