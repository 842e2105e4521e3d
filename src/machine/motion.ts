import {
  controllingValue,
  type Gate,
  type GateGraph,
  inversion,
  Kind,
  NOT_CONTROLLED,
  plainKind,
} from '../../encodings/graph.js';
import type { Chip } from './chip.js';
import { inPostOrder, type Moment } from './moment.js';
import { type MachineNode, type Nodes, UNKNOWN, ZERO } from './nodes.js';

/** What a signal may do in one round, as a set of bits. It holds whatever line is stuck. */
export enum Motion {
  Steady = 0,
  Rises = 1,
  Falls = 2,
  /** One edge, in either direction. */
  Moves = 3,
  /** Several edges. */
  Glitches = 7,
}

/** A source that may get another value. */
export interface Change {
  readonly value: MachineNode;
  readonly motion: Motion;
  /** Of a stored bit: 0 if the cell has surely kept its value. */
  readonly isActive?: () => MachineNode;
  /** If it may glitch: a node that is 0 when it does not. */
  readonly glitch?: () => MachineNode;
}

export type Changes = ReadonlyMap<Gate, Change>;

export const towards = (level: number): Motion => (level ? Motion.Rises : Motion.Falls);

const inverse = (motion: Motion): Motion =>
  motion === Motion.Rises ? Motion.Falls : motion === Motion.Falls ? Motion.Rises : motion;

/** By gate. With `unknownsMove`, a black box or a loop that is cut may do anything. */
export function findMotions(
  { graph: { gateCount, kinds, faninStart, fanins }, stillGates }: Chip,
  changes: ReadonlyMap<Gate, Pick<Change, 'motion'>>,
  unknownsMove: boolean,
): Uint8Array {
  const motions = new Uint8Array(gateCount);
  for (const [source, { motion }] of changes) if (!stillGates.has(source)) motions[source] = motion;
  for (let gate = 0; gate < gateCount; gate++) {
    const kind = kinds[gate];
    if (kind === Kind.Unknown && unknownsMove) motions[gate] = Motion.Glitches;
    let motion = Motion.Steady;
    let moving = 0;
    for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++) {
      motion |= motions[fanins[pin]];
      if (motions[fanins[pin]]) moving++;
    }
    if (moving === 0 || (stillGates.size > 0 && stillGates.has(gate))) continue;
    if (plainKind(kind) === Kind.Xor) motion |= Motion.Moves;
    if (moving > 1 && motion === Motion.Moves) motion = Motion.Glitches;
    motions[gate] = inversion(kind) ? inverse(motion) : motion;
  }
  return motions;
}

/** Builds the conditions under which gates glitch between two moments. */
export class Glitches {
  private readonly known = new Map<Gate, MachineNode>();

  constructor(
    private readonly graph: GateGraph,
    private readonly nodes: Nodes,
    private readonly changes: Changes,
    private readonly motions: Uint8Array,
    private readonly before: Moment,
    private readonly after: Moment,
  ) {}

  /** 0 if the gate surely makes no more than one edge, and otherwise X. */
  at(gate: Gate): MachineNode {
    const { motions, known } = this;
    if (motions[gate] !== Motion.Glitches) return ZERO;
    inPostOrder(
      this.graph,
      gate,
      (one) => motions[one] !== Motion.Glitches || known.has(one),
      (one) => known.set(one, this.conditionOf(one)),
    );
    return known.get(gate) ?? ZERO;
  }

  /** A gate glitches if an input does, or if two move against each other, unless a third holds it. */
  private conditionOf(gate: Gate): MachineNode {
    const { nodes, before, after, motions } = this;
    const { kinds, faninStart, fanins } = this.graph;
    if (kinds[gate] === Kind.Unknown) return UNKNOWN;
    if (kinds[gate] === Kind.Source) return nodes.doubt(this.changes.get(gate)?.glitch?.() ?? ZERO);
    const glitchAt = (pin: number): MachineNode => this.known.get(fanins[pin]) ?? ZERO;
    if (faninStart[gate + 1] - faninStart[gate] === 1) return glitchAt(faninStart[gate]);
    const controlling = controllingValue(kinds[gate]);
    const [causes, holds]: MachineNode[][] = [[], []];
    let [someRises, someFalls] = [ZERO, ZERO];
    for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++) {
      const isMoving = motions[fanins[pin]] !== Motion.Steady;
      // A clock gate's bit is steady at its new value.
      const now = after.valueAt(pin);
      const old = isMoving ? before.valueAt(pin) : now;
      if (controlling !== NOT_CONTROLLED) {
        const levels = [old, now].map((value) => (controlling ? value : nodes.not(value)));
        holds.push(nodes.and(...new Set(levels), nodes.not(glitchAt(pin))));
      }
      if (!isMoving) continue;
      const [rises, falls] =
        controlling === NOT_CONTROLLED
          ? new Array<MachineNode>(2).fill(nodes.xor(old, now))
          : [nodes.and(nodes.not(old), now), nodes.and(old, nodes.not(now))];
      causes.push(glitchAt(pin), nodes.and(rises, someFalls), nodes.and(falls, someRises));
      [someRises, someFalls] = [nodes.or(someRises, rises), nodes.or(someFalls, falls)];
    }
    return nodes.and(nodes.any(causes), nodes.not(nodes.any(holds)), UNKNOWN);
  }
}
