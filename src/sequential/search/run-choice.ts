import type { Sequence, Vector } from '../../circuit/vector.js';
import type { Stretch } from '../../simulation/cycles/stretch.js';
import type { TestSequence } from '../../simulation/cycles/test-sequence.js';
import { LANES, WORDS } from '../../simulation/lanes.js';
import { groupBy } from '../../support/arrays.js';
import type { Deadline } from '../../support/deadline.js';
import { Random } from '../../support/random.js';
import { type RunNode, vectorsOf, type Witness } from '../tree/run-tree.js';
import { Stimulus } from '../tree/stimulus.js';
import { Walks } from '../tree/walks.js';

/** The runs that are compared, and the places at which each may be cut. More costs a set of walks each. */
const [RUNS, CUTS] = [6, 6];
const CUT_RATIO = 0.6; // Of the length before. Higher cuts more finely, and less far back.
const WALK_CYCLES = 96; // More sees flip-flops that change seldom, in more time.
/** The power of the freedom that a run leaves. Higher stays longer before a step that cannot be undone. */
const CAUTION = 8;

/**
 * The beginning of a run that is best to append: one that shows many faults, and leaves the machine
 * free to go on. A run into a dead end is taken only when the others show next to nothing, and
 * none that leaves less than the share `leastFreedom` of the present freedom.
 */
export function chooseRun(
  current: TestSequence,
  witnesses: readonly Witness[],
  seed: number,
  leastFreedom: number,
  deadline: Deadline,
): Sequence | undefined {
  if (witnesses.length === 0) return undefined;
  const byEnd = groupBy(witnesses, ({ stretches }) => stretches[stretches.length - 1]);
  const shownIn = (stretches: readonly Stretch[]): Witness[] =>
    stretches.flatMap((stretch) => byEnd.get(stretch) ?? []);
  const runs = Array.from(byEnd.values(), ([{ stretches }]) => shownIn(stretches))
    .sort((a, b) => b.length - a.length)
    .slice(0, RUNS);
  const atFirst = freedomOf(current, current.state, seed);
  let best: { score: number; vectors?: Sequence } = { score: -1 };
  for (const shown of runs) {
    if (best.vectors && deadline.passed) break;
    shown.sort((a, b) => a.length - b.length);
    for (let cut = 0, count = shown.length; cut < CUTS && count > best.score; cut++) {
      const vectors = vectorsOf(shown[count - 1]);
      const freedom = Math.min(1, freedomOf(current, stateAfter(current, vectors), seed) / atFirst);
      const score = count * freedom ** CAUTION;
      if (freedom >= leastFreedom && score > best.score) best = { score, vectors };
      count = shown.findLastIndex(({ length }) => length <= CUT_RATIO * vectors.length) + 1;
      if (count === 0) break;
    }
  }
  return best.vectors;
}

function stateAfter({ lanes, state }: TestSequence, vectors: Sequence): Vector {
  lanes.load(state, [], false);
  for (const vector of vectors) {
    lanes.setVector(vector);
    lanes.step(() => {});
  }
  return lanes.goodState();
}

/** One more than the number of flip-flops that random walks from that state change. */
function freedomOf({ lanes }: TestSequence, state: Vector, seed: number): number {
  const changed = new Set<number>();
  const origins = new Array<RunNode>(LANES).fill({ depth: 0, state, faulty: new Map() });
  const stimulus = new Stimulus(lanes.machine, new Random(seed));
  new Walks(lanes, origins).draw(stimulus, WALK_CYCLES, (_, legal) =>
    state.forEach((value, flipFlop) => {
      for (let word = 0; word < WORDS; word++)
        if ((lanes.words[lanes.stateValue(flipFlop) + word] ^ -value) & legal[word])
          changed.add(flipFlop);
    }),
  );
  return 1 + changed.size;
}
