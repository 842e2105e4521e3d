import { createSearch } from '../atpg/engines/create.js';
import { Effort } from '../atpg/engines/engine.js';
import { resolveOptions } from '../atpg/options.js';
import { Columns } from '../circuit/columns.js';
import { FaultNames, lowerFault } from '../faults/stuck-at.js';
import { detects, respond } from '../simulation/plain.js';
import { Deadline } from '../support/deadline.js';
import { type Circuit, designOf } from './circuit.js';
import type { SearchOptions } from './options.js';

export type TestResult =
  | { readonly status: 'detected'; readonly stimulus: string; readonly response: string }
  | { readonly status: 'untestable' | 'aborted' };

/** Decides one fault. A test is a cube: it detects the fault however its `x` bits are filled. */
export async function findTest(
  circuit: Circuit,
  fault: string,
  options: SearchOptions = {},
): Promise<TestResult> {
  const design = designOf(circuit);
  const { graph } = design;
  const settings = resolveOptions(options, ['signal']);
  const target = lowerFault(graph, new FaultNames(design).parse(fault));
  const deadline = new Deadline(options.signal, settings.timeLimit);
  if (deadline.passed) return { status: 'aborted' };
  const search = await createSearch(graph, settings, deadline);
  const finding = await search.find(target, Effort.Utmost);
  if (finding.verdict !== 'detected') return { status: finding.verdict };
  if (!detects(graph, finding.cube, target)) throw new Error(`the test for ${fault} misses it`);
  const columns = new Columns(design);
  const response = columns.response(respond(graph, finding.cube));
  return { status: 'detected', stimulus: columns.stimulus(finding.cube), response };
}
