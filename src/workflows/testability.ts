import { Stafan } from '../analysis/stafan.js';
import { parseVector } from '../circuit/vector.js';
import { collapseFaults } from '../models/faults/collapse.js';
import { oneVectorLayout } from '../protocol/pattern/layout.js';
import type { Pattern } from '../protocol/pattern/pattern.js';
import { hardestNets, measureNets, type NetTestability } from '../report/testability.js';
import { InputError } from '../support/errors.js';
import { quote } from '../support/wording.js';
import { type Circuit, designOf } from './circuit.js';
import { checkPatterns } from './patterns.js';

/** Enough to show where the trouble is, and few enough to read at a glance. */
const HARDEST_NAMED = 10;

export interface Testability {
  /** Every net, inputs first. */
  readonly nets: readonly NetTestability[];
  /** The ten nets that random patterns are least likely to test, of those that can be tested. */
  readonly hardest: readonly string[];
  /** With `patterns`: STAFAN's estimate of their coverage of the collapsed stuck-at faults. */
  readonly estimate?: {
    readonly patterns: number;
    readonly faults: number;
    readonly faultCoverage: number;
  };
}

/**
 * SCOAP costs and the chances of detection by a random pattern, for each net and branch. With
 * `patterns`, the chances are those of one of them, by STAFAN, which simulates no fault.
 * @throws InputError
 */
export function measureTestability(
  circuit: Circuit,
  { patterns, ...others }: { readonly patterns?: readonly (Pattern | string)[] } = {},
): Testability {
  const [unknown] = Object.keys(others);
  if (unknown !== undefined)
    throw new InputError(`there is no option ${quote(unknown)}. Use patterns.`);
  const design = designOf(circuit);
  if (patterns && design.compression)
    throw new InputError('STAFAN takes no compressed patterns. Use the mode with plain chains.');
  const checked = patterns && checkPatterns(circuit, patterns);
  const stimuli =
    checked &&
    oneVectorLayout(design).read(checked.map(({ first, stimulus }) => ({ first, stimulus })));
  if (stimuli?.length === 0) throw new InputError('STAFAN needs at least one pattern.');
  const stafan = stimuli && new Stafan(design.graph, stimuli.map(parseVector));
  const nets = measureNets(design, stafan);
  const hardest = hardestNets(nets, HARDEST_NAMED).map(({ name }) => name);
  if (!stafan) return { nets, hardest };
  const { faults } = collapseFaults(design, 'equivalence');
  const faultCoverage = (100 * stafan.expectedDetected(faults)) / Math.max(1, faults.length);
  const estimate = { patterns: stimuli.length, faults: faults.length, faultCoverage };
  return { nets, hardest, estimate };
}
