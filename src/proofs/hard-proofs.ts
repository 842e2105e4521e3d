import type { Work } from '../atpg/flow/run.js';
import { type ProofAnswer, type HardCase, proveCase } from './hard-case.js';
import type { ProofThread } from './thread.node.js';

/** Proofs that are done by then would not repay the start of a worker. */
const MILLISECONDS_ALONE = 300;

/**
 * Gives the cases' answers in order. Each goes to whichever thread is free, which changes no answer.
 * `caseAt` makes a case only when it is due, as a custom fault has a graph of its own.
 */
export async function* proveHardCases(
  count: number,
  caseAt: (index: number) => HardCase,
  work: Work,
): AsyncGenerator<ProofAnswer> {
  const { deadline, settings } = work;
  const answers: (ProofAnswer | undefined)[] = [];
  const asked: Promise<ProofAnswer | undefined>[] = [];
  let next = 0;

  async function proveHere(index: number): Promise<ProofAnswer> {
    await deadline.pause();
    return deadline.passed ? 'aborted' : proveCase(caseAt(index));
  }

  async function keepBusy(thread: ProofThread): Promise<void> {
    while (next < count && !deadline.passed) {
      const index = next++;
      answers[index] = await (asked[index] = thread.prove(caseAt(index)));
      if (!answers[index]) return;
    }
  }

  const hasThreads = count > 1 && settings.jobs > 1 && globalThis.process?.versions?.node;
  const helpers = hasThreads ? await import('./thread.node.js') : undefined;
  let threads: ProofThread[] = [];
  const timer = setTimeout(() => {
    threads = helpers?.startProofThreads(count - next, work) ?? [];
    threads.forEach(keepBusy);
  }, MILLISECONDS_ALONE);
  try {
    for (let due = 0; due < count; due++) {
      while (!answers[due] && next < count) {
        const index = next++;
        answers[index] = await proveHere(index);
      }
      yield answers[due] ?? (await asked[due]) ?? (await proveHere(due));
    }
  } finally {
    clearTimeout(timer);
    for (const thread of threads) thread.end();
  }
}
