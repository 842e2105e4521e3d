import { findLiveGates } from '../../../encodings/fanout-cone.js';
import type { GateGraph } from '../../../encodings/graph.js';
import type { Literal } from '../../../encodings/literals.js';
import type { TargetList } from '../../../encodings/target.js';
import { findRegionRoots } from '../../circuit/regions.js';
import type { Vector } from '../../circuit/vector.js';
import { CdclSolver, OUTCOMES } from '../../sat/builtin/cdcl.js';
import type { Outcome } from '../../sat/solver.js';

/** The exports of ../kernel/kernel.ts. Tables are addresses, and a flag is 0 or 1. */
type CircuitKernel = Record<
  | 'reserveBytes'
  | 'setGraph'
  | 'setTargets'
  | 'gateLiterals'
  | 'startCube'
  | 'offer'
  | 'nextPlausible'
  | 'isPlausible'
  | 'assumeNecessary'
  | 'vary'
  | 'sensitize'
  | 'sensitizePreferred'
  | 'extend'
  | 'hold'
  | 'collectCone'
  | 'solveMiter'
  | 'holdTestOfMiter'
  | 'encodeMiter'
  | 'traceCube',
  (...numbers: number[]) => number
>;

/**
 * One solver that holds the whole fault-free circuit, and a frame or two for each target of a cube.
 * The graph, the search for paths and the miters are in its kernel. A method that fails opens no frame.
 */
export class SharedSolver extends CdclSolver {
  /** By gate: the literal that says that it is surely 1, or `NO_LITERAL` if nothing needs it. */
  readonly gateLiterals: Int32Array;
  private readonly circuit = this.kernel as unknown as CircuitKernel;

  constructor(
    readonly graph: GateGraph,
    { injections, conditionStart, conditions }: TargetList,
  ) {
    super({ gates: graph.gateCount });
    const { circuit } = this;
    const { kinds, faninStart, fanins, pinOwners, fanoutStart, fanouts, observed } = graph;
    const copy = (...tables: (Uint8Array | Int32Array)[]): number[] =>
      tables.map(({ buffer, byteOffset, byteLength }) => {
        const address = circuit.reserveBytes(byteLength) >>> 0;
        new Uint8Array(this.memory.buffer).set(
          new Uint8Array(buffer, byteOffset, byteLength),
          address,
        );
        return address;
      });
    circuit.setGraph(
      graph.gateCount,
      graph.sourceCount,
      ...copy(kinds, faninStart, fanins, pinOwners, fanoutStart, fanouts, observed),
      ...copy(findLiveGates(graph), findRegionRoots(graph)),
    );
    circuit.setTargets(injections.length, ...copy(injections, conditionStart, conditions));
    const address = circuit.gateLiterals() >>> 0;
    this.gateLiterals = new Int32Array(this.memory.buffer, address, graph.gateCount).slice();
    this.viewTables();
  }

  startCube(): void {
    this.circuit.startCube();
  }

  offer(candidates: Int32Array): void {
    this.circuit.offer(this.give(candidates));
  }

  /** The first place from `start` on whose offered target may fit the cube, or `end`. */
  nextPlausible(start: number, end: number): number {
    return this.circuit.nextPlausible(start, end);
  }

  /** False if the open frames already rule out every path. */
  isPlausible(target: number): boolean {
    return this.circuit.isPlausible(target) !== 0;
  }

  /** Opens a frame for what every test of the target has. */
  assumeNecessary(target: number): boolean {
    return this.circuit.assumeNecessary(target) !== 0;
  }

  /** Chooses the order in which the target's next attempt tries paths. 0 is most observable first. */
  vary(target: number, order: number): void {
    this.circuit.vary(target, order);
  }

  /** After `assumeNecessary`: opens a frame for one of so many paths. */
  sensitize(target: number, paths: number, conflicts: number): boolean {
    return this.circuit.sensitize(target, paths, conflicts) !== 0;
  }

  /** The same for a path that is open under the values given to `prefer`. */
  sensitizePreferred(target: number, conflicts: number): boolean {
    return this.circuit.sensitizePreferred(target, conflicts) !== 0;
  }

  /** Both steps for a secondary target. If they fail, its region is no longer plausible in this cube. */
  extend(target: number, conflicts: number): boolean {
    return this.circuit.extend(target, conflicts) !== 0;
  }

  /** Opens a frame for the literals if they can be met together with those already held. */
  hold(literals: readonly Literal[], conflicts: number): boolean {
    return this.circuit.hold(this.give(literals), conflicts) !== 0;
  }

  /** Returns how many gates the target's effect can reach on its way to a sink, under the open frames. */
  collectCone(target: number): number {
    return this.circuit.collectCone(target);
  }

  /** Decides the target in that cone, and closes every frame. A test that is not exact may be masked. */
  solveMiter(target: number, isExact: boolean, conflicts: number): Outcome {
    const outcome = this.circuit.solveMiter(target, Number(isExact), conflicts);
    this.viewTables();
    return OUTCOMES[outcome];
  }

  holdTestOfMiter(target: number, conflicts: number): boolean {
    return this.circuit.holdTestOfMiter(target, conflicts) !== 0;
  }

  /** Adds the target's whole miter to the open scope, and returns a literal that asks for a test. */
  encodeMiter(target: number): Literal {
    const goal = this.circuit.encodeMiter(target);
    this.viewTables();
    return goal;
  }

  /** The sources' values that the open frames need. */
  cube(): Vector {
    const address = this.circuit.traceCube() >>> 0;
    if (address === 0) throw new Error('there is no model of the open frames');
    return new Uint8Array(this.memory.buffer, address, this.graph.sourceCount).slice();
  }
}
