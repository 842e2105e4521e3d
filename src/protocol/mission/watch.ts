import { type Monitor, netsReadBy } from '../../circuit/monitor.js';
import { type Vector, X } from '../../circuit/vector.js';
import { simulate } from '../../simulation/plain.js';

/** The first place at which a test does not keep to a rule of a monitor. */
export interface Breach {
  readonly rule: string;
  /** The pattern or the cycle. It counts from 1. */
  readonly pattern: number;
  /** For a dump: its file, and the time of that cycle. */
  readonly file?: string;
  readonly at?: string;
  /** Present if the rule is X there, and not 0. */
  readonly isUnknown?: true;
}

export const breachOf = (rule: string, pattern: number, value: number): Breach => ({
  rule,
  pattern,
  ...(value === X && { isUnknown: true }),
});

export function describeBreach({ rule, pattern, at, isUnknown }: Breach): string {
  const place = at === undefined ? `pattern ${pattern}` : `cycle ${pattern}, at ${at},`;
  return `${place} ${isUnknown ? 'may break' : 'breaks'} the assumption ${rule}`;
}

/** Follows monitors through a run, a cycle at a time. */
export class Watch {
  readonly nets: readonly string[];
  private readonly places: readonly (readonly number[])[];
  private states: Vector[] = [];

  constructor(private readonly monitors: readonly Monitor[]) {
    this.nets = netsReadBy(monitors);
    this.places = monitors.map(({ nets }) => nets.map((net) => this.nets.indexOf(net as string)));
    this.restart();
  }

  restart(): void {
    this.states = this.monitors.map(({ initial }) => initial);
  }

  /** `values` go by `nets`. Calls back with each rule that is not 1. */
  step(values: ArrayLike<number>, onBroken: (rule: string, value: number) => void): void {
    this.states = this.monitors.map(({ graph, rules }, nth) => {
      const inputs = this.places[nth].map((place) => values[place] ?? 0);
      const gates = simulate(graph, Uint8Array.from([...inputs, ...this.states[nth]]));
      const sinks = Uint8Array.from(graph.sinks, (sink) => gates[sink]);
      rules.forEach((rule, at) => sinks[at] !== 1 && onBroken(rule, sinks[at]));
      return sinks.slice(rules.length);
    });
  }
}
