import type { Gate } from '../../../encodings/graph.js';
import type { CellTest } from '../../formats/udfm.js';
import type { Host } from './cells.js';

/** By twice a pin's place in its host's `gates`, plus 1 for the first of two vectors: its value. */
type Cube = ReadonlyMap<number, number>;

/** By output: the values that it takes wrongly. With both, it is inverted. */
export type WrongOutputs = ReadonlyMap<Gate, readonly number[]>;

/** Some values of a cell's inputs, and all that the defect does under them. */
export interface CellCase {
  readonly cube: Cube;
  readonly effect: WrongOutputs;
}

/** Tests of one output are cases as they are. Those of several are split where they overlap. */
export function casesOfTests({ gates }: Host, tests: readonly CellTest[]): CellCase[] {
  const pins = [...gates.keys()];
  const cases = tests.map(({ inputs, outputs }): CellCase => {
    const bits = Object.entries(inputs).flatMap(([pin, values]) =>
      [...values]
        .reverse()
        .flatMap((bit, age) => (bit === 'x' ? [] : [[2 * pins.indexOf(pin) + age, +bit] as const])),
    );
    const wrong = Object.entries(outputs).map(([pin, value]) => [gates.get(pin), [value]]);
    return { cube: new Map(bits), effect: new Map(wrong as [Gate, number[]][]) };
  });
  const outputs = new Set(cases.flatMap(({ effect }) => [...effect.keys()]));
  return outputs.size > 1 ? cases.reduce(overlay, []) : cases;
}

/** Adds a case to some that do not overlap, and keeps them so. */
function overlay(cases: readonly CellCase[], added: CellCase): CellCase[] {
  let rest = [added.cube];
  const parts = cases.flatMap(({ cube, effect }) => {
    if (!overlap(cube, added.cube)) return { cube, effect };
    rest = rest.flatMap((part) => without(part, cube));
    const both = { cube: new Map([...cube, ...added.cube]), effect: join(effect, added.effect) };
    return [both, ...without(cube, added.cube).map((part) => ({ cube: part, effect }))];
  });
  return [...parts, ...rest.map((cube) => ({ cube, effect: added.effect }))];
}

const overlap = (a: Cube, b: Cube): boolean => [...a].every(([at, bit]) => b.get(at) !== 1 - bit);

function without(cube: Cube, hole: Cube): Cube[] {
  if (!overlap(cube, hole)) return [cube];
  const inside = new Map(cube);
  return [...hole].flatMap(([at, bit]) => {
    if (inside.has(at)) return [];
    const outside = new Map(inside).set(at, 1 - bit);
    inside.set(at, bit);
    return [outside];
  });
}

function join(a: WrongOutputs, b: WrongOutputs): WrongOutputs {
  const joined = new Map(a);
  for (const [gate, values] of b)
    joined.set(gate, [...new Set([...(a.get(gate) ?? []), ...values])]);
  return joined;
}
