import {
  type Gate,
  type GateGraph,
  Kind,
  type Line,
  pinLine,
  stemLine,
} from '../../../encodings/graph.js';
import {
  type Atom,
  atom,
  Claim,
  claimOfAtom,
  type Machine,
  NO_STATE,
  reachOf,
  sitesOf,
  stateOfAtom,
} from '../../../encodings/machine.js';
import {
  type Condition,
  condition,
  injectedValue,
  type Injection,
} from '../../../encodings/target.js';
import { GraphBuilder } from '../../circuit/graph-builder.js';

export const GOOD = 0;
export const FAULTY = 1;

/**
 * Some time frames of the fault-free and the faulty machine as one graph. A net is two of its
 * gates, each 0, 1 or X, which makes Muth's nine values. Where the fault cannot reach, they are one.
 */
export class FrameWindow {
  readonly graph: GateGraph;
  readonly sites: readonly Line[];
  /** The values that the first frame's flip-flops can take, with the atom that each stands for. */
  readonly stateValues: (readonly [Condition, Atom])[] = [];
  /** By gate of the window: the same net in the other machine. */
  readonly twins: Int32Array;
  private readonly copies: Int32Array;

  /** `alike` asks each flip-flop for one value in both machines: far quicker, but it loses tests. */
  constructor(
    readonly machine: Machine,
    readonly fault: Injection,
    readonly frames: number,
    alike: boolean,
  ) {
    const { graph, states } = machine;
    const sites = (this.sites = sitesOf(machine, fault));
    const affected = reachOf(machine, sites);
    const builder = new GraphBuilder();
    const stuck = builder.add(injectedValue(fault) ? Kind.One : Kind.Zero, []);
    const sources: number[] = [];
    this.copies = new Int32Array(2 * frames * graph.gateCount);

    const copy = (frame: number, side: number, gate: Gate): number => {
      if (side === FAULTY && !affected[gate]) return this.copyOf(frame, GOOD, gate);
      if (side === FAULTY && sites.includes(stemLine(gate))) return stuck;
      if (graph.kinds[gate] === Kind.Source) {
        const state = machine.stateOfGate[gate];
        if (state !== NO_STATE && frame > 0)
          return this.copyOf(frame - 1, side, machine.nextStates[state]);
        if (side === FAULTY && alike) return this.copyOf(frame, GOOD, gate);
        return sources[sources.push(builder.add(Kind.Source, [])) - 1];
      }
      const inputs: number[] = [];
      let isAsGood = side === FAULTY;
      for (let pin = graph.faninStart[gate]; pin < graph.faninStart[gate + 1]; pin++) {
        const isStuck = side === FAULTY && sites.includes(pinLine(graph, pin));
        inputs.push(isStuck ? stuck : this.copyOf(frame, side, graph.fanins[pin]));
        isAsGood &&= inputs.at(-1) === this.copyOf(frame, GOOD, graph.fanins[pin]);
      }
      return isAsGood ? this.copyOf(frame, GOOD, gate) : builder.add(graph.kinds[gate], inputs);
    };
    for (let frame = 0, at = 0; frame < frames; frame++) {
      for (const side of [GOOD, FAULTY]) {
        for (let gate = 0; gate < graph.gateCount; gate++)
          this.copies[at++] = copy(frame, side, gate);
      }
    }

    const sorted = builder.build(sources, [], () => new Error('time frames have a loop'));
    this.graph = sorted.graph;
    this.copies = this.copies.map((draft) => sorted.gateOfDraft[draft]);
    this.twins = new Int32Array(this.graph.gateCount);
    for (let frame = 0; frame < frames; frame++) {
      for (let gate = 0; gate < graph.gateCount; gate++) {
        const [good, faulty] = [this.copyOf(frame, GOOD, gate), this.copyOf(frame, FAULTY, gate)];
        [this.twins[good], this.twins[faulty]] = [faulty, good];
      }
    }
    states.forEach((gate, state) => {
      const isFree = affected[gate] && this.copyOf(0, FAULTY, gate) < this.graph.sourceCount;
      for (let claim = Claim.Good0; claim <= (isFree ? Claim.Faulty1 : Claim.Good1); claim++) {
        this.stateValues.push([this.value(0, claim >> 1, gate, claim & 1), atom(state, claim)]);
      }
    });
  }

  value(frame: number, side: number, gate: Gate, value: number): Condition {
    return condition(this.copyOf(frame, side, gate), value);
  }

  /** What the first frame must compute for the atom to hold in the next. */
  stored(claimed: Atom): Condition {
    const claim = claimOfAtom(claimed);
    return this.value(0, claim >> 1, this.machine.nextStates[stateOfAtom(claimed)], claim & 1);
  }

  copyOf(frame: number, side: number, gate: Gate): Gate {
    return this.copies[(2 * frame + side) * this.machine.graph.gateCount + gate];
  }
}
