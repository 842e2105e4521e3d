import { agreementClauses } from '../../../encodings/agreement.js';
import { GoodCircuit } from '../../../encodings/good-circuit.js';
import type { Gate, GateGraph } from '../../../encodings/graph.js';
import { type Literal, NO_LITERAL, withValue } from '../../../encodings/literals.js';
import { MiterEncoder } from '../../../encodings/miter.js';
import { startSweptMiter } from '../../../encodings/swept-miter.js';
import { NO_TARGETS, type Target } from '../../../encodings/target.js';
import { type Vector, X } from '../../circuit/vector.js';
import type { CdclSolver } from '../../sat/builtin/cdcl.js';
import { IS_TRUE, type Outcome } from '../../sat/solver.js';
import { FaultSimulator } from '../../simulation/fault-simulator.js';
import { LANES, lowestBit, WORDS } from '../../simulation/lanes.js';
import { Random } from '../../support/random.js';
import { mutate } from '../random/mutation.js';
import type { Finding } from './engine.js';
import { readCube } from './miter-search.js';

/** A question about an inner gate may take this many conflicts, or as many as all before it. */
const LEAST_CONFLICTS_PER_QUESTION = 1000;

interface SweepRecord {
  /** The gates that the effect may have come to, in order. */
  readonly visited: Gate[];
  /** Those of them at which the copies were proved to agree. */
  readonly merged: Set<Gate>;
}

/**
 * SAT sweeping between the two copies of a miter. The cone is walked in topological order, under
 * what every test must meet. Where simulation has never shown the fault's effect, the solver is
 * asked for it. If there is a pattern, it and its mutants are simulated, which carries the effect
 * further. If there is none, the copies are merged at that gate, and whatever only that gate
 * reaches is never encoded. The target is untestable if the effect dies before every sink.
 */
export class Sweep<SweepSolver extends CdclSolver = CdclSolver> {
  /** The most conflicts before the search next yields. */
  slice = Infinity;
  /** Of the latest sweep. */
  record: SweepRecord = { visited: [], merged: new Set() };
  readonly encoder: MiterEncoder;
  private readonly simulator: FaultSimulator;
  /** By gate: 1 if simulation has shown the effect there. */
  private readonly reached: Uint8Array;
  private workBefore = 0;

  constructor(
    private readonly graph: GateGraph,
    readonly solver: SweepSolver,
  ) {
    this.encoder = new MiterEncoder(new GoodCircuit(graph, solver));
    this.simulator = new FaultSimulator(graph, NO_TARGETS, false);
    this.reached = new Uint8Array(graph.gateCount);
  }

  /** Counted effort of the latest sweep. */
  get work(): number {
    return this.solver.work + this.simulator.work - this.workBefore;
  }

  /** Yields between slices of work. What it does depends on nothing but the target. */
  *decide(target: Target): Generator<void, Finding> {
    const { graph, encoder, reached } = this;
    const { good, cone } = encoder;
    this.reset();
    const random = new Random(target.injection);
    const site = startSweptMiter(encoder, target);
    for (let gate = cone.next(); gate !== undefined; gate = cone.next()) {
      encoder.encodeFaultyGate(gate, target.injection);
      const isSink = graph.observed[gate] === 1;
      const isBuffer = graph.faninStart[gate + 1] - graph.faninStart[gate] === 1;
      const isSettled = reached[gate] || (isBuffer && !isSink && gate !== site);
      const outcome = isSettled ? 'unknown' : yield* this.compare(gate);
      const cube = outcome === 'satisfiable' && readCube(this.solver, good);
      this.solver.retract(0);
      if (cube) {
        const test = isSink ? cube : this.simulateAround(cube, target, random);
        if (test) return { verdict: 'detected', cube: test };
        yield;
      }
      this.record.visited.push(gate);
      if (outcome !== 'unsatisfiable') cone.pass(gate);
      else {
        cone.block(gate);
        this.record.merged.add(gate);
      }
    }
    return { verdict: 'untestable' };
  }

  private reset(): void {
    this.solver.reset();
    this.encoder.good.restart(this.solver);
    this.reached.fill(0);
    this.record = { visited: [], merged: new Set() };
    this.workBefore = this.simulator.work;
  }

  /** Can the copies disagree at the gate? At a sink the answer is never `unknown`. */
  private *compare(gate: Gate): Generator<void, Outcome> {
    const { solver } = this;
    const allowed = Math.max(LEAST_CONFLICTS_PER_QUESTION, solver.conflicts);
    const limit = this.graph.observed[gate] ? Infinity : solver.conflicts + allowed;
    for (const clause of agreementClauses(this.encoder, gate)) {
      const outcome = yield* this.prove(clause, limit);
      if (outcome !== 'unsatisfiable') return outcome;
    }
    return 'unsatisfiable';
  }

  private *prove(clause: readonly Literal[], limit: number): Generator<void, Outcome> {
    const { solver } = this;
    for (;;) {
      const before = solver.conflicts;
      const outcome = solver.proveClause(clause, this.slice);
      if (outcome === 'unknown' || solver.conflicts > before) yield;
      if (outcome !== 'unknown' || solver.conflicts >= limit) return outcome;
    }
  }

  /** Marks where the cube and its mutants show the effect. Returns a test if one is among them. */
  private simulateAround(cube: Vector, target: Target, random: Random): Vector | undefined {
    const { simulator, graph } = this;
    const filled = cube.map((value) => (value === X ? random.word() & 1 : value));
    const bits = mutate([filled], cube.length, random);
    cube.forEach((value, source) => (bits[WORDS * source] = value === X ? random.word() : -value));
    simulator.loadBits(LANES, bits);
    const valid = simulator.lanesMeeting(target.conditions);
    const { count, gates, wrong, doubtful } = simulator.errorsOfInjection(target.injection, true);
    for (let error = 0; error < count; error++) {
      const isSink = graph.observed[gates[error]] === 1;
      for (let word = 0, at = WORDS * error; word < WORDS; word++, at++) {
        const lanes = valid[word] & (isSink ? wrong[at] : wrong[at] | doubtful[at]);
        if (lanes === 0) continue;
        if (isSink) return simulator.stimulus(32 * word + lowestBit(lanes));
        this.reached[gates[error]] = 1;
      }
    }
    this.preferFirstLane();
    return undefined;
  }

  /** The next question starts from the pattern that has carried the effect this far. */
  private preferFirstLane(): void {
    const { literals } = this.encoder.good;
    const values = new Int8Array(this.solver.implied.length);
    for (let gate = 0; gate < literals.length; gate++) {
      if (literals[gate] === NO_LITERAL) continue;
      values[withValue(literals[gate], Number(this.simulator.value(gate, 0) === 1))] = IS_TRUE;
    }
    this.solver.prefer(values);
  }
}
