import type { Machine } from '../../../encodings/machine.js';
import type { Vector } from '../../circuit/vector.js';
import type { LaneMachine } from '../../simulation/cycles/lane-machine.js';
import { LANES, WORDS } from '../../simulation/lanes.js';
import { groupStates } from './state-groups.js';

/** Tells how new a state is, by the values of its groups of flip-flops. */
export class Novelty {
  private readonly groups: readonly (readonly number[])[];
  /** What `rate` costs, in gates. */
  readonly work: number;
  /** By group: where its values start in the tables. */
  private readonly starts = [0];
  /** By group and value: how often simulation has met it, and whether a kept state has it. */
  private readonly visits: Uint32Array;
  private readonly isKept: Uint8Array;

  constructor(machine: Machine) {
    this.groups = groupStates(machine);
    for (const members of this.groups)
      this.starts.push(this.starts[this.starts.length - 1] + 2 ** members.length);
    this.work = this.groups.flat().length * LANES;
    this.visits = new Uint32Array(this.starts[this.groups.length]);
    this.isKept = new Uint8Array(this.visits.length);
  }

  /** By lane: how much its state has that no kept one has, with rare values counting most. */
  rate(lanes: LaneMachine, legal: Int32Array): Float64Array {
    const { visits, isKept } = this;
    const { words } = lanes;
    const scores = new Float64Array(LANES);
    const values = new Int32Array(32);
    this.groups.forEach((members, group) => {
      for (let word = 0; word < WORDS; word++) {
        values.fill(this.starts[group]);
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
      members.reduce((sum, member, bit) => sum + ((state[member] & 1) << bit), this.starts[group]),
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
