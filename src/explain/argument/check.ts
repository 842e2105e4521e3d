import { Role } from '../../../encodings/clause-sink.js';
import { encodeRails, implyOpposite, type Rails } from '../../../encodings/dual-rail.js';
import { encodeGate, implyEither } from '../../../encodings/gates.js';
import { type Gate, Kind, NO_PIN } from '../../../encodings/graph.js';
import { FALSE, type Literal, negate, TRUE, withValue } from '../../../encodings/literals.js';
import { conditionGate, conditionValue, injectedValue } from '../../../encodings/target.js';
import { CdclSolver } from '../../sat/builtin/cdcl.js';
import { inputsOf, readersOf } from '../drawing/neighbours.js';
import type { EffectPaths } from './effect-paths.js';
import {
  GateClaim,
  claimOf,
  CONTRADICTION,
  type Copy,
  type Fact,
  fact,
  gateOf,
  type Inference,
} from './facts.js';
import { gatesOf, type Step } from './steps.js';

/** A step concerns a few gates, so this is never near. */
const MOST_CONFLICTS = 100_000;

const isAboutPaths = ({ rule, fact: stated }: Inference): boolean =>
  rule === 'dominate' ||
  rule === 'cut' ||
  (rule === 'meaning' && [GateClaim.Passes, GateClaim.Avoids].includes(claimOf(stated)));

/**
 * Asks the solver whether a step follows from the steps that it names, through the gates that it
 * names. All other gates may compute anything: with the whole circuit, a fault that has no test
 * would make every claim about its tests true.
 */
export function isSound(step: Step, paths: EffectPaths, mayBeX: ReadonlySet<Gate>): boolean {
  const { conclusion, given, inferences } = step;
  const formula = new StepFormula(paths, mayBeX);
  for (const gate of gatesOf(step)) formula.define(gate);
  if (inferences.some(isAboutPaths)) formula.requirePath();
  for (const { rule, fact: stated } of inferences) {
    if (stated !== CONTRADICTION) formula.literalOf(stated);
    if (stated !== CONTRADICTION && claimOf(stated) === GateClaim.Unchanged)
      formula.requireCause(gateOf(stated));
    if (rule !== 'condition') continue;
    for (const required of paths.target.conditions)
      formula.require(formula.literalOf(fact(conditionGate(required), conditionValue(required))));
  }
  for (const premise of given) {
    const literal = formula.literalOf(premise.fact);
    formula.require(conclusion.rule === 'refute' ? negate(literal) : literal);
  }
  if (conclusion.fact !== CONTRADICTION)
    formula.require(negate(formula.literalOf(conclusion.fact)));
  return formula.solver.solve(MOST_CONFLICTS) === 'unsatisfiable';
}

/** Both copies of the circuit with every gate's output free, to which a step adds what it uses. */
class StepFormula {
  readonly solver = new CdclSolver();
  private readonly rails = new Map<Fact, Rails>();
  private readonly onPath = new Map<Gate, Literal>();
  private readonly stuck: Rails;

  constructor(
    private readonly paths: EffectPaths,
    private readonly mayBeX: ReadonlySet<Gate>,
  ) {
    const stuck = withValue(TRUE, injectedValue(paths.target.injection));
    this.stuck = [stuck, stuck];
  }

  require(...options: Literal[]): void {
    if (!options.includes(TRUE))
      this.solver.addImplication(
        TRUE,
        [...new Set(options)].filter((one) => one !== FALSE),
      );
  }

  literalOf(stated: Fact): Literal {
    const [gate, claim] = [gateOf(stated), claimOf(stated)];
    const good = this.railsOf(gate, GateClaim.Low);
    const faulty = this.railsOf(gate, GateClaim.FaultyLow);
    const derived = (kind: Kind, ...inputs: Literal[]): Literal =>
      encodeGate(this.solver, Role.Good, gate, kind, inputs);
    // Only the gates that a step speaks of need this, which keeps a long path cheap.
    implyOpposite(this.solver, this.isOnPath(gate), good, faulty);
    switch (claim) {
      case GateClaim.Passes:
      case GateClaim.Avoids:
        return withValue(this.isOnPath(gate), Number(claim === GateClaim.Passes));
      case GateClaim.Unchanged:
        if (good === faulty) return TRUE;
        return derived(Kind.Nor, ...[0, 1].map((at) => derived(Kind.Xor, good[at], faulty[at])));
      case GateClaim.Unknown:
        return good[0] === good[1] ? FALSE : derived(Kind.Nor, good[0], negate(good[1]));
      default: {
        const [low, high] = claim < GateClaim.FaultyLow ? good : faulty;
        return claim & 1 ? low : negate(high);
      }
    }
  }

  /** Makes the gate compute its function in both copies. */
  define(gate: Gate): void {
    const { graph, site, sitePin } = this.paths;
    const hasFaultyCopy = this.paths.includes(gate) && (gate !== site || sitePin !== NO_PIN);
    const copies: Copy[] = hasFaultyCopy ? [GateClaim.Low, GateClaim.FaultyLow] : [GateClaim.Low];
    for (const copy of copies) {
      const inputs = Array.from(inputsOf(graph, gate), (input, at) =>
        copy === GateClaim.FaultyLow && graph.faninStart[gate] + at === sitePin
          ? this.stuck
          : this.railsOf(input, copy),
      );
      const computed = encodeRails(this.solver, Role.Good, gate, graph.kinds[gate], inputs);
      this.railsOf(gate, copy).forEach((rail, at) => {
        this.require(negate(rail), computed[at]);
        this.require(rail, negate(computed[at]));
      });
    }
  }

  /** Whatever a gate computes, the fault changes it only by changing an input. */
  requireCause(gate: Gate): void {
    if (gate === this.paths.site) return;
    const isUnchanged = (one: Gate): Literal => this.literalOf(fact(one, GateClaim.Unchanged));
    const inputs = Array.from(inputsOf(this.paths.graph, gate), isUnchanged);
    this.require(isUnchanged(gate), ...inputs.map(negate));
  }

  /** Some path carries the effect from the fault to a sink. */
  requirePath(): void {
    const { paths } = this;
    const { graph, site } = paths;
    const among = (gates: Int32Array): Literal[] =>
      [...gates].filter((gate) => paths.includes(gate)).map((gate) => this.isOnPath(gate));
    this.require(paths.includes(site) ? this.isOnPath(site) : FALSE);
    for (const gate of paths.gates) {
      const isOff = negate(this.isOnPath(gate));
      if (!graph.observed[gate]) this.require(isOff, ...among(readersOf(graph, gate)));
      if (gate !== site) this.require(isOff, ...among(inputsOf(graph, gate)));
    }
  }

  private isOnPath(gate: Gate): Literal {
    if (!this.onPath.has(gate)) this.onPath.set(gate, this.solver.addVariable());
    return this.onPath.get(gate) as Literal;
  }

  private railsOf(gate: Gate, copy: Copy): Rails {
    const { paths, solver } = this;
    if (copy === GateClaim.FaultyLow && gate === paths.site && paths.sitePin === NO_PIN)
      return this.stuck;
    const key = fact(gate, paths.includes(gate) ? copy : GateClaim.Low);
    let rails = this.rails.get(key);
    if (!rails) {
      const low = solver.addVariable();
      rails = [low, this.mayBeX.has(gate) ? solver.addVariable() : low];
      if (rails[1] !== low) implyEither(solver, TRUE, negate(low), rails[1]);
      this.rails.set(key, rails);
    }
    return rails;
  }
}
