import { GATE_KINDS } from '../../circuit/netlist.js';
import { InputError } from '../../support/errors.js';
import { suggest } from '../../support/suggest.js';
import { quote } from '../../support/wording.js';
import {
  ALL_FEATURES,
  type CircuitShape,
  type LogicKind,
  resolveShape,
  type Shape,
} from '../../generate/shape.js';
import type { Circuit } from '../../workflows/circuit.js';
import type { CrosscheckOptions } from './crosscheck.js';

/** @internal Generated circuits to compare on, in place of a given one. */
export interface Fuzzing extends Omit<CircuitShape, 'kinds'> {
  readonly count: number;
  /** `all`, or kinds of gate with commas between them. */
  readonly gates?: string;
  readonly maxGates: number;
}

/** @internal */
export interface ComparisonOptions extends Omit<CrosscheckOptions, 'engines' | 'against'> {
  readonly engines?: readonly string[];
  /** Asks only for the faults of stems, which is all that many tools can name. */
  readonly stemsOnly?: boolean;
  readonly onProgress?: (done: number, total: number) => void;
}

/** @internal */
export const isFuzzing = (subject: Circuit | Fuzzing): subject is Fuzzing => 'count' in subject;

/** @internal Most tools know only the eight classic gates, so they get the others only on request. */
export function shapeOf(fuzzing: Fuzzing, isForTool = false): Shape {
  const { gates, maxGates } = fuzzing;
  const given = Object.entries(fuzzing).filter(
    ([name, value]) => name !== 'count' && name !== 'gates' && value !== undefined,
  );
  const size = { maxInputs: 4 + Math.ceil(maxGates / 8), ...Object.fromEntries(given) };
  const list = gates?.toUpperCase() ?? (isForTool ? undefined : 'ALL');
  if (list === undefined) return resolveShape(size);
  if (list === 'ALL') return resolveShape({ ...ALL_FEATURES, ...size });
  const names = list.split(',').map((item) => item.trim());
  const unknown = names.find((name) => !(GATE_KINDS as readonly string[]).includes(name));
  const kinds = names.filter((name) => name !== 'DFF') as LogicKind[];
  if (unknown !== undefined || kinds.length === 0) {
    const remedy = suggest(
      unknown ?? '',
      GATE_KINDS,
      `Use 'all', or list ${GATE_KINDS.join(',')}.`,
    );
    throw new InputError(`--gates cannot make circuits of ${quote(unknown ?? list)}. ${remedy}`);
  }
  const maxFlipFlops = names.includes('DFF') ? ALL_FEATURES.maxFlipFlops : 0;
  return resolveShape({ kinds, maxFlipFlops, ...size });
}
