import {
  controllingValue,
  driverOfLine,
  type Gate,
  inversion,
  Kind,
  NO_PIN,
  NOT_CONTROLLED,
  type Pin,
  pinLine,
  plainKind,
} from '../../../encodings/graph.js';
import type { Injection } from '../../../encodings/target.js';
import { X } from '../../circuit/vector.js';
import { type Assignment, assignment, goodAssignment, Plane, signal } from '../core/algebra.js';
import type { Budget } from '../core/budget.js';
import type { OracleLimits, OracleResult, OracleVerdict } from '../oracle.js';
import { Searcher } from '../core/searcher.js';

/** For justifying one path. More saves a hard path, but leaves fewer backtracks for the others. */
const BACKTRACKS_PER_PATH = 20;

/** Values for all inputs of a gate, at which a change of `input` alone changes the output. */
interface CriticalCube {
  readonly input: Gate;
  readonly value: number;
  readonly assignments: readonly Assignment[];
}

/**
 * Critical-path test generation. It gives an output a critical value, and justifies that backwards
 * by critical cubes, so that one test detects a fault on every line of a long path. Listing all
 * such paths takes exponential time, so it takes those that pass the given fault's line. A fault
 * may need several paths at once, so running out of paths proves nothing.
 */
export class CriticalPath extends Searcher {
  /** By gate of the cone: bit v is set if a path from the fault can give it the good value v. */
  private readonly polarities = new Uint8Array(this.graph.gateCount);

  override solve(fault: Injection, limits: OracleLimits): OracleResult {
    const result = super.solve(fault, limits);
    return result.verdict === 'untestable' ? { ...result, verdict: 'aborted' } : result;
  }

  protected search(budget: Budget): OracleVerdict {
    const { signals } = this;
    this.activate();
    if (!signals.imply()) return 'aborted';
    this.findPolarities();
    const outputs = signals.region.cone.members.filter((gate) => this.graph.observed[gate]);
    const starts = outputs.flatMap((input) =>
      [0, 1].map((value) => ({ input, value, assignments: [] })),
    );
    const stack = [{ cubes: this.towardsFault(starts), place: signals.trail.length }];
    while (stack.length > 0 && !budget.mustStop()) {
      const { cubes, place } = stack[stack.length - 1];
      const cube = cubes.pop();
      signals.undo(place);
      if (!cube) {
        stack.pop();
        continue;
      }
      budget.decisions++;
      if (this.makeCritical(cube)) {
        if (cube.input !== signals.region.site) {
          const earlier = this.towardsFault(this.criticalCubes(cube.input));
          stack.push({ cubes: earlier, place: signals.trail.length });
          continue;
        }
        if (this.justify(budget)) return 'detected';
      }
      if (budget.spent) break;
      budget.backtracks++;
    }
    return 'aborted';
  }

  private findPolarities(): void {
    const { polarities, graph } = this;
    const { cone, site, pin, stuck } = this.signals.region;
    const through = (gate: Gate, values: number): number => {
      if (plainKind(graph.kinds[gate]) === Kind.Xor) return 3;
      return inversion(graph.kinds[gate]) && values !== 3 ? values ^ 3 : values;
    };
    for (const gate of Int32Array.from(cone.members).sort()) {
      let values = gate === site ? 2 >> stuck : 0;
      for (let at = graph.faninStart[gate]; at < graph.faninStart[gate + 1]; at++) {
        if (cone.has(graph.fanins[at])) values |= polarities[graph.fanins[at]];
      }
      polarities[gate] = gate === site && pin === NO_PIN ? values : through(gate, values);
    }
  }

  /** The cubes whose critical input can lead on to the fault. The nearest to it comes last. */
  private towardsFault(cubes: readonly CriticalCube[]): CriticalCube[] {
    const { cone } = this.signals.region;
    return cubes
      .filter(({ input, value }) => cone.has(input) && (this.polarities[input] >> value) & 1)
      .sort((a, b) => b.input - a.input);
  }

  /** Demands both halves of the critical value, so that a path that masks itself is a conflict. */
  private makeCritical({ input, value, assignments }: CriticalCube): boolean {
    const { signals } = this;
    for (const made of assignments) signals.assign(made);
    signals.assign(goodAssignment(input, value));
    signals.assign(assignment(signal(input, Plane.Faulty), 1 - value));
    return signals.imply();
  }

  /** Those that give the gate the value that it has. */
  private criticalCubes(gate: Gate): CriticalCube[] {
    const { kinds, faninStart, fanins } = this.graph;
    const plain = this.signals.good(gate) ^ inversion(kinds[gate]);
    const controlling = controllingValue(kinds[gate]);
    const length = faninStart[gate + 1] - faninStart[gate];
    const pins = Array.from({ length }, (_, at): Pin => faninStart[gate] + at);
    const cube = (critical: Pin, value: number, others: number): CriticalCube => ({
      input: fanins[critical],
      value,
      // Made on demand, since a wide gate has as many cubes as each cube has values.
      get assignments() {
        return pins.map((pin) => goodAssignment(fanins[pin], pin === critical ? value : others));
      },
    });
    if (controlling !== NOT_CONTROLLED) return pins.map((pin) => cube(pin, plain, 1 - controlling));
    if (length === 1) return [cube(pins[0], plain, plain)];
    return pins.flatMap((pin) => [0, 1].map((value) => cube(pin, value, value ^ plain)));
  }

  /** Tries the path as far back as it can be led, and then only as far as the fault. */
  private justify(budget: Budget): boolean {
    const { signals } = this;
    const succeeds = (): boolean =>
      this.newTree(budget).explore(() => this.consistency(), BACKTRACKS_PER_PATH) === 'detected';
    const place = signals.trail.length;
    this.lengthen();
    const isLonger = signals.trail.length > place;
    if (succeeds()) return true;
    signals.undo(place);
    return isLonger && succeeds();
  }

  /** Goes on from the fault's line towards a source, for as long as some critical cube fits. */
  private lengthen(): void {
    const { signals, graph } = this;
    const { site, pin } = signals.region;
    const fits = ({ assignments }: CriticalCube): boolean => {
      const place = signals.trail.length;
      for (const made of assignments) signals.assign(made);
      if (signals.imply()) return true;
      signals.undo(place);
      return false;
    };
    let gate: Gate | undefined = pin === NO_PIN ? site : driverOfLine(graph, pinLine(graph, pin));
    while (gate !== undefined && signals.good(gate) !== X) {
      const deepestFirst = this.criticalCubes(gate).sort((a, b) => b.input - a.input);
      gate = deepestFirst.find(fits)?.input;
    }
  }
}
