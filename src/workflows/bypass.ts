// A design with a bypass is tested twice: through its compression, and then as plain chains.
import type { Pattern } from '../protocol/pattern/pattern.js';
import type { TesterCost } from '../protocol/tester/cost.js';
import type { FaultResult, RunResults } from '../report/results.js';
import { UNDETECTED } from '../simulation/grade.js';
import { InputError } from '../support/errors.js';
import { quote } from '../support/wording.js';
import { assemblyOf, type Circuit, circuitOfAssembly } from './circuit.js';

/** @internal The circuit in compressed mode, if it has that beside its plain chains. */
export function compressedOf(circuit: Circuit): Circuit | undefined {
  const mode = assemblyOf(circuit).compressedMode?.();
  return mode && circuitOfAssembly(mode.assembly);
}

/** @internal The same, for patterns that say they are compressed. */
export function requireCompressed(circuit: Circuit): Circuit {
  const compressed = compressedOf(circuit);
  if (compressed) return compressed;
  throw new InputError(
    `some patterns are compressed, but ${quote(circuit.name)} has no compression with a free bypass. Give the circuit and the constraints that made them.`,
  );
}

/** @internal */
export const asCompressed = <One extends Pattern>(patterns: readonly One[]): One[] =>
  patterns.map((pattern) => ({ ...pattern, compressed: true }));

/** @internal The compressed ones lose their mark, since their own circuit has no other mode. */
export function byMode<One extends Pattern | string>(
  patterns: readonly One[],
): { compressed: One[]; plain: readonly One[] } {
  const isCompressed = (one: One): boolean => Boolean((one as Pattern | null)?.compressed);
  const count = Array.isArray(patterns) ? patterns.findLastIndex(isCompressed) + 1 : 0;
  if (count === 0) return { compressed: [], plain: patterns };
  const compressed = patterns.slice(0, count);
  if (!compressed.every(isCompressed))
    throw new InputError('put the compressed patterns before those in bypass mode.');
  return {
    compressed: compressed.map((one) => ({ ...(one as Pattern), compressed: undefined }) as One),
    plain: patterns.slice(count),
  };
}

/** @internal What the compressed patterns have shown, for the faults of the same list. */
export interface CompressedPart {
  readonly summary: { readonly patterns: number; readonly kept?: number } & Partial<TesterCost>;
  readonly faults: readonly FaultResult[];
}

/** @internal The results of both parts, given those of the patterns in bypass mode. */
export function afterCompressed<Results extends Omit<RunResults, 'patterns'>>(
  { summary, faults }: CompressedPart,
  results: Results,
): Results {
  const { cost, kept = 0 } = results;
  const firstDetection = results.firstDetection.map((at) =>
    at === UNDETECTED ? at : at + summary.patterns,
  );
  const shifted = results.shifted?.slice() ?? new Uint8Array(faults.length);
  faults.forEach(({ status, pattern }, at) => {
    if (status !== 'detected') return;
    shifted[at] = Number(pattern === undefined);
    firstDetection[at] = pattern === undefined ? UNDETECTED : pattern - 1;
  });
  const { testerCycles = 0, testerBits = 0 } = summary;
  return {
    ...results,
    ...{ firstDetection, shifted, compressed: summary.patterns },
    kept: kept + (summary.kept ?? 0),
    cost: cost && {
      testerCycles: cost.testerCycles + testerCycles,
      testerBits: cost.testerBits + testerBits,
    },
  };
}
