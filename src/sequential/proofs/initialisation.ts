import {
  controllingValue,
  driverOfLine,
  type Gate,
  gateOfLine,
  inversion,
  Kind,
  type Line,
  NOT_CONTROLLED,
  plainKind,
} from '../../../encodings/graph.js';
import {
  atom,
  Claim,
  claimOfAtom,
  type Machine,
  NO_STATE,
  reachOf,
  sitesOf,
  type StateCube,
  stateOfAtom,
} from '../../../encodings/machine.js';
import { injectedValue, type Injection } from '../../../encodings/target.js';
import type { FoundInvariant } from './needed-facts.js';

/** A set of known values: bit v is set if a net may be v. */
const EITHER = 3;
const inverted = (values: number): number => ((values & 1) << 1) | (values >> 1);

/**
 * What follows, with no search, from flip-flops that never become 0 or never 1. A fault needs its
 * line known, and a path to an output on which the fault-free machine has no X.
 */
export class Initialisation {
  private readonly values: Uint8Array;
  /** By gate: 1 if such a path leads on from it. */
  private readonly leadsOut: Uint8Array;

  /** `facts` are single atoms, and inductive. */
  constructor(
    private readonly machine: Machine,
    private readonly facts: readonly StateCube[],
  ) {
    const { graph, states } = machine;
    this.values = new Uint8Array(graph.gateCount).fill(EITHER, 0, graph.sourceCount);
    for (const [never] of facts)
      this.values[states[stateOfAtom(never)]] &= ~(1 << claimOfAtom(never));
    for (let gate = graph.sourceCount; gate < graph.gateCount; gate++) {
      this.values[gate] = this.valuesOf(gate);
    }
    this.leadsOut = this.traceBack();
  }

  refutes(fault: Injection): boolean {
    return !this.excitableSites(fault).some(
      (site) => this.leadsOut[gateOfLine(this.machine.graph, site)],
    );
  }

  /** The same argument as an invariant: the facts, and no difference beyond the fault's reach. */
  invariantFor(fault: Injection): FoundInvariant {
    const passes = (gate: Gate): boolean => this.values[gate] !== 0;
    const reached = reachOf(this.machine, this.excitableSites(fault), passes);
    const calm = [...this.machine.nextStates.entries()].filter(([, gate]) => !reached[gate]);
    return { facts: this.facts, cubes: calm.map(([state]) => [atom(state, Claim.Differs)]) };
  }

  private excitableSites(fault: Injection): Line[] {
    const opposite = 2 >> injectedValue(fault);
    return sitesOf(this.machine, fault).filter(
      (site) => this.values[driverOfLine(this.machine.graph, site)] & opposite,
    );
  }

  private valuesOf(gate: Gate): number {
    const { kinds, faninStart, fanins } = this.machine.graph;
    const kind = kinds[gate];
    const inputs = Array.from(
      fanins.subarray(faninStart[gate], faninStart[gate + 1]),
      (input) => this.values[input],
    );
    const controlling = controllingValue(kind);
    let values: number;
    if (kind === Kind.Unknown) values = 0;
    else if (plainKind(kind) === Kind.Zero) values = 1;
    else if (plainKind(kind) === Kind.Xor) values = inputs.includes(0) ? 0 : EITHER;
    else if (controlling === NOT_CONTROLLED) values = inputs[0];
    else {
      const some = inputs.reduce((a, b) => a | b) & (1 << controlling);
      values = some | (inputs.reduce((a, b) => a & b) & (2 >> controlling));
    }
    return inversion(kind) ? inverted(values) : values;
  }

  private traceBack(): Uint8Array {
    const { graph, outputs, nextStates, stateOfGate } = this.machine;
    const leadsOut = new Uint8Array(graph.gateCount);
    const stack = [...outputs];
    for (let gate = stack.pop(); gate !== undefined; gate = stack.pop()) {
      if (leadsOut[gate] || this.values[gate] === 0) continue;
      leadsOut[gate] = 1;
      if (stateOfGate[gate] !== NO_STATE) stack.push(nextStates[stateOfGate[gate]]);
      for (let pin = graph.faninStart[gate]; pin < graph.faninStart[gate + 1]; pin++) {
        stack.push(graph.fanins[pin]);
      }
    }
    return leadsOut;
  }
}
