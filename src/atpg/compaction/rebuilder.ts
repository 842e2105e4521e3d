import { negate, NO_LITERAL, withValue } from '../../../encodings/literals.js';
import type { Vector } from '../../circuit/vector.js';
import { IS_FALSE, IS_TRUE } from '../../sat/solver.js';
import type { FaultSimulator } from '../../simulation/fault-simulator.js';
import type { Random } from '../../support/random.js';
import type { Effort } from '../engines/engine.js';
import type { Ladder } from '../engines/ladder.js';
import type { SharedSolver } from '../engines/shared-solver.js';

/** More conflicts and more paths fit more targets into a row, and leave time for fewer steps. */
const CONFLICTS = 20;
const PATHS_TRIED = 2;

/** Makes a cube near an old pattern: several targets at once, as frames on one solver. */
export class Rebuilder {
  private readonly shared: SharedSolver;
  /** Indexed by literal: its value under the old pattern. */
  private readonly old: Int8Array;

  constructor(
    private readonly ladder: Ladder,
    private readonly simulator: FaultSimulator,
    private readonly random: Random,
  ) {
    this.shared = ladder.shared;
    this.old = new Int8Array(this.shared.implied.length);
  }

  /** Tells for each of the others whether every test of the target plainly rules it out. */
  clashesWith(target: number): (other: number) => boolean {
    const { shared } = this;
    shared.startCube();
    shared.assumeNecessary(target);
    return (other) => !shared.isPlausible(other);
  }

  /** Starts with a test for the target, and from then on prefers the old pattern's values. */
  async begin(target: number, pattern: Vector, effort: Effort): Promise<boolean> {
    const literals = this.shared.gateLiterals;
    this.simulator.load([pattern]);
    for (let gate = 0; gate < literals.length; gate++) {
      if (literals[gate] === NO_LITERAL) continue;
      const holding = withValue(literals[gate], Number(this.simulator.value(gate, 0) === 1));
      this.old[holding] = IS_TRUE;
      this.old[negate(holding)] = IS_FALSE;
    }
    this.shared.prefer(this.old);
    this.shared.vary(target, this.random.below(4));
    return (await this.ladder.begin(target, effort)) === 'detected';
  }

  /** Adds a target that the old pattern detects, along the same path if that is still open. */
  keep(target: number): boolean {
    return this.add(target, true);
  }

  add(target: number, triesOldPath = false): boolean {
    const { shared } = this;
    const { depth } = shared;
    const fits =
      shared.isPlausible(target) &&
      shared.assumeNecessary(target) &&
      ((triesOldPath && shared.sensitizePreferred(target, CONFLICTS)) ||
        shared.sensitize(target, PATHS_TRIED, CONFLICTS));
    if (!fits) shared.retract(depth);
    return fits;
  }

  finish(): Vector {
    return this.shared.cube();
  }
}
