// The calculus of D-cubes for a block that is given by a good and a faulty truth table.
import { X } from '../../circuit/vector.js';

/** An output for each row. Bit i of a row's number is the value of input i. */
export type TruthTable = readonly number[];

/** The inputs in `care` have their bits of `ones`, and the others may have any value. */
interface Cube {
  readonly care: number;
  readonly ones: number;
}

/** Each input's value and then the output's, as 0, 1 or X, without the fault and with it. */
export interface DCube {
  readonly good: readonly number[];
  readonly faulty: readonly number[];
}

export interface DCubes {
  /** The primitive D-cubes of the fault: the output has an error though no input has. */
  readonly primitive: readonly DCube[];
  /** The propagation D-cubes: an error at one or more inputs leaves one at the output. */
  readonly propagation: readonly DCube[];
}

const contains = (large: Cube, small: Cube): boolean =>
  (large.care & ~small.care) === 0 && (small.ones & large.care) === large.ones;

/** The singular cover for one output value: its prime implicants, by Quine and McCluskey. */
function primeCubes(table: TruthTable, value: number): Cube[] {
  const { length } = table;
  const primes: Cube[] = [];
  const all = length - 1;
  let keys = new Set(table.flatMap((output, row) => (output === value ? all * length + row : [])));
  while (keys.size > 0) {
    const wider = new Set<number>();
    for (const key of keys) {
      const [care, ones] = [Math.floor(key / length), key % length];
      let isPrime = true;
      for (let bit = 1; bit < length; bit *= 2) {
        if (!(care & bit) || !keys.has(key ^ bit)) continue;
        isPrime = false;
        wider.add((care ^ bit) * length + (ones & ~bit));
      }
      if (isPrime) primes.unshift({ care, ones });
    }
    keys = wider;
  }
  return primes;
}

/**
 * Intersects each cube of the good table with each cube of the faulty table that has the opposite
 * output. Where two cubes disagree on an input, that input has an error. Give one table twice for
 * the propagation cubes of a block that works.
 */
export function deriveDCubes(goodTable: TruthTable, faultyTable: TruthTable): DCubes {
  const length = Math.log2(goodTable.length);
  const valuesOf = ({ care, ones }: Cube, output: number): number[] => [
    ...Array.from({ length }, (_, at) => ((care >> at) & 1 ? (ones >> at) & 1 : X)),
    output,
  ];
  const primitive: DCube[] = [];
  const propagation: DCube[] = [];
  for (const output of [1, 0]) {
    const faultyCubes = primeCubes(faultyTable, 1 - output);
    let shared: Cube[] = [];
    for (const good of primeCubes(goodTable, output)) {
      for (const faulty of faultyCubes) {
        const both = { care: good.care | faulty.care, ones: good.ones | faulty.ones };
        if (good.care & faulty.care & (good.ones ^ faulty.ones)) {
          propagation.push({ good: valuesOf(good, output), faulty: valuesOf(faulty, 1 - output) });
        } else if (!shared.some((other) => contains(other, both))) {
          shared = [...shared.filter((other) => !contains(both, other)), both];
        }
      }
    }
    for (const cube of shared) {
      primitive.push({ good: valuesOf(cube, output), faulty: valuesOf(cube, 1 - output) });
    }
  }
  return { primitive, propagation };
}
