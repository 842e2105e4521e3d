import type { Gate, GateGraph } from '../../../encodings/graph.js';
import { isBuffer, visibleIn } from '../drawing/neighbours.js';
import {
  GateClaim,
  claimOf,
  CONTRADICTION,
  gateOf,
  type Inference,
  isStop,
  type Rule,
  supportOf,
} from './facts.js';

/** An inference that is told, with those folded into it that are not, such as the inside of a cell. */
export interface Step {
  readonly conclusion: Inference;
  /** The earlier steps that it uses. For a `refute`, only its supposition. */
  readonly given: readonly Inference[];
  /** The conclusion, and the inferences between it and `given`. */
  readonly inferences: readonly Inference[];
  /** The rule that describes it best. */
  readonly rule: Rule;
}

/** Of the steps that could come next, those earliest in this list go first, so that like ones meet. */
const ORDER: readonly Rule[] = [
  'suppose',
  'condition',
  'dominate',
  'sensitize',
  'gate',
  'meaning',
  'cancel',
  'block',
  'refute',
];

const rankOf = ({ rule }: Step): number =>
  ORDER.includes(rule) ? ORDER.indexOf(rule) : ORDER.length;

/** A derivation in the order of telling. `preamble` is told even if nothing rests on it. */
export function stepsOf(
  contradiction: Inference,
  graph: GateGraph,
  isNet: (gate: Gate) => boolean,
  preamble: readonly Inference[] = [],
): Step[] {
  const support = [...supportOf(contradiction)];
  const crossesBuffer = ({ rule, gate }: Inference): boolean =>
    rule === 'gate' && isBuffer(graph, gate as Gate);
  const endsChain = new Set(support.flatMap((one) => (crossesBuffer(one) ? [] : one.premises)));

  const isVisible = visibleIn(graph, isNet);
  const isBlockedInside = ({ premises }: Inference): boolean =>
    premises.some(
      (one) => !isVisible(gateOf(one.fact)) && (one.rule === 'block' || isBlockedInside(one)),
    );

  function isTold(inference: Inference): boolean {
    const { fact, rule, premises } = inference;
    if (fact === CONTRADICTION) return true;
    if (claimOf(fact) === GateClaim.Passes) return rule !== 'meaning';
    if (isStop(fact))
      return isVisible(gateOf(fact)) && (rule !== 'meaning' || isBlockedInside(inference));
    if (!isNet(gateOf(fact)) || (rule === 'meaning' && premises.length === 0)) return false;
    // Of a chain of buffers and inverters, only the ends are worth telling.
    const isLink = crossesBuffer(inference) && premises.every((one) => isNet(gateOf(one.fact)));
    return !isLink || endsChain.has(inference);
  }

  function fold(conclusion: Inference): Step {
    const { rule, premises } = conclusion;
    if (rule === 'refute')
      return { conclusion, given: [premises[0]], inferences: [conclusion], rule };
    const given = new Set<Inference>();
    const inferences = new Set([conclusion]);
    for (const inference of inferences) {
      for (const premise of inference.premises) (isTold(premise) ? given : inferences).add(premise);
    }
    const uses = (wanted: Rule): boolean => [...inferences].some((one) => one.rule === wanted);
    const hidden = uses('sensitize')
      ? 'sensitize'
      : given.size === 0 && uses('condition')
        ? 'condition'
        : rule;
    return {
      conclusion,
      given: [...given],
      inferences: [...inferences],
      rule:
        rule === 'gate' ? hidden : rule === 'meaning' && isStop(conclusion.fact) ? 'block' : rule,
    };
  }

  /** What must be told before it, outside any supposition that it opens. */
  function needsOf(inference: Inference): readonly Inference[] {
    if (inference.rule !== 'refute') return fold(inference).given;
    const inside = new Set([inference.premises[1]]);
    const outside = new Set<Inference>();
    for (const one of inside) {
      for (const need of needsOf(one)) (need.depth > inference.depth ? inside : outside).add(need);
    }
    return [...outside];
  }

  /** The steps that are taken under the same suppositions as `end`. */
  function tell(end: Inference, first: readonly Inference[]): Step[] {
    const needs = new Map<Inference, Inference[]>();
    const visit = (inference: Inference): void => {
      if (needs.has(inference)) return;
      const own = needsOf(inference).filter(({ depth }) => depth === end.depth);
      own.forEach(visit);
      needs.set(inference, own);
    };
    [...first, end].forEach(visit);
    const waiting = Array.from(needs.keys(), fold).sort((a, b) => rankOf(a) - rankOf(b));
    const told = new Set<Inference>();
    const steps: Step[] = [];
    while (waiting.length > 0) {
      const ready = waiting.findIndex(({ conclusion }) =>
        needs.get(conclusion)?.every((need) => told.has(need)),
      );
      const [step] = waiting.splice(ready, 1);
      const [supposition, contradicted] = step.conclusion.premises;
      if (step.rule === 'refute') steps.push(...tell(contradicted, [supposition]));
      steps.push(step);
      told.add(step.conclusion);
    }
    return steps;
  }

  const unused = preamble.filter(
    ({ fact }) => !support.some((one) => one.fact === fact && one.rule === 'condition'),
  );
  return tell(contradiction, unused.filter(isTold));
}

/** The gates whose functions the step uses. */
export const gatesOf = ({ inferences }: Step): Gate[] => [
  ...new Set(inferences.flatMap(({ gate, window }) => window?.gates ?? gate ?? [])),
];
