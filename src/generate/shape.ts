import { GATE_KINDS, type GateKind } from '../circuit/netlist.js';
import { InputError } from '../support/errors.js';
import { type OptionSpec, whatIsWanted } from '../support/option-spec.js';
import { suggest } from '../support/suggest.js';
import { quote } from '../support/wording.js';

export type LogicKind = Exclude<GateKind, 'DFF'>;

/** What generated circuits look like. Shrinking keeps to the kinds and the limits too. */
export interface CircuitShape {
  /**
   * Default: AND, NAND, OR, NOR, XOR, XNOR, NOT and BUF. So default circuits hold no constants, and
   * never run code that handles them. Add ZERO and ONE here, or use `ALL_FEATURES`. There is also LUT.
   */
  readonly kinds?: readonly LogicKind[];
  /** Default 6. */
  readonly maxInputs?: number;
  /** Flip-flops are not counted. Default 20. */
  readonly maxGates?: number;
  /** The most inputs of one gate. Default 4. */
  readonly maxFanin?: number;
  /** The most gates on one path. Default: no limit. */
  readonly maxDepth?: number;
  /** Default 0. */
  readonly maxFlipFlops?: number;
  /** The chance that a pin shares its net with another. 0 gives no fanout at all. Default 0.4. */
  readonly reconvergence?: number;
  /**
   * The chance that a circuit gets an untestable fault on purpose, besides any that arise by chance.
   * It takes reconvergence, two levels, and one of AND, NAND, OR and NOR. Default 0.25.
   */
  readonly redundancy?: number;
  /**
   * Allows what is legal but rare: unread nets, outputs that are inputs or are listed twice, one
   * net on two pins of a gate, and an AND or the like with one input. Default false.
   */
  readonly oddities?: boolean;
}

export type Shape = Required<CircuitShape>;

const LOGIC_KINDS = GATE_KINDS.filter((kind) => kind !== 'DFF');

/** The shape that has all that a `.bench` file can hold: every kind, flip-flops and oddities. */
export const ALL_FEATURES: CircuitShape = Object.freeze({
  kinds: LOGIC_KINDS,
  maxFlipFlops: 2,
  oddities: true,
});

const CHANCE = { range: [0, 1], fractional: true } as const;
const LIMITS: Record<Exclude<keyof Shape, 'kinds'>, Omit<OptionSpec, 'help'>> = {
  maxInputs: { range: [2, 10_000], initial: 6 },
  maxGates: { range: [1, 10_000], initial: 20 },
  maxFanin: { range: [2, 16], initial: 4 },
  maxDepth: { range: [1, Infinity], initial: Infinity },
  maxFlipFlops: { range: [0, 10_000], initial: 0 },
  reconvergence: { ...CHANCE, initial: 0.4 },
  redundancy: { ...CHANCE, initial: 0.25 },
  oddities: { initial: false },
};

export function resolveShape(given: CircuitShape = {}): Shape {
  const known = ['kinds', ...Object.keys(LIMITS)];
  const stray = Object.keys(given).find((name) => !known.includes(name));
  if (stray !== undefined) {
    const remedy = suggest(stray, known, `Use ${known.join(', ')}.`);
    throw new InputError(`a circuit's shape has no ${quote(stray)}. ${remedy}`);
  }
  const { kinds = ['AND', 'NAND', 'OR', 'NOR', 'XOR', 'XNOR', 'NOT', 'BUF'] } = given;
  if (!Array.isArray(kinds) || !kinds[0] || kinds.some((kind) => !LOGIC_KINDS.includes(kind))) {
    throw new InputError(`kinds takes a list of one or more of ${LOGIC_KINDS.join(', ')}.`);
  }
  const limits = Object.entries(LIMITS).map(([name, spec]) => {
    const value = given[name as keyof Shape] ?? spec.initial;
    const wanted = whatIsWanted({ help: name, ...spec }, value);
    if (wanted) throw new InputError(`${name} takes ${wanted}, not ${quote(String(value))}.`);
    return [name, value];
  });
  return { kinds, ...Object.fromEntries(limits) };
}
