// One pass forwards and one backwards refute whole families of targets: those on lines that are
// constant, never known or alike in both frames, and those with no open way to a sink.
import {
  controllingValue,
  driverOfLine,
  type Gate,
  type GateGraph,
  gateOfLine,
  inversion,
  Kind,
  NOT_CONTROLLED,
  plainKind,
} from '../../encodings/graph.js';
import {
  type Condition,
  condition,
  conditionGate,
  conditionValue,
  injectedLine,
  injectedValue,
  type Injection,
} from '../../encodings/target.js';
import type { LoweredFaults } from './model.js';

type Lowering = Pick<LoweredFaults, 'graph' | 'targets' | 'rules' | 'frames'>;

/** A gate's range has bit v set if some stimulus may give it the known value v. */
const EITHER = 3;
const only = (value: number): number => 1 << value;
const inverse = (range: number): number => ((range & 1) << 1) | (range >> 1);

/** A gate's ways to a sink, as bits. */
enum Way {
  Any = 1,
  /** Through gates that can take either value. */
  Open = 2,
  /** For a value outside the gate's range, which may open gates that are otherwise shut. */
  Forced = 4,
}

/** Without constants, unknowns or a second frame, the only family is that of unused logic. */
export const hasFamilies = ({ graph: { kinds }, frames }: Lowering): boolean =>
  frames.length > 1 || [Kind.Zero, Kind.One, Kind.Unknown].some((kind) => kinds.includes(kind));

/** By target: 1 if it is in such a family, and so has no test. */
export function refuteFamilies(lowering: Lowering): Uint8Array {
  const { injections, conditions, conditionStart } = lowering.targets;
  const families = new Families(lowering);
  const refuted = new Uint8Array(injections.length);
  for (let target = 0; target < injections.length; target++) {
    const first = conditionStart[target];
    let isPossible = families.mayShow(injections[target]);
    for (let at = first; isPossible && at < conditionStart[target + 1]; at++)
      isPossible = families.mayMeet(conditions[at], conditions[first]);
    if (!isPossible) refuted[target] = 1;
  }
  return refuted;
}

class Families {
  private readonly graph: GateGraph;
  private readonly ranges: Uint8Array;
  /** By gate: a condition on the earliest gate that it copies, which holds if this one is 0. */
  private readonly originals: Int32Array;
  /** By gate: how many of its inputs never let a change of another through, up to two. */
  private readonly blockers: Uint8Array;
  private readonly ways: Uint8Array;

  constructor({ graph, rules = [], frames }: Lowering) {
    const { gateCount, sourceCount } = (this.graph = graph);
    this.ranges = new Uint8Array(gateCount).fill(EITHER, 0, sourceCount);
    this.originals = new Int32Array(gateCount);
    this.blockers = new Uint8Array(gateCount);
    this.ways = new Uint8Array(gateCount);
    for (let gate = 0; gate < sourceCount; gate++) this.originals[gate] = condition(gate, 0);
    for (const rule of rules) this.ranges[conditionGate(rule)] &= only(conditionValue(rule));
    this.findRanges(twinsOf(frames, gateCount));
    this.findWays();
  }

  /** Whether the condition may hold together with the other. */
  mayMeet(required: Condition, other: Condition): boolean {
    const gate = conditionGate(required);
    const value = conditionValue(required);
    const otherOriginal = this.originals[conditionGate(other)] ^ conditionValue(other);
    return (
      (this.ranges[gate] & only(value)) !== 0 &&
      (this.originals[gate] ^ value) !== (otherOriginal ^ 1)
    );
  }

  /**
   * A sink shows a fault only at the end of a path of gates that are known and opposite in the two
   * copies. A stuck value within its line's range widens no range, so each of those can take either.
   */
  mayShow(injected: Injection): boolean {
    const { graph, ranges, ways } = this;
    const driver = driverOfLine(graph, injectedLine(injected));
    const site = gateOfLine(graph, injectedLine(injected));
    if (ranges[driver] & only(injectedValue(injected)))
      return (ranges[driver] & ranges[site]) === EITHER && (ways[site] & Way.Open) !== 0;
    return (ways[site] & Way.Forced) !== 0 && (site === driver || this.passes(driver, site));
  }

  private findRanges(twins: Int32Array): void {
    const { gateCount, sourceCount, kinds, faninStart, fanins } = this.graph;
    const { ranges, originals, blockers } = this;
    for (let gate = sourceCount; gate < gateCount; gate++) {
      const kind = plainKind(kinds[gate]);
      const first = faninStart[gate];
      const end = faninStart[gate + 1];
      let range = kind === Kind.Zero ? only(0) : 0;
      /** The only input that matters, if there is one. */
      let copied = -1;
      if (kind === Kind.Buffer) range = ranges[(copied = fanins[first])];
      else if (kind === Kind.Xor) {
        const one = ranges[fanins[first]];
        const other = ranges[fanins[first + 1]];
        range = (one & only(0) ? other : 0) | (one & only(1) ? inverse(other) : 0);
        blockers[gate] = Number(one === 0) + Number(other === 0);
      } else if (first < end) {
        const decisive = only(controllingValue(kind));
        let deciders = 0;
        for (let pin = first; pin < end; pin++) {
          const input = fanins[pin];
          if (ranges[input] & decisive && deciders++ === 0) copied = input;
          if ((ranges[input] & ~decisive) === 0 && blockers[gate] < 2) blockers[gate]++;
        }
        range = (deciders > 0 ? decisive : 0) | (blockers[gate] > 0 ? 0 : EITHER ^ decisive);
        if (deciders > 1) copied = -1;
      }
      const inverts = inversion(kinds[gate]);
      ranges[gate] = inverts ? inverse(range) : range;
      if (copied >= 0) originals[gate] = originals[copied] ^ inverts;
      else if (this.repeats(gate, twins[gate])) originals[gate] = originals[twins[gate]];
      else originals[gate] = condition(gate, 0);
    }
  }

  /** Whether the gate is the same function of the same originals as its twin, which is one itself. */
  private repeats(gate: Gate, twin: Gate): boolean {
    const { kinds, faninStart, fanins } = this.graph;
    const { originals } = this;
    if (!twin || twin >= gate || kinds[twin] !== kinds[gate]) return false;
    const shift = faninStart[twin] - faninStart[gate];
    if (faninStart[twin + 1] - faninStart[gate + 1] !== shift) return false;
    for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++)
      if (originals[fanins[pin]] !== originals[fanins[pin + shift]]) return false;
    return conditionGate(originals[twin]) === twin;
  }

  private findWays(): void {
    const { gateCount, faninStart, fanins, fanoutStart, fanouts, observed } = this.graph;
    const { ranges, ways } = this;
    for (let gate = gateCount - 1; gate >= 0; gate--) {
      let way = observed[gate] ? Way.Any | Way.Open | Way.Forced : ways[gate];
      if (way === 0) continue;
      const isFree = ranges[gate] === EITHER;
      if (!observed[gate]) {
        // With one reader, the change cannot reach that reader's other inputs.
        const reader = fanouts[fanoutStart[gate]];
        const mayLeave = isFree
          ? way & Way.Open
          : fanoutStart[gate + 1] - fanoutStart[gate] > 1 ||
            (ways[reader] & Way.Forced && this.passes(gate, reader));
        if (mayLeave) way |= Way.Forced;
      }
      ways[gate] = way;
      const onward = isFree ? way & ~Way.Forced : Way.Any;
      for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++)
        ways[fanins[pin]] |= onward;
    }
  }

  /** Whether the reader's other pins may let a change on one from this input through. */
  private passes(input: Gate, reader: Gate): boolean {
    const controlling = controllingValue(this.graph.kinds[reader]);
    const passing = controlling === NOT_CONTROLLED ? EITHER : only(1 - controlling);
    return this.blockers[reader] <= Number((this.ranges[input] & passing) === 0);
  }
}

/** By gate of the second frame: its copy in the first. */
function twinsOf([first, second]: Lowering['frames'], gateCount: number): Int32Array {
  const twins = new Int32Array(gateCount);
  for (let gate = 0; gate < (second?.length ?? 0); gate++) twins[second[gate]] = first[gate];
  return twins;
}
