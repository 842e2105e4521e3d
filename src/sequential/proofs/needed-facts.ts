import { allOf, someOf } from '../../../encodings/known-values.js';
import { FALSE, type Literal, negate } from '../../../encodings/literals.js';
import type { Machine, StateCube } from '../../../encodings/machine.js';
import type { Injection } from '../../../encodings/target.js';
import { type SatSettings, solvePatiently } from '../../atpg/engines/miter-search.js';
import { CdclSolver } from '../../sat/builtin/cdcl.js';
import { type Invariant, productFor } from './invariant.js';

/** Its cubes are inductive together with the facts, which are inductive by themselves. */
export interface FoundInvariant extends Invariant {
  readonly facts: readonly StateCube[];
}

/**
 * The invariant with only the facts that it rests on, and those that they rest on in turn. A run
 * collects hundreds, and a certificate must prove each one that it states.
 */
export async function withNeededFacts(
  machine: Machine,
  fault: Injection,
  found: FoundInvariant,
  settings: SatSettings,
): Promise<Invariant> {
  const solver = new CdclSolver({ findCores: true });
  const product = productFor(solver, machine, fault, found);
  const exclude = (cube: StateCube, ...when: Literal[]): void => {
    const literals = cube.map((claimed) => product.start[claimed]);
    if (!literals.includes(FALSE)) solver.addConstraint([...literals, ...when].map(negate));
  };
  const entering = (cube: StateCube): Literal =>
    allOf(
      solver,
      cube.map((claimed) => product.after(0, claimed)),
    );
  const unused = new Map(found.facts.map((fact) => [solver.addVariable(), fact]));
  for (const [isUsed, fact] of unused) exclude(fact, isUsed);
  for (const cube of found.cubes) exclude(cube);

  const cubes = [...found.cubes];
  for (let ways = [product.detection(0), ...cubes.map(entering)]; ways.length > 0;) {
    const isOpen = solver.assume([...product.rules(0), ...unused.keys(), someOf(solver, ways)]);
    if (isOpen && (await solvePatiently(solver, settings)) !== 'unsatisfiable')
      return { start: found.start, cubes: [...found.facts, ...found.cubes] };
    const needed = [...unused].filter(([isUsed]) => solver.blames(isUsed));
    solver.retract(0);
    for (const [isUsed, fact] of needed) {
      unused.delete(isUsed);
      exclude(fact);
      cubes.push(fact);
    }
    ways = needed.map(([, fact]) => entering(fact));
  }
  return { start: found.start, cubes };
}
