import { targetAt } from '../../encodings/target.js';
import { decideFault } from '../atpg/engines/one-fault.js';
import { overrule } from '../atpg/flow/shift-decision.js';
import { anyTest, lowerForTests, testsOf } from '../models/model.js';
import type { Test } from '../protocol/pattern/pattern.js';
import { responseIfDetected } from '../simulation/plain.js';
import { type Circuit, keptModelOf } from './circuit.js';
import { requireLegalPatterns } from './assumptions.js';
import { withInputTiming } from './input-timing.js';
import type { SearchOptions } from './options.js';
import { startWork } from './resolve.js';

export type TestResult =
  ({ readonly status: 'detected' } & Test) | { readonly status: 'untestable' | 'aborted' };

/** Decides one fault. A test is a cube: it detects the fault however its `x` bits are filled. */
export async function findTest(
  circuit: Circuit,
  fault: string,
  options: SearchOptions = {},
): Promise<TestResult> {
  const { settings, deadline } = startWork('search', withInputTiming(circuit, options));
  const model = keptModelOf(circuit, settings);
  await requireLegalPatterns(model.design, deadline);
  const number = model.parse(fault);
  const lowering = lowerForTests(model, Int32Array.of(number));
  if (lowering.shifted) return { status: 'detected', ...anyTest(lowering) };
  if (deadline.passed) return { status: 'aborted' };
  const decision = await decideFault(lowering, { settings, deadline });
  const overruling = await overrule(model, number, lowering, decision, { settings, deadline });
  if (overruling === 'unsettled') return { status: 'aborted' };
  if (overruling)
    return {
      status: 'detected',
      ...(overruling === 'chain test' ? anyTest(lowering) : overruling),
    };
  if (decision.verdict !== 'detected') return { status: decision.verdict };
  const { graph, targets, layout } = lowering;
  const { cube, target } = decision;
  const response = responseIfDetected(graph, cube, targetAt(targets, target));
  if (!response) throw new Error(`the test for ${fault} misses it`);
  return { status: 'detected', ...testsOf(layout, [cube], [response])[0] };
}
