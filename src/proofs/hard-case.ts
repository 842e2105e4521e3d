import type { GateGraph } from '../../encodings/graph.js';
import type { Target } from '../../encodings/target.js';
import type { Contradiction } from '../atpg/invariants/induction.js';
import type { VariableNames } from '../models/faults/variables.js';
import { formatCertificate, type ProofTexts } from './certificate.js';
import type { Prover } from './prover.js';

/** One case of a fault, which no quick search has refuted. */
export interface HardCase {
  readonly graph: GateGraph;
  readonly variables: VariableNames;
  readonly target: Target;
  readonly heading: readonly string[];
  /** This thread's, for the graph. */
  prover(): Prover;
}

/** Invariants are shared, so a worker only says that a case needs one, and leaves the proof to this thread. */
export type ProofAnswer = { readonly texts: ProofTexts } | Contradiction | 'induction' | 'aborted';

export async function proveCase({
  prover,
  target,
  heading,
  variables,
}: Omit<HardCase, 'graph'>): Promise<ProofAnswer> {
  const found = await prover().refute(target);
  if (!found) return 'aborted';
  return 'axioms' in found ? { texts: formatCertificate(heading, found, variables) } : found;
}
