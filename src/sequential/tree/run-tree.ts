import type { Machine } from '../../../encodings/machine.js';
import type { Sequence, Vector } from '../../circuit/vector.js';
import { type Stretch, stretchesOf, vectorIn } from '../../simulation/cycles/stretch.js';
import { Effect, StretchGrader } from '../../simulation/cycles/stretch-grader.js';
import { UNDETECTED } from '../../simulation/grade.js';

/** The first `length` cycles of those stretches, from the initial state. The last of them shows a fault. */
export interface Witness {
  readonly stretches: readonly Stretch[];
  readonly length: number;
}

interface RunPath {
  readonly before?: RunPath;
  readonly stretch: Stretch;
}

/** The end of a run. */
export interface RunNode {
  readonly path?: RunPath;
  /** In cycles from the initial state. */
  readonly depth: number;
  readonly state: Vector;
  /** By open fault that has any: its differences, or nothing if a rule has ended its run. */
  readonly faulty: Map<number, readonly number[] | undefined>;
}

const NONE: readonly number[] = [];

/** Runs that share their beginnings, each fault-simulated once from where it branches off. */
export class RunTree {
  readonly root: RunNode;
  readonly open: Set<number>;
  readonly witnesses = new Map<number, Witness>();
  private readonly grader: StretchGrader;

  constructor(
    readonly machine: Machine,
    readonly faults: Int32Array,
    differences: readonly (readonly number[])[] = [],
  ) {
    this.grader = new StretchGrader({ machine, faults });
    this.open = new Set(faults.keys());
    this.root = { depth: 0, state: machine.initial, faulty: new Map(differences.entries()) };
  }

  /** In gates. */
  get work(): number {
    return this.grader.work;
  }

  /** Whether some run has left the fault's effect in a flip-flop. */
  hasBeenStored(fault: number): boolean {
    return (this.grader.effects[fault] & Effect.Stored) !== 0;
  }

  differencesAt({ faulty }: RunNode, fault: number): readonly number[] | undefined {
    return faulty.has(fault) ? faulty.get(fault) : NONE;
  }

  /** Returns the end of each stretch. */
  addSequence(from: RunNode, vectors: Sequence): RunNode[] {
    let node = from;
    return Array.from(
      stretchesOf(vectors, 0),
      ({ length, inputs }) => (node = this.add(node, { length, inputs })),
    );
  }

  add(parent: RunNode, stretch: Stretch): RunNode {
    const { grader, open } = this;
    const live = [...open].filter((fault) => this.differencesAt(parent, fault));
    grader.resume(
      parent.state,
      live,
      (fault) => this.differencesAt(parent, fault) as readonly number[],
    );
    grader.play(stretch);
    const faulty: RunNode['faulty'] = new Map();
    const node = {
      path: { before: parent.path, stretch },
      depth: parent.depth + stretch.length,
      state: grader.goodState(),
      faulty,
    };
    const isLive = new Uint8Array(this.faults.length);
    grader.forEachOpen((fault, differences) => {
      isLive[fault] = 1;
      if (differences.length > 0) faulty.set(fault, differences);
    });
    let stretches: Stretch[] | undefined;
    for (const fault of open) {
      const cycle = grader.detectedAt[fault];
      if (cycle !== UNDETECTED) {
        stretches ??= pathTo(node);
        this.witnesses.set(fault, { stretches, length: parent.depth + cycle + 1 });
        open.delete(fault);
      } else if (!isLive[fault]) faulty.set(fault, undefined);
    }
    return node;
  }
}

export function vectorsOf({ stretches, length }: Witness): Vector[] {
  return stretches
    .flatMap((stretch) =>
      Array.from({ length: stretch.length }, (_, lane) => vectorIn(stretch.inputs, lane)),
    )
    .slice(0, length);
}

function pathTo(end: RunNode): Stretch[] {
  const stretches: Stretch[] = [];
  for (let path = end.path; path; path = path.before) stretches.push(path.stretch);
  return stretches.reverse();
}
