import { type Gate, Kind, type Line, pinLine, plainKind, stemLine } from './graph.js';
import {
  binary,
  constant,
  type ConstraintSink,
  encodeKnown,
  implySome,
  type KnownRails,
  someOf,
} from './known-values.js';
import { FALSE, type Literal, negate, NO_LITERAL, TRUE } from './literals.js';
import {
  type Atom,
  atom,
  Claim,
  claimOfAtom,
  CLAIMS,
  cubeHolds,
  faultyStateCount,
  type Machine,
  NO_STATE,
  reachOf,
  sitesOf,
  stateOfAtom,
} from './machine.js';
import { injectedValue, type Injection } from './target.js';

/** The first claim of each part of a gate's encoding. A part needs those before it. */
type FirstClaim = Claim.Good0 | Claim.Faulty0 | Claim.Differs;

/** The literals of a flip-flop's claims, in order. `isAffected`: the fault can reach it. */
export type FirstState = (state: number, isAffected: boolean) => readonly Literal[];

/** Any three-valued state of the two machines. */
export function anyState(sink: ConstraintSink): FirstState {
  const freeValue = (): KnownRails => {
    const known: KnownRails = [sink.addVariable(), sink.addVariable()];
    sink.addConstraint(known.map(negate));
    return known;
  };
  return (_, isAffected) => claimsOf(sink, freeValue(), isAffected ? freeValue() : undefined);
}

/** Any state with no X, in which the machines differ only in flip-flops that `mayDiffer`. */
export function anyTwoValuedState(
  sink: ConstraintSink,
  mayDiffer: (state: number) => boolean,
): FirstState {
  const freeValue = (): KnownRails => binary(sink.addVariable());
  return (state, isAffected) =>
    claimsOf(sink, freeValue(), isAffected && mayDiffer(state) ? freeValue() : undefined);
}

/** These values of the flip-flops, each 0, 1 or X. */
export const givenState =
  (good: Uint8Array, faulty: Uint8Array): FirstState =>
  (state) =>
    Array.from({ length: CLAIMS }, (_, claim) =>
      cubeHolds([atom(state, claim)], good, faulty) ? TRUE : FALSE,
    );

/** With no `faulty`, the two machines share the value. */
function claimsOf(
  sink: ConstraintSink,
  good: KnownRails,
  faulty: KnownRails | undefined,
): Literal[] {
  if (!faulty) return [...good, ...good, FALSE];
  const differs = opposite(sink, good, faulty);
  for (const value of [0, 1]) {
    sink.addConstraint([negate(good[value]), negate(faulty[1 - value]), differs]);
  }
  return [...good, ...faulty, differs];
}

function opposite(sink: ConstraintSink, good: KnownRails, faulty: KnownRails): Literal {
  const differs = sink.addVariable();
  for (const value of [0, 1]) implySome(sink, differs, [good[value], faulty[value]]);
  return differs;
}

/**
 * The fault-free and the faulty machine side by side, with the fault in every cycle. Only what is
 * asked for is encoded, with what it depends on, so a caller may deepen it cycle by cycle.
 */
export class ProductMachine {
  /** By atom: its literal before the first cycle. */
  readonly start: Literal[] = [];
  private readonly affected: Uint8Array;
  private readonly sites: ReadonlySet<Line>;
  private readonly stuck: number;
  private readonly hasFault: boolean;
  /** By cycle, then by gate and claim. */
  private readonly cycles: Int32Array[] = [];

  /** How many parts of gates have been encoded. */
  size = 0;

  /** `isShared` names flip-flops that `first` shares. It saves work, but holds for one cycle only. */
  constructor(
    private readonly sink: ConstraintSink,
    private readonly machine: Machine,
    fault: Injection | undefined,
    first: FirstState = anyState(sink),
    isShared: (state: number) => boolean = () => false,
  ) {
    const { states } = machine;
    const sites = fault === undefined ? [] : sitesOf(machine, fault);
    this.sites = new Set(sites);
    this.stuck = injectedValue(fault ?? 0);
    const ownStates = faultyStateCount(machine);
    this.affected = reachOf(machine, sites, (gate) => {
      const state = machine.stateOfGate[gate];
      if (state === NO_STATE || this.sites.has(stemLine(gate))) return true;
      return state < ownStates && !(gate === states[state] && isShared(state));
    });
    this.hasFault = fault !== undefined;
    for (let state = 0; state < states.length; state++) {
      this.start.push(...first(state, this.affects(state)));
    }
  }

  /** Whether the fault can ever reach the flip-flop. If not, its faulty atoms are the good ones. */
  affects(state: number): boolean {
    return this.affected[this.machine.nextStates[state]] === 1;
  }

  /** Implies that an output shows the fault in this cycle, counted from 0. */
  detection(cycle: number): Literal {
    const outputs = [...this.machine.outputs].filter((output) => this.affected[output]);
    const ways = outputs.map((output) => this.literal(cycle, output, Claim.Differs));
    return someOf(this.sink, ways);
  }

  /** Each implies that this cycle keeps to one of the machine's rules. Without a fault, no alarm counts. */
  rules(cycle: number): Literal[] {
    const { legal, alarm } = this.machine.rules ?? {};
    return [
      legal === undefined ? TRUE : this.literal(cycle, legal, Claim.Good1),
      alarm === undefined || !this.hasFault ? TRUE : this.literal(cycle, alarm, Claim.Faulty0),
    ].filter((literal) => literal !== TRUE);
  }

  /** Implies that the gate is 1 in this cycle of the fault-free machine. */
  holds(cycle: number, gate: Gate): Literal {
    return this.literal(cycle, gate, Claim.Good1);
  }

  /** Implies that the atom holds after this cycle. */
  after(cycle: number, claimed: Atom): Literal {
    const gate = this.machine.nextStates[stateOfAtom(claimed)];
    return this.literal(cycle, gate, claimOfAtom(claimed));
  }

  /** True if the input is 1. `NO_LITERAL` if nothing so far depends on it. */
  input(cycle: number, gate: Gate): Literal {
    return this.table(cycle)[CLAIMS * gate + Claim.Good1];
  }

  private table(cycle: number): Int32Array {
    const size = CLAIMS * this.machine.graph.gateCount;
    return (this.cycles[cycle] ??= new Int32Array(size).fill(NO_LITERAL));
  }

  /** Depth first on a stack of its own, for any depth of logic and of time. */
  private literal(cycle: number, gate: Gate, claim: Claim): Literal {
    const { faninStart, fanins } = this.machine.graph;
    const stack: number[] = [];
    const need = (when: number, where: Gate, part: FirstClaim): void => {
      if (this.table(when)[CLAIMS * where + part] === NO_LITERAL) stack.push(when, where, part);
    };
    need(cycle, gate, claim & ~1);
    while (stack.length > 0) {
      const { length } = stack;
      const [when, where, part] = [stack[length - 3], stack[length - 2], stack[length - 1]];
      if (part !== Claim.Good0) need(when, where, part - 2);
      if (part === Claim.Good0 || this.affected[where]) {
        const state = this.stateAt(where);
        if (state !== NO_STATE && when > 0) need(when - 1, this.machine.nextStates[state], part);
        for (let pin = faninStart[where]; pin < faninStart[where + 1]; pin++) {
          need(when, fanins[pin], part);
        }
      }
      if (stack.length > length) continue;
      stack.length -= 3;
      const [table, at] = [this.table(when), CLAIMS * where + part];
      if (table[at] !== NO_LITERAL) continue;
      this.size++;
      if (part === Claim.Differs) table[at] = this.encodeDifference(when, where);
      else [table[at], table[at + 1]] = this.encodeValue(when, where, part);
    }
    return this.table(cycle)[CLAIMS * gate + claim];
  }

  private isStuck(pin: number): boolean {
    return this.sites.has(pinLine(this.machine.graph, pin));
  }

  private stateAt(gate: Gate): number {
    return gate < this.machine.graph.sourceCount ? this.machine.stateOfGate[gate] : NO_STATE;
  }

  private stored(cycle: number, state: number, claim: Claim): Literal {
    if (cycle === 0) return this.start[atom(state, claim)];
    return this.cycles[cycle - 1][CLAIMS * this.machine.nextStates[state] + claim];
  }

  private known(cycle: number, gate: Gate, part: FirstClaim): KnownRails {
    const table = this.cycles[cycle];
    return [table[CLAIMS * gate + part], table[CLAIMS * gate + part + 1]];
  }

  private encodeValue(cycle: number, gate: Gate, part: FirstClaim): KnownRails {
    const { kinds, faninStart, fanins } = this.machine.graph;
    const isFaulty = part === Claim.Faulty0;
    if (isFaulty && !this.affected[gate]) return this.known(cycle, gate, Claim.Good0);
    if (isFaulty && this.sites.has(stemLine(gate))) return constant(this.stuck);
    const state = this.stateAt(gate);
    if (state !== NO_STATE) {
      return [this.stored(cycle, state, part), this.stored(cycle, state, part + 1)];
    }
    if (kinds[gate] === Kind.Source) return binary(this.sink.addVariable());
    const inputs: KnownRails[] = [];
    let isAsGood = isFaulty;
    for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++) {
      const isStuck = isFaulty && this.isStuck(pin);
      const input = isStuck ? constant(this.stuck) : this.known(cycle, fanins[pin], part);
      isAsGood &&= areSame(input, this.known(cycle, fanins[pin], Claim.Good0));
      inputs.push(input);
    }
    if (isAsGood) return this.known(cycle, gate, Claim.Good0);
    return encodeKnown(this.sink, kinds[gate], inputs);
  }

  /** A difference comes from the fault or from one at an input: a D-chain, run backwards. */
  private encodeDifference(cycle: number, gate: Gate): Literal {
    const { kinds, faninStart, fanins } = this.machine.graph;
    const good = this.known(cycle, gate, Claim.Good0);
    const faulty = this.known(cycle, gate, Claim.Faulty0);
    if (areSame(good, faulty)) return FALSE;
    if (this.sites.has(stemLine(gate))) return good[1 - this.stuck];
    const state = this.stateAt(gate);
    if (state !== NO_STATE) return this.stored(cycle, state, Claim.Differs);
    const causes: Literal[] = [];
    for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++) {
      const claim = this.isStuck(pin) ? Claim.Good1 - this.stuck : Claim.Differs;
      causes.push(this.cycles[cycle][CLAIMS * fanins[pin] + claim]);
    }
    if (plainKind(kinds[gate]) === Kind.Buffer) return causes[0];
    if (causes.every((cause) => cause === FALSE)) return FALSE;
    const differs = opposite(this.sink, good, faulty);
    implySome(this.sink, differs, causes);
    return differs;
  }
}

const areSame = (a: KnownRails, b: KnownRails): boolean => a[0] === b[0] && a[1] === b[1];
