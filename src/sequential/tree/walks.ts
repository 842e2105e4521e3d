import type { Sequence } from '../../circuit/vector.js';
import type { LaneMachine } from '../../simulation/cycles/lane-machine.js';
import { hasLane, WORDS } from '../../simulation/lanes.js';
import type { Sampling, Way } from '../proofs/samples.js';
import type { RunNode, RunTree } from './run-tree.js';
import { setLane, type Stimulus } from './stimulus.js';

/** One lane's sequence. `inputs` has, by cycle and input, the lanes in which that is 1. */
export const laneOf = (inputs: readonly Int32Array[], lane: number): Sequence =>
  inputs.map((ones) =>
    new Uint8Array(ones.length / WORDS).map((_, input) => Number(hasLane(ones, input, lane))),
  );

/** Up to 128 sequences, one to a lane, each from the end of a run of its own. */
export class Walks {
  /** By cycle and input: the lanes in which it is 1. */
  private readonly inputs: Int32Array[] = [];
  private readonly states: Int32Array;

  constructor(
    private readonly lanes: LaneMachine,
    readonly origins: readonly RunNode[],
  ) {
    this.states = new Int32Array(WORDS * lanes.machine.states.length);
    origins.forEach(({ state }, lane) => setLane(this.states, lane, state));
    lanes.hostWork += origins.length * lanes.machine.states.length;
  }

  /** Simulates the fault-free machine on new inputs. `look` sees the lanes that are legal after each cycle. */
  draw(
    stimulus: Stimulus,
    length: number,
    look?: (cycles: number, legal: Int32Array) => void,
  ): this {
    const { lanes, inputs } = this;
    const legal = new Int32Array(WORDS).fill(-1);
    lanes.loadStates(this.states);
    stimulus.begin();
    while (inputs.length < length && legal.some(Boolean)) {
      inputs.push(stimulus.next(lanes, inputs.length, inputs.at(-1), legal));
      lanes.step(() => {});
      look?.(inputs.length, legal);
    }
    return this;
  }

  vectorsOf(lane: number, length: number): Sequence {
    return laneOf(this.inputs.slice(0, length), lane);
  }

  /** A way's origin is a place in `origins`. `base` is added to it. */
  samplingOf(tree: RunTree, fault: number, base = 0): Sampling {
    const { lanes, origins, inputs } = this;
    const wayTo = (lane: number, length: number): Way => ({
      origin: base + lane,
      vectors: this.vectorsOf(lane, length),
    });
    return {
      lanes,
      length: inputs.length + 1,
      hasFault: true,
      wayTo,
      run: (look) => {
        lanes.loadStates(
          this.states,
          tree.faults[fault],
          origins.map((origin) => tree.differencesAt(origin, fault)),
        );
        let test: Way | undefined;
        for (let cycle = 0; !test; cycle++) {
          look(cycle);
          if (cycle === inputs.length) break;
          lanes.setLanes(inputs[cycle], 0);
          lanes.step((_, lane) => (test ??= wayTo(lane, cycle + 1)));
        }
        return test;
      },
      along: ({ origin, vectors }) => {
        const alone = new Walks(lanes, [origins[origin - base]]);
        for (const vector of vectors) {
          alone.inputs.push(new Int32Array(WORDS * vector.length));
          setLane(alone.inputs[alone.inputs.length - 1], 0, vector);
        }
        return alone.samplingOf(tree, fault, origin);
      },
    };
  }
}
