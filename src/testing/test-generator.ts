import type { Circuit } from '../workflows/circuit.js';

export type Awaitable<T> = T | PromiseLike<T>;

/**
 * Answers for one fault with a stimulus of `0`, `1` and `x` (inputs, then flip-flops), with
 * `'untestable'` or with `'aborted'`. What `findTest` returns will do too.
 */
export type TestGenerator = (
  circuit: Circuit,
  fault: string,
) => Awaitable<string | { readonly status: string; readonly stimulus?: string }>;

/** The answer as one word: a stimulus, `untestable`, `aborted`, or else nonsense. */
export async function askFor(
  generate: TestGenerator,
  circuit: Circuit,
  fault: string,
): Promise<string> {
  const answer = await generate(circuit, fault);
  if (typeof answer === 'string') return answer;
  const word = answer?.status === 'detected' ? answer.stimulus : answer?.status;
  return typeof word === 'string' ? word : `${typeof answer} (${String(answer)})`;
}
