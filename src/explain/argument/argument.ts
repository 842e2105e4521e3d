import type { Gate } from '../../../encodings/graph.js';
import type { Design } from '../../circuit/compile.js';
import { isInput, userName } from '../names.js';
import { inputsOf, reachOfUnknowns } from '../drawing/neighbours.js';
import type { Projection } from '../projection.js';
import { isSound } from './check.js';
import type { EffectPaths } from './effect-paths.js';
import { GateClaim, claimOf, CONTRADICTION, gateOf, type Inference, type Rule } from './facts.js';
import { gatesOf, type Step } from './steps.js';

/** What a test would have to make true of a net, or of the gate or cell that drives it. */
export interface ArgumentClaim {
  readonly net: string;
  /**
   * A value; or the fault's effect `passes` the gate on its way to an output, `avoids` it, or leaves
   * it `unchanged`.
   */
  readonly is: '0' | '1' | 'x' | 'passes' | 'avoids' | 'unchanged';
  /** Absent for the fault-free circuit, under the second vector if there are two. */
  readonly in?: 'faulty' | 'first';
}

export interface ArgumentStep {
  /**
   * `suppose` opens a case, which ends in `clash` or `cut`, and `refute` concludes its opposite.
   * `solver` stands for a proof that is too long to tell.
   */
  readonly kind:
    | 'excite'
    | 'constant'
    | 'dominate'
    | 'sensitize'
    | 'imply'
    | 'block'
    | 'cancel'
    | 'suppose'
    | 'refute'
    | 'clash'
    | 'cut'
    | 'solver';
  /** How many suppositions are open. */
  readonly depth: number;
  /** The claims of earlier steps that it uses. */
  readonly given: readonly ArgumentClaim[];
  /** Absent for a contradiction. */
  readonly gives?: ArgumentClaim;
  /** The gates and cells whose functions it uses, by the nets that they drive. */
  readonly gates: readonly string[];
  /** For `cancel`: the inputs of the truth table, those that the fault can change and the others. */
  readonly table?: { readonly changed: readonly string[]; readonly others: readonly string[] };
}

/** Steps from "a vector detects the fault" to a contradiction, once for each way to excite it. */
export interface Reasoning {
  /** False if it has a `solver` step. */
  readonly complete: boolean;
  readonly steps: readonly ArgumentStep[];
}

const KINDS: Partial<Record<Rule, ArgumentStep['kind']>> = {
  condition: 'excite',
  gate: 'imply',
  meaning: 'imply',
};

const CLAIMS = ['0', '1', '0', '1', 'passes', 'avoids', 'unchanged', 'x'] as const;

/** The steps in the user's names, once the solver has confirmed each. */
export function tellSteps(
  steps: readonly Step[],
  paths: EffectPaths,
  design: Design,
  projection: Projection,
): ArgumentStep[] {
  const mayBeX = reachOfUnknowns(paths.graph);
  // A gate that a model adds is no part of the design, so it takes the name of what it reads.
  const nameOf = (gate: Gate): string => {
    const [original, [input]] = [projection.originalOf(gate), inputsOf(paths.graph, gate)];
    if (original !== undefined) return userName(design, original);
    return input === undefined ? 'the test set-up' : nameOf(input);
  };
  function claimOfInference({ fact }: Inference): ArgumentClaim {
    const [gate, claim] = [gateOf(fact), claimOf(fact)];
    const original = projection.originalOf(gate);
    const told = { net: nameOf(gate), is: CLAIMS[claim] };
    if (claim === GateClaim.FaultyLow || claim === GateClaim.FaultyHigh)
      return { ...told, in: 'faulty' };
    const isFirst = original !== undefined && projection.copyOf(original) !== gate;
    return isFirst ? { ...told, in: 'first' } : told;
  }

  return steps.map((step) => {
    const { conclusion, given, rule } = step;
    if (rule !== 'suppose' && rule !== 'solver' && !isSound(step, paths, mayBeX))
      throw new Error(`a step of an argument does not follow (${rule})`);
    const isConstant =
      rule === 'gate' &&
      given.length === 0 &&
      ![GateClaim.FaultyLow, GateClaim.FaultyHigh].includes(claimOf(conclusion.fact));
    const { window } = conclusion;
    const inputs = (isChanged: boolean): string[] =>
      (window?.inputs ?? []).filter((input) => paths.includes(input) === isChanged).map(nameOf);
    const gates = projection.gates(gatesOf(step)).filter((gate) => !isInput(design, gate));
    return {
      kind: isConstant ? 'constant' : (KINDS[rule] ?? (rule as ArgumentStep['kind'])),
      depth: conclusion.depth,
      given: given.map(claimOfInference),
      ...(conclusion.fact !== CONTRADICTION && { gives: claimOfInference(conclusion) }),
      gates: [...new Set(gates.map((gate) => userName(design, gate)))],
      ...(window && { table: { changed: inputs(true), others: inputs(false) } }),
    };
  });
}
