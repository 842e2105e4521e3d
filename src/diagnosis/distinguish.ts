import { hasLiveUnknown } from '../../encodings/fanout-cone.js';
import { Kind } from '../../encodings/graph.js';
import { satSettings } from '../atpg/engines/create.js';
import { generate, type Generated, regrade } from '../atpg/flow/flow.js';
import type { Run, Work } from '../atpg/flow/run.js';
import type { Design } from '../circuit/compile.js';
import { emptyCube, type Vector, X } from '../circuit/vector.js';
import type { LoweredFaults } from '../models/model.js';
import { FaultSimulator } from '../simulation/fault-simulator.js';
import { InputError } from '../support/errors.js';
import { Random } from '../support/random.js';
import { PairSearch } from './pair-search.js';
import { Partition } from './syndromes.js';

/** A pattern is closed once so many cubes have failed to fit it. */
const MISFITS_PER_PATTERN = 64;

export interface Resolution {
  /** The patterns that were added to tell faults apart. */
  readonly added: number;
  /** How many different sets of responses the faults give. The undetected ones share one. */
  readonly classes: number;
  /** Faults that are proved equivalent to another, which stands for them. */
  readonly equivalent: number;
  /** Faults that share a class without such a proof, because the search was cut short. */
  readonly undecided: number;
}

/** Generates tests, and adds patterns until each two targets are told apart or proved equivalent. */
export async function generateDiagnostic(
  design: Design,
  { graph, targets, shifted, rules }: LoweredFaults,
  work: Work,
  kept: readonly Vector[],
): Promise<Generated & { readonly resolution: Resolution }> {
  const run = { ...work, graph, targets };
  const { settings, deadline } = work;
  if (design.compression)
    throw new InputError('a diagnostic set needs plain chains. Use the mode without compression.');
  if (graph !== design.graph)
    throw new InputError('a diagnostic set is for single faults. Leave the others out.');
  if (settings.fill === 'x' || kept.some((vector) => vector.includes(X)))
    throw new InputError('an x tells no faults apart, so a diagnostic set has none. Fill them.');
  // A race or a closed latch makes an X only in some patterns, which the search can avoid.
  const { doubts = [], latchStates = [] } = design.access.capture ?? {};
  const avoidable = [...doubts, ...latchStates].map((net) => design.gateOfNet[net]);
  const kinds = graph.kinds.slice();
  for (const gate of avoidable) kinds[gate] = Kind.Zero;
  if (hasLiveUnknown({ ...graph, kinds })) {
    throw new InputError(
      "a diagnostic set needs known responses, but a source of X reaches these. 'faultproof info' lists the sources; mask what they reach.",
    );
  }
  const tests = await generate(run, kept);
  const partition = new Partition(new FaultSimulator(graph, targets, false));
  await partition.refine({ stimuli: tests.stimuli, deadline });
  const search = new PairSearch(graph, await satSettings(settings, deadline), rules, avoidable);
  const distinguisher = new Distinguisher(run, partition, search);
  distinguisher.mergeUntestable(tests.untestable);
  const added = await distinguisher.addPatterns(tests.stimuli.length);

  const { equivalent, undecided } = distinguisher;
  const classes = targets.injections.length - equivalent - undecided;
  return {
    ...tests,
    untestable: tests.untestable.map((mark, at) => (shifted?.[at] ? 0 : mark)),
    ...regrade(run, [...tests.stimuli, ...added]),
    stoppedBy: tests.stoppedBy ?? (undecided > 0 ? deadline.reason : undefined),
    resolution: { added: added.length, classes, equivalent, undecided },
  };
}

/** A target that is proved equivalent to another leaves its class, so what is shared is open. */
class Distinguisher {
  equivalent = 0;
  /** By pair of targets: a cube that tells them apart, kept until a pattern has room for it. */
  private readonly cubes = new Map<string, Vector>();
  /** A target gets one search that runs out of budget, or their number would be quadratic. */
  private readonly givenUp = new Set<number>();
  /** The first target that the latest pattern was to tell from another. */
  private firstAimedAt = -1;
  private readonly random: Random;

  constructor(
    private readonly run: Run,
    private readonly partition: Partition,
    private readonly search: PairSearch,
  ) {
    this.random = new Random(run.settings.seed);
  }

  get undecided(): number {
    return this.partition.shared.reduce((sum, { length }) => sum + length - 1, 0);
  }

  /** Each is equivalent to the fault-free circuit, and so to the others. */
  mergeUntestable(untestable: Uint8Array): void {
    const before = this.undecided;
    this.partition.shared = this.partition.shared.map((members) => {
      const first = members.find((target) => untestable[target]);
      return members.filter((target) => !untestable[target] || target === first);
    });
    this.equivalent += before - this.undecided;
  }

  async addPatterns(existing: number): Promise<Vector[]> {
    const { graph, settings, targets, deadline, onProgress } = this.run;
    const faults = targets.injections.length;
    const fill = (): number =>
      settings.fill === 'random' ? this.random.below(2) : Number(settings.fill);
    const added: Vector[] = [];
    for (let cube; (cube = await this.nextCube());) {
      const open = this.undecided;
      added.push(cube.map((value) => (value === X ? fill() : value)));
      await this.partition.refine({ stimuli: added.slice(-1), deadline });
      if (this.undecided === open) {
        if (!hasLiveUnknown(graph)) throw new Error('a pattern does not tell its faults apart');
        added.pop();
        this.givenUp.add(this.firstAimedAt);
      }
      const patterns = existing + added.length;
      onProgress?.({ faults, detected: faults - this.undecided, untestable: 0, patterns });
    }
    return added;
  }

  /** Merges cubes for as many classes as fit. Nothing once no class can be split. */
  private async nextCube(): Promise<Vector | undefined> {
    let merged: Vector | undefined;
    let misfits = 0;
    for (const members of this.partition.shared) {
      const cube = await this.cubeThatSplits(members);
      if (!cube) continue;
      if (!merged) this.firstAimedAt = this.pairIn(members)[1];
      const sofar = (merged ??= emptyCube(cube.length));
      if (cube.every((value, at) => value === X || sofar[at] !== 1 - value))
        cube.forEach((value, at) => value !== X && (sofar[at] = value));
      else if (++misfits === MISFITS_PER_PATTERN) break;
    }
    return merged;
  }

  private pairIn(members: readonly number[]): number[] {
    return members.filter((target) => !this.givenUp.has(target)).slice(0, 2);
  }

  /** Takes the members that it proves equivalent out of the class. */
  private async cubeThatSplits(members: number[]): Promise<Vector | undefined> {
    const { deadline, targets } = this.run;
    for (;;) {
      const [a, b] = this.pairIn(members);
      await deadline.pause();
      if (b === undefined || deadline.passed) return undefined;
      const found =
        this.cubes.get(`${a} ${b}`) ??
        (await this.search.find([targets.injections[a], targets.injections[b]]));
      if (found === 'aborted') this.givenUp.add(b);
      else if (found === 'equivalent') {
        members.splice(members.indexOf(b), 1);
        this.equivalent++;
      } else {
        this.cubes.set(`${a} ${b}`, found);
        return found;
      }
    }
  }
}
