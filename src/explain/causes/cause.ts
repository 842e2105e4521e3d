import { type Gate, gateOfLine } from '../../../encodings/graph.js';
import type { Literal } from '../../../encodings/literals.js';
import {
  conditionGate,
  injectedLine,
  injectedValue,
  injection,
  type Target,
} from '../../../encodings/target.js';
import { type SatSettings, solvePatiently } from '../../atpg/engines/miter-search.js';
import type { Design } from '../../circuit/compile.js';
import { lowerFault } from '../../models/faults/stuck-at.js';
import { CdclSolver } from '../../sat/builtin/cdcl.js';
import type { Outcome } from '../../sat/solver.js';
import { SwitchableCircuit, SwitchableMiter } from './switchable.js';

/** A smaller start finds a more local cause, and takes more solver calls to reach a distant one. */
const FIRST_NEIGHBOURHOOD = 4;

/** `conflicting`: the fault can be excited, and its line observed, but not by one vector. */
export type Reason = 'unexcitable' | 'unobservable' | 'conflicting';

export interface Cause {
  readonly reason: Reason;
  /** Gates that leave the fault so whatever all others compute, nearest the fault first. */
  readonly gates: readonly Gate[];
  /** False if a budget kept a gate from being tried for removal. */
  readonly minimal: boolean;
}

/** Each is a set of goals; a reason holds if all of its own are unsatisfiable. */
type Question = readonly Literal[];

/** Explains an untestable fault by a minimal unsatisfiable set of gates, found by deletion. */
export class CauseFinder {
  private readonly solver = new CdclSolver({ logProofs: true });
  private readonly circuit: SwitchableCircuit;
  private readonly miter: SwitchableMiter;

  constructor(
    private readonly design: Design,
    private readonly settings: SatSettings,
  ) {
    this.circuit = new SwitchableCircuit(design, this.solver);
    this.miter = new SwitchableMiter(this.circuit);
  }

  /** For the cases of one fault. Nothing if a budget runs out before the reason is known. */
  async find(cases: readonly Target[]): Promise<Cause | undefined> {
    const { graph } = this.design;
    const tests = cases.map((target) => this.miter.encode(target));
    const observations = cases.flatMap(({ injection: injected, conditions }, at) =>
      [1 - injectedValue(injected), injectedValue(injected)].map((value) =>
        value === injectedValue(injected) && conditions.length === 1
          ? tests[at]
          : this.miter.encode(lowerFault(graph, injection(injectedLine(injected), value))),
      ),
    );
    const excitations = tests.map((test) => test.slice(0, -1));
    const reasons: [Reason, Question[]][] = [
      ['unexcitable', excitations],
      ['unobservable', observations],
      ['conflicting', tests],
    ];
    const nearest = this.byDistanceFrom(
      cases.flatMap(({ injection: injected, conditions }) => [
        gateOfLine(graph, injectedLine(injected)),
        ...conditions.subarray(1).map(conditionGate),
      ]),
    );
    for (const [reason, questions] of reasons) {
      const used = await this.refute(questions, nearest);
      if (used === 'unknown') return undefined;
      if (used === 'satisfiable') continue;
      const local = (await this.refuteNearby(questions, nearest)) ?? used;
      return { reason, ...(await this.shrink(questions, local)) };
    }
    throw new Error('a fault that was found untestable has a test');
  }

  /** The gates that have a switch, nearest first, whichever way the wires run. */
  private byDistanceFrom(sites: readonly Gate[]): Gate[] {
    const { faninStart, fanins, fanoutStart, fanouts } = this.design.graph;
    const reached = new Set(sites);
    for (const gate of reached) {
      for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++) reached.add(fanins[pin]);
      for (let at = fanoutStart[gate]; at < fanoutStart[gate + 1]; at++) reached.add(fanouts[at]);
    }
    return [...reached].filter((gate) => this.circuit.switches.has(gate));
  }

  /** A minimal set need not be small. One from close to the fault mostly is. */
  private async refuteNearby(questions: Question[], nearest: Gate[]): Promise<Gate[] | undefined> {
    for (let count = FIRST_NEIGHBOURHOOD; count < nearest.length; count = Math.ceil(1.5 * count)) {
      const used = await this.refute(questions, nearest.slice(0, count));
      if (typeof used !== 'string') return used;
    }
    return undefined;
  }

  private async shrink(
    questions: Question[],
    start: Gate[],
  ): Promise<{ gates: Gate[]; minimal: boolean }> {
    let gates = start;
    let minimal = true;
    for (const gate of start.toReversed()) {
      if (!gates.includes(gate)) continue;
      const used = await this.refute(
        questions,
        gates.filter((other) => other !== gate),
      );
      if (used === 'unknown') minimal = false;
      else if (used !== 'satisfiable') gates = used;
    }
    return { gates, minimal };
  }

  /** With only these gates switched on: those of them that the refutations use. */
  private async refute(
    questions: Question[],
    gates: Gate[],
  ): Promise<Gate[] | Exclude<Outcome, 'unsatisfiable'>> {
    const { solver, settings } = this;
    const used = new Set<Literal>();
    for (const goals of questions) {
      await settings.deadline.pause();
      if (settings.deadline.passed) return 'unknown';
      const outcome = solver.assume([...goals, ...this.switchesOf(gates)])
        ? await solvePatiently(solver, settings)
        : 'unsatisfiable';
      solver.retract(0);
      if (outcome !== 'unsatisfiable') return outcome;
      for (const axiom of solver.refutation().axioms) if (axiom.length === 1) used.add(axiom[0]);
    }
    const switches = this.switchesOf(gates);
    return gates.filter((_, index) => used.has(switches[index]));
  }

  private switchesOf(gates: readonly Gate[]): Literal[] {
    return gates.map((gate) => this.circuit.switches.get(gate) as Literal);
  }
}
