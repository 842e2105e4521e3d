import { claimOfAtom, type StateCube } from '../../../encodings/machine.js';
import { type Frames, withinWork } from './frames.js';
import { DROPPING_ORDER } from './reachability.js';
import type { Samples } from './samples.js';

/**
 * Tries the guess that the samples have every state that matters, as they do in a controller with few
 * states. Whatever leads to a detection is then never reached, nor is what leads there, and so on.
 * That takes one query for a lemma, where a search by levels takes one for each atom and each level.
 * Returns an invariant, or nothing once a sample is found to lead out of the samples.
 */
export function closeOverSamples(frames: Frames, samples: Samples): StateCube[] | undefined {
  const lemmas = frames.lemmasFrom(0);
  const exclude = (cube: StateCube): boolean => {
    if (samples.meet(cube)) return false;
    const order = cube.toSorted(
      (a, b) => DROPPING_ORDER[claimOfAtom(a)] - DROPPING_ORDER[claimOfAtom(b)],
    );
    const lemma = order.reduce((kept, dropped) => {
      const wider = kept.filter((claimed) => claimed !== dropped);
      return samples.meet(wider) ? kept : wider;
    }, cube);
    frames.add(lemma, 0);
    return lemmas.push(lemma) > 0;
  };
  return withinWork(() => {
    for (let step; (step = frames.stepToDetection(0));) if (!exclude(step.from)) return undefined;
    for (const lemma of lemmas)
      for (let step; (step = frames.stepInto(lemma, 0));) if (!exclude(step.from)) return undefined;
    return frames.lemmasFrom(0);
  });
}
