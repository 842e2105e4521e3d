import { Kind } from '../../../encodings/graph.js';
import { atom, Claim, type Machine, type StateCube } from '../../../encodings/machine.js';
import { scramble } from '../../support/random.js';

/** A pipeline needs a pass for each stage. What is still unsettled after these is only a guess anyway. */
const MOST_PASSES = 100;

/**
 * That flip-flops with the same initial value and the same logic before them stay equal, as in the
 * copies of a replicated block (van Eijk). Samples cannot tell this of bits that seldom change.
 */
export function guessTwins({ graph, states, nextStates, initial }: Machine): StateCube[] {
  const { gateCount, kinds, faninStart, fanins } = graph;
  const hashes = new Int32Array(gateCount).map((_, gate) => scramble(gate + 2));
  states.forEach((gate, state) => (hashes[gate] = initial[state]));
  const classCount = (): number => new Set(Array.from(states, (gate) => hashes[gate])).size;
  for (let [pass, count] = [0, 0]; pass < MOST_PASSES && count < classCount(); pass++) {
    count = classCount();
    for (let gate = graph.sourceCount; gate < gateCount; gate++) {
      const [first, end] = [faninStart[gate], faninStart[gate + 1]];
      let sum = kinds[gate];
      for (let pin = first; pin < end; pin++) sum = (sum + scramble(hashes[fanins[pin]])) | 0;
      hashes[gate] = kinds[gate] === Kind.Buffer ? hashes[fanins[first]] : scramble(sum);
    }
    states.forEach(
      (gate, state) =>
        (hashes[gate] = scramble(scramble(hashes[gate]) + hashes[nextStates[state]])),
    );
  }
  const firsts = new Map<number, number>();
  return [...states.keys()].flatMap((state) => {
    const first = firsts.get(hashes[states[state]]) ?? state;
    firsts.set(hashes[states[state]], first);
    if (first === state || initial[first] !== initial[state]) return [];
    return [0, 1].map((value) => [
      atom(first, Claim.Good0 + value),
      atom(state, Claim.Good1 - value),
    ]);
  });
}
