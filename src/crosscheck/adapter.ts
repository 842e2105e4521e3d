import type { GateGraph } from '../../encodings/graph.js';
import type { Finding } from '../atpg/engines/engine.js';
import type { Settings } from '../atpg/options.js';
import { isVectorText, parseVector } from '../circuit/vector.js';
import type { Circuit } from '../workflows/circuit.js';
import type { LoweredFaults } from '../models/model.js';
import type { Deadline } from '../support/deadline.js';
import { plural } from '../support/wording.js';
import type { Awaitable } from '../testing/test-generator.js';

/** What every engine is asked. A fault is an index into `names`. */
export interface FaultSet extends LoweredFaults {
  readonly circuit: Circuit;
  readonly names: readonly string[];
  readonly settings: Settings;
  readonly deadline: Deadline;
}

export type Answer = Finding & {
  readonly backtracks?: number;
  /** Present if the cube came by a short cut, and is no claim until simulation confirms it. */
  readonly insist?: () => Promise<Answer>;
};

export type Respondent = (fault: number) => Awaitable<Answer>;

/** An engine, ours or another's, as crosscheck hears it. */
export interface EngineAdapter {
  readonly name: string;
  /** Whether it is handed the circuit as plain gates, which cannot say what is held or unknown. */
  readonly needsPlainGates?: boolean;
  open(faultSet: FaultSet): Awaitable<Respondent>;
}

/** Reads a stimulus, `untestable` or `aborted`. Anything else gives nothing. */
export function readAnswer(word: string, { sourceCount }: GateGraph): Answer | undefined {
  const verdict = word.toLowerCase();
  if (verdict === 'untestable' || verdict === 'aborted') return { verdict };
  if (word.length !== sourceCount || !isVectorText(word)) return undefined;
  return { verdict: 'detected', cube: parseVector(word) };
}

export const answersWanted = ({ sourceCount }: GateGraph): string =>
  `${plural(sourceCount, 'bit')} of 0, 1 or x, 'untestable' or 'aborted'`;

/** An outside engine gave no answers that could be judged. */
export class EngineFailure extends Error {
  constructor(
    readonly kind: 'crash' | 'hang' | 'nonsense',
    message: string,
  ) {
    super(message);
  }
}
