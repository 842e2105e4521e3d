import type { Sequence, Vector } from '../../circuit/vector.js';
import type { TestSequence } from '../../simulation/cycles/test-sequence.js';
import { hasLane, LANES, WORDS } from '../../simulation/lanes.js';
import type { Random } from '../../support/random.js';
import { setLane, Stimulus } from '../tree/stimulus.js';

/** Changes up to 128 sequences of one length. */
export type Mender = (sequences: readonly Sequence[]) => readonly Sequence[];

/** Replaces the vectors that would break the machine's assumptions after the test sequence. */
export function menderFor(current: TestSequence, random: Random): Mender | undefined {
  const { lanes } = current;
  const { machine } = lanes;
  if (machine.rules?.legal === undefined) return undefined;
  const stimulus = new Stimulus(machine, random);
  const width = machine.inputs.length;
  return (sequences) => {
    const mended = sequences.map((): Vector[] => []);
    const legal = new Int32Array(WORDS).fill(-1);
    const before = stimulus.work;
    lanes.load(current.state, [], true);
    stimulus.begin();
    for (let cycle = 0, previous; cycle < sequences[0].length; cycle++) {
      const ones: Int32Array = new Int32Array(WORDS * width);
      for (let lane = 0; lane < LANES; lane++)
        setLane(ones, lane, sequences[lane % sequences.length][cycle]);
      previous = stimulus.makeLegal(lanes, ones, previous, legal);
      lanes.step(() => {});
      mended.forEach((vectors, lane) =>
        vectors.push(new Uint8Array(width).map((_, at) => Number(hasLane(ones, at, lane)))),
      );
      lanes.hostWork += 2 * LANES * width;
    }
    lanes.hostWork += stimulus.work - before;
    return mended;
  };
}
