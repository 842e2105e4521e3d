import {
  atom,
  Claim,
  claimOfAtom,
  type StateCube,
  stateOfAtom,
} from '../../../encodings/machine.js';
import { countBits } from '../../simulation/lanes.js';

/** Each fact slows every later search a little. */
const MOST_PAIRS = 3000;
/** How far apart in the list two flip-flops may be. This bounds the time on large machines. */
const WINDOW = 2500;
/** A pair is a guess only if chance would have shown it this often. */
const LEAST_EXPECTED = 4;

/**
 * Values of one flip-flop, or of two, that no sample has: constants, equal and one-hot bits and so on.
 * `samples` has, for each flip-flop, the same number of words with the samples in which it is 1.
 */
export function guessFacts(samples: readonly Int32Array[]): StateCube[] {
  const total = 32 * (samples[0]?.length ?? 0);
  const shares = samples.map(
    (words) => words.reduce((sum, word) => sum + countBits(word), 0) / total,
  );
  const valued = (state: number, value: number): number => atom(state, Claim.Good0 + value);
  const constants = shares.flatMap((share, state) =>
    share % 1 === 0 ? [[valued(state, 1 - share)]] : [],
  );
  const varying = [...shares.keys()].filter((state) => shares[state] % 1 !== 0);
  const pairs: { cube: StateCube; expected: number }[] = [];
  varying.forEach((a, at) => {
    for (const b of varying.slice(at + 1, at + WINDOW)) {
      const [first, second] = [samples[a], samples[b]];
      let seen = 0;
      for (let word = 0; word < first.length && seen !== 15; word++) {
        const [x, y] = [first[word], second[word]];
        seen |= (~x & ~y && 1) | (x & ~y && 2) | (~x & y && 4) | (x & y && 8);
      }
      for (let values = 0; values < 4 && seen !== 15; values++) {
        const expected =
          total *
          (values & 1 ? shares[a] : 1 - shares[a]) *
          (values & 2 ? shares[b] : 1 - shares[b]);
        if (seen & (1 << values) || expected < LEAST_EXPECTED) continue;
        // Equal bits come first, since copies of a block are nothing without all of them.
        const isEquality = seen === 9 || seen === 6;
        pairs.push({
          cube: [valued(a, values & 1), valued(b, values >> 1)],
          expected: expected + (isEquality ? total : 0),
        });
      }
    }
  });
  pairs.sort((x, y) => y.expected - x.expected);
  return [...constants, ...pairs.slice(0, MOST_PAIRS + 2 * varying.length).map(({ cube }) => cube)];
}

/** Whether some sample has all those values of the fault-free machine. */
export function isSampled(samples: readonly Int32Array[], cube: StateCube): boolean {
  const columns = cube.map((claimed) => samples[stateOfAtom(claimed)]);
  const flips = cube.map((claimed) => (claimOfAtom(claimed) === Claim.Good0 ? -1 : 0));
  for (let word = 0; word < samples[0].length; word++) {
    let lanes = -1;
    for (let at = 0; at < cube.length && lanes !== 0; at++) lanes &= columns[at][word] ^ flips[at];
    if (lanes !== 0) return true;
  }
  return false;
}

/** As few of the values as still keep every sample out. */
export const widen = (samples: readonly Int32Array[], cube: StateCube): StateCube =>
  cube.reduce((kept, dropped) => {
    const wider = kept.filter((claimed) => claimed !== dropped);
    return isSampled(samples, wider) ? kept : wider;
  }, cube);
