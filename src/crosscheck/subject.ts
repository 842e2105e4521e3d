import { GATE_KINDS } from '../circuit/netlist.js';
import { InputError } from '../support/errors.js';
import { suggest } from '../support/suggest.js';
import { quote } from '../support/wording.js';
import {
  ALL_FEATURES,
  type CircuitShape,
  type LogicKind,
  resolveShape,
  type Shape,
} from '../generate/shape.js';
import type { Circuit } from '../workflows/circuit.js';

const MOST_GATES = 30;

/** Generated circuits to compare on, in place of a given one. */
export interface Fuzzing extends Omit<CircuitShape, 'kinds'> {
  /** How many. The comparison ends at the first that gives trouble. */
  readonly count: number;
  /** `all`, or kinds of gate with commas between them. */
  readonly gates?: string;
}

export const isFuzzing = (subject: Circuit | Fuzzing): subject is Fuzzing =>
  'count' in Object(subject);

/** Most tools know only the eight classic gates, so they get the others only on request. */
export function shapeOf(fuzzing: Fuzzing, isForTool = false): Shape {
  const { count, gates, maxGates = MOST_GATES } = fuzzing;
  if (!(count >= 1) || Math.floor(count) !== count)
    throw new InputError(`count takes a whole number, 1 or more, not ${quote(String(count))}.`);
  const given = Object.entries(fuzzing).filter(
    ([name, value]) => name !== 'count' && name !== 'gates' && value !== undefined,
  );
  const size = { maxGates, maxInputs: 4 + Math.ceil(maxGates / 8), ...Object.fromEntries(given) };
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
