import type { Gate } from '../../../encodings/graph.js';
import { type Assignment, gateOf, signalOf, valueOf } from './algebra.js';
import type { DCube, DCubes } from '../generators/d-cubes.js';
import type { Frontiers } from './frontiers.js';
import type { Implier } from './implication.js';
import type { NetValue, TraceAction, TraceStep } from '../oracle.js';

const distinctGates = (signals: Iterable<number>): Gate[] => [
  ...new Set(Array.from(signals, gateOf)),
];
const ascending = (gates: readonly Gate[]): Gate[] => gates.toSorted((a, b) => a - b);

/** Reads the steps of one search off its trail. */
export class Tracer {
  /** How much of the trail has been reported. */
  private reported = 0;

  constructor(
    private readonly signals: Implier,
    private readonly frontiers: Frontiers,
    private readonly report: (step: TraceStep) => void,
  ) {}

  /** Reports the values from that place on the trail onwards. */
  record(action: TraceAction, from = this.reported): void {
    this.report({ action, assignments: this.take(from) });
  }

  recordImplications(): void {
    const { signals, frontiers } = this;
    const step = { action: 'implication', assignments: this.take(this.reported) } as const;
    if (signals.conflict) return this.report(step);
    const { activation } = signals.region;
    const excited = signals.held(signalOf(activation)) === activation;
    this.report({
      ...step,
      dFrontier: excited ? ascending(frontiers.dFrontier()) : [],
      ...(signals.backwards && { jFrontier: ascending(distinctGates(frontiers.jFrontier())) }),
    });
  }

  recordObjectives(objectives: readonly Assignment[]): void {
    const assignments = objectives.map((objective) => {
      const wanted = signalOf(objective);
      const gate = gateOf(wanted);
      const [good, faulty] = [0, 1].map((plane) => {
        const half = this.signals.output(gate, plane);
        return half === wanted ? valueOf(objective) : this.signals.values[half];
      });
      return { gate, good, faulty };
    });
    this.report({ action: 'objective', assignments });
  }

  recordCube(kind: keyof DCubes, lines: readonly Gate[], { good, faulty }: DCube): void {
    const assignments = lines.map((gate, at) => ({ gate, good: good[at], faulty: faulty[at] }));
    this.report({ action: `${kind} cube`, assignments });
  }

  private take(from: number): NetValue[] {
    const { signals } = this;
    this.reported = signals.trail.length;
    return distinctGates(signals.trail.view().subarray(from)).map((gate) => ({
      gate,
      good: signals.good(gate),
      faulty: signals.faulty(gate),
    }));
  }
}
