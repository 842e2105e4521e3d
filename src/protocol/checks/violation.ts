import { plural, quoteSome } from '../../support/wording.js';

/** A way in which a design breaks the rules of scan testing. */
export interface RuleViolation {
  readonly rule:
    | 'clock'
    | 'reset'
    | 'clock-gate'
    | 'no-chain'
    | 'glitch'
    | 'opposite-edge'
    | 'clock-as-data'
    | 'latch'
    | 'lssd'
    | 'loop'
    | 'held-input'
    | 'contention'
    | 'oscillation';
  /** The cells that break it. For a bus or an input, the nets. */
  readonly cells: readonly string[];
  /** These three are whole sentences. */
  readonly problem: string;
  readonly cause: string;
  readonly remedy: string;
  /** The percentage of the faults on pins that it keeps from a test. */
  readonly cost?: { readonly percent: number; readonly bound: 'at least' | 'at most' };
}

/** Such as "2 latches that close: 'a', 'b'". `kind` has a comma after its noun. */
export function listed(kind: string, names: readonly string[]): string {
  const [noun, ...rest] = kind.split(', ');
  return `${[plural(names.length, noun), ...rest].join(' ')}: ${quoteSome(names)}`;
}

export function sentencesOf({ problem, cause, cost, remedy }: RuleViolation): string[] {
  const costs = cost?.percent
    ? [`That costs ${cost.bound} ${cost.percent}% of the faults on pins.`]
    : [];
  return [problem, cause, ...costs, remedy];
}
