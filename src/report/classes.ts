import { structuralRedundancy } from '../models/structural-redundancy.js';
import { UNDETECTED } from '../simulation/grade.js';
import { placesOf } from '../support/arrays.js';
import { CLASS_NAMES, type FaultClass } from '../support/fault-classes.js';
import type { RunResults } from './results.js';

const NUMBERS = Object.fromEntries(CLASS_NAMES.map((name, at) => [name, at])) as Record<
  FaultClass,
  number
>;
const REDUNDANT = NUMBERS['undetectable-redundant'];
const BY_STRUCTURE = { tied: NUMBERS['undetectable-tied'], unused: NUMBERS['undetectable-unused'] };

/** By a fault's place in the list: that of its class in `CLASS_NAMES`. */
export function classify(results: RunResults): Uint8Array {
  const { problem, firstDetection, shifted, untestable, potential, remarks } = results;
  const { faults } = problem.list;
  const structure = structuralRedundancy(problem.model);
  const classes = new Uint8Array(faults.length).fill(NUMBERS['detected-by-simulation']);
  placesOf(firstDetection, UNDETECTED).forEach((at) => {
    if (shifted?.[at]) return;
    if (remarks?.get(at)?.reason === 'redundant') {
      const cause = structure(faults[at]);
      classes[at] = cause ? BY_STRUCTURE[cause] : REDUNDANT;
    } else if (potential?.[at]) classes[at] = NUMBERS['possibly-detected'];
    else classes[at] = NUMBERS[untestable?.[at] ? 'atpg-untestable' : 'not-detected'];
  });
  for (const at of shifted ? placesOf(shifted, 1) : [])
    classes[at] = NUMBERS['detected-by-implication'];
  return classes;
}
