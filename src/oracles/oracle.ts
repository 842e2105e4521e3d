import type { Gate } from '../../encodings/graph.js';
import type { Injection, Target } from '../../encodings/target.js';
import type { Vector } from '../circuit/vector.js';

/** A net's value without and with the fault: each 0, 1 or `X`. */
export interface NetValue {
  readonly gate: Gate;
  readonly good: number;
  readonly faulty: number;
}

export type TraceAction =
  | 'activation'
  | 'primitive cube'
  | 'propagation cube'
  | 'objective'
  | 'decision'
  | 'implication'
  | 'sensitization'
  | 'known frontier'
  | 'conflict'
  | 'backtrack';

export interface TraceStep {
  readonly action: TraceAction;
  /** The nets that the step changed. For an objective, the values that are wanted. */
  readonly assignments: readonly NetValue[];
  /** The frontiers are given once a step's implications are complete. */
  readonly dFrontier?: readonly Gate[];
  /** Absent if the algorithm implies forwards only. */
  readonly jFrontier?: readonly Gate[];
}

export interface OracleLimits {
  /** The most backtracks for this fault. May be `Infinity`. */
  readonly backtracks: number;
  /** The most sources in a cone that is tested exhaustively. */
  readonly coneWidth?: number;
  /** Polled now and then. Once it says yes, the fault is aborted. */
  readonly shouldStop?: () => boolean;
  readonly trace?: (step: TraceStep) => void;
}

/** A cube detects its fault under three-valued simulation. `untestable` is always proved. */
export type OracleResult = (
  | { readonly verdict: 'detected'; readonly cube: Vector }
  | { readonly verdict: 'untestable' | 'aborted' }
) & { readonly decisions: number; readonly backtracks: number };

export type OracleVerdict = OracleResult['verdict'];

/** A structural algorithm, made for one circuit, that decides one stuck-at fault at a time. */
export interface Oracle {
  solve(fault: Injection, limits: OracleLimits): OracleResult;
}

/** The same for any target, and so for every fault model. */
export interface TargetOracle {
  solve(target: Target, limits: OracleLimits): OracleResult;
}
