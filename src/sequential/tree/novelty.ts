import type { Machine } from '../../../encodings/machine.js';
import type { Vector } from '../../circuit/vector.js';
import type { LaneMachine } from '../../simulation/cycles/lane-machine.js';
import { LANES, WORDS } from '../../simulation/lanes.js';

/** Neighbours in the list are mostly bits of one register. */
const NEIGHBOURS = 8;
/** The flip-flops that reach the most logic are taken to be the control. Each few others are grouped with them. */
const [CONTROLS, CONTROLLED] = [6, 4];
const GROUP_BITS = CONTROLS + CONTROLLED;

/**
 * Tells how new a state is. The state is partitioned into groups of flip-flops, so that a rare value
 * of the control counts although the data is different in every state (Guo, Reddy and Pomeranz).
 */
export class Novelty {
  private readonly groups: readonly (readonly number[])[];
  /** By group and value: how often simulation has met it, and whether a kept state has it. */
  private readonly visits: Uint32Array;
  private readonly isKept: Uint8Array;

  constructor(machine: Machine) {
    const states = [...machine.states.keys()];
    const reach = reachOfStates(machine);
    const controls = states.toSorted((a, b) => reach[b] - reach[a]).slice(0, GROUP_BITS);
    const windows = (size: number): number[][] =>
      states
        .filter((state) => state % size === 0)
        .map((first) => states.slice(first, first + size));
    const controlled = windows(CONTROLLED).map((some) => [...controls.slice(0, CONTROLS), ...some]);
    this.groups = [controls, ...windows(NEIGHBOURS), ...controlled];
    this.visits = new Uint32Array(this.groups.length << GROUP_BITS);
    this.isKept = new Uint8Array(this.visits.length);
  }

  /** What `rate` costs, in gates. */
  get work(): number {
    return this.groups.length * GROUP_BITS * LANES;
  }

  /** By lane: how much its state has that no kept one has, with rare values counting most. */
  rate(lanes: LaneMachine, legal: Int32Array): Float64Array {
    const { visits, isKept } = this;
    const { words } = lanes;
    const scores = new Float64Array(LANES);
    const values = new Int32Array(32);
    this.groups.forEach((members, group) => {
      for (let word = 0; word < WORDS; word++) {
        values.fill(group << GROUP_BITS);
        for (let bit = 0; bit < members.length; bit++) {
          for (
            let ones = words[lanes.stateValue(members[bit]) + word];
            ones !== 0;
            ones &= ones - 1
          )
            values[31 - Math.clz32(ones & -ones)] += 1 << bit;
        }
        for (let lane = 0; lane < 32; lane++) {
          if (!(legal[word] & (1 << lane))) continue;
          const count = ++visits[values[lane]];
          if (!isKept[values[lane]]) scores[32 * word + lane] += 1 / count;
        }
      }
    });
    return scores;
  }

  /** Returns the state's values of the groups. */
  keep(state: Vector): { features: Int32Array; isNew: boolean } {
    const features = Int32Array.from(this.groups, (members, group) =>
      members.reduce((sum, member, bit) => sum + ((state[member] & 1) << bit), group << GROUP_BITS),
    );
    const isNew = features.some((feature) => !this.isKept[feature]);
    for (const feature of features) this.isKept[feature] = 1;
    return { features, isNew };
  }

  /** High for a state that has a value which simulation seldom meets. */
  rarity(features: Int32Array): number {
    let fewest = Infinity;
    for (const feature of features) fewest = Math.min(fewest, this.visits[feature]);
    return 1 / (1 + fewest);
  }
}

/** By flip-flop: about how many gates it reaches, with each gate shared among its inputs. */
function reachOfStates({ graph, states }: Machine): Float64Array {
  const { gateCount, faninStart, fanins } = graph;
  const weights = new Float64Array(gateCount).fill(1);
  for (let gate = gateCount - 1; gate >= 0; gate--) {
    const share = weights[gate] / (faninStart[gate + 1] - faninStart[gate]);
    for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++)
      weights[fanins[pin]] += share;
  }
  return Float64Array.from(states, (gate) => weights[gate]);
}
