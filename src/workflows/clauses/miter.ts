import type { GateGraph } from '../../../encodings/graph.js';
import { MiterEncoder } from '../../../encodings/miter.js';
import { targetAt } from '../../../encodings/target.js';
import { casesOf, testsOf } from '../../models/model.js';
import type { ModelOptions } from '../../models/table.js';
import { requireMiter, writeMiter } from '../../proofs/whole-miter.js';
import type { Test } from '../../protocol/pattern/pattern.js';
import { responseIfDetected } from '../../simulation/plain.js';
import { InputError } from '../../support/errors.js';
import { remembered } from '../../support/once.js';
import { quote } from '../../support/wording.js';
import { type Circuit, keptModelOf } from '../circuit.js';
import { withInputTiming } from '../input-timing.js';
import { resolveOptions } from '../resolve.js';
import { type CircuitCnf, EncodedGraph } from './circuit-cnf.js';

/** Clauses whose solutions are the tests of one fault. */
export interface Miter extends CircuitCnf {
  /**
   * The test in a solution, which is given as its true literals and may come from any solver. An
   * input that the solution leaves out is 0.
   * @throws InputError if simulation shows that the test misses the fault.
   */
  testOf(model: Iterable<number>): Test;
}

/** All that does not depend on the fault, since programs go through whole lists of them. */
const prepared = new WeakMap<GateGraph, { encoded: EncodedGraph; encoder: MiterEncoder }>();

/**
 * The miter of a fault under full scan: the whole fault-free circuit, a faulty copy of the fault's
 * fan-out cone, and the demand that they differ at an output. Delay models have two frames.
 * @throws InputError
 */
export function encodeMiter(circuit: Circuit, fault: string, options: ModelOptions = {}): Miter {
  const faultModel = keptModelOf(
    circuit,
    resolveOptions('model', withInputTiming(circuit, options)),
  );
  const lowering = faultModel.lower(Int32Array.of(faultModel.parse(fault)));
  requireMiter(lowering, fault);
  const { graph, frames, layout } = lowering;
  const cases = casesOf(lowering, 0).map((target) => targetAt(lowering.targets, target));
  const { encoded, encoder } = remembered(prepared, graph, () => {
    const encoded = new EncodedGraph(faultModel.design, graph, frames);
    return { encoded, encoder: new MiterEncoder(encoded.good) };
  });
  const cnf = encoded.cnf((sink) => {
    encoded.good.sink = sink;
    writeMiter(lowering, encoder);
  });

  function testOf(model: Iterable<number>): Test {
    // The sources were encoded first, so source i is variable i + 1.
    const stimulus = new Uint8Array(graph.sourceCount);
    for (const literal of model)
      if (literal > 0 && literal <= stimulus.length) stimulus[literal - 1] = 1;
    for (const target of cases) {
      const response = responseIfDetected(graph, stimulus, target);
      if (response) return testsOf(layout, [stimulus], [response])[0];
    }
    throw new InputError(`these literals are no test for ${quote(fault)}. Give a solution.`);
  }

  return Object.assign(cnf, { testOf });
}
