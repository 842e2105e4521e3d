import { assertGoals } from '../../../encodings/formula.js';
import { GoodCircuit } from '../../../encodings/good-circuit.js';
import type { GateGraph } from '../../../encodings/graph.js';
import { negate, TRUE } from '../../../encodings/literals.js';
import { MiterEncoder } from '../../../encodings/miter.js';
import { targetAt, type TargetList } from '../../../encodings/target.js';
import { literalsOfCube, readCube, type SatSettings, solvePatiently } from './miter-search.js';
import { type Vector, X } from '../../circuit/vector.js';
import type { Solver } from '../../sat/solver.js';
import { FaultSimulator } from '../../simulation/fault-simulator.js';
import { inBlocks } from '../../simulation/grade.js';
import { hasLane, LANES } from '../../simulation/lanes.js';

export interface TestCube {
  readonly stimulus: Vector;
  readonly response: Vector;
}

/** Lists a target's tests as minimal cubes. Targets are indices into the list. */
export class CubeFinder {
  private readonly simulator: FaultSimulator;
  private readonly solver: Solver;
  private readonly encoder: MiterEncoder;

  constructor(
    graph: GateGraph,
    private readonly targets: TargetList,
    private readonly settings: SatSettings,
  ) {
    this.simulator = new FaultSimulator(graph, targets, true);
    this.solver = settings.backend.create();
    this.encoder = new MiterEncoder(new GoodCircuit(graph, this.solver));
  }

  /**
   * Each cube holds a test that no earlier one does. Returns true once they cover every test, and
   * false if the budget or the deadline ends the search first. One list at a time.
   */
  async *cubes(target: number): AsyncGenerator<TestCube, boolean> {
    const { settings, solver, encoder } = this;
    solver.reset();
    encoder.good.restart(solver);
    assertGoals(solver, encoder.encode(targetAt(this.targets, target)));
    for (;;) {
      await settings.deadline.pause();
      const outcome = settings.deadline.passed ? 'unknown' : await solvePatiently(solver, settings);
      if (outcome !== 'satisfiable') return outcome === 'unsatisfiable';
      const cube = this.minimise(target, readCube(solver, encoder.good));
      solver.addImplication(
        TRUE,
        literalsOfCube(cube.stimulus, (source) => encoder.good.literalOf(source)).map(negate),
      );
      yield cube;
    }
  }

  /** Frees inputs until three-valued simulation would lose the fault with any one more. */
  minimise(target: number, found: Vector): TestCube {
    let cube = found;
    let spare = Array.from(cube.keys()).filter((source) => cube[source] !== X);
    // An input that is needed now stays needed, since freeing others only loses information.
    while ((spare = this.dispensable(target, cube, spare)).length > 0) {
      const ever = spare.slice(0, LANES).map((_, last) => freeing(cube, spare.slice(0, last + 1)));
      const freed = this.detecting(target, ever).lastIndexOf(true) + 1;
      cube = ever[freed - 1];
      spare = spare.slice(freed);
    }
    if (!this.detecting(target, [cube])[0]) throw new Error('a test does not detect its fault');
    return { stimulus: cube, response: this.simulator.response(0) };
  }

  private dispensable(target: number, cube: Vector, sources: number[]): number[] {
    return [...inBlocks(sources)].flatMap((block) => {
      const detects = this.detecting(
        target,
        block.map((source) => freeing(cube, [source])),
      );
      return block.filter((_, lane) => detects[lane]);
    });
  }

  private detecting(target: number, cubes: readonly Vector[]): boolean[] {
    this.simulator.load(cubes);
    const { targets, lanes } = this.simulator.detect(Int32Array.of(target));
    return cubes.map((_, lane) => targets.length > 0 && hasLane(lanes, 0, lane));
  }
}

function freeing(cube: Vector, sources: readonly number[]): Vector {
  const freer = cube.slice();
  for (const source of sources) freer[source] = X;
  return freer;
}
