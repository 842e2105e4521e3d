import { toDimacs } from '../../../encodings/literals.js';
import { targetAt } from '../../../encodings/target.js';
import { casesOf, testsOf } from '../../models/model.js';
import type { ModelOptions } from '../../models/table.js';
import { requireMiter, wholeMiter } from '../../proofs/whole-miter.js';
import type { Test } from '../../protocol/pattern/pattern.js';
import { detects, respond } from '../../simulation/plain.js';
import { InputError } from '../../support/errors.js';
import { quote } from '../../support/wording.js';
import { type Circuit, modelOf } from '../circuit.js';
import { withInputTiming } from '../input-timing.js';
import { resolveOptions } from '../resolve.js';
import { type CircuitCnf, circuitCnfOf, encodeEveryGate } from './circuit-cnf.js';

/** Clauses whose solutions are the tests of one fault. */
export interface Miter extends CircuitCnf {
  /**
   * The test in a solution, which is given as its true literals and may come from any solver. An
   * input that the solution leaves out is 0.
   * @throws InputError if simulation shows that the test misses the fault.
   */
  testOf(model: Iterable<number>): Test;
}

/**
 * The miter of a fault under full scan: the whole fault-free circuit, a faulty copy of the fault's
 * fan-out cone, and the demand that they differ at an output. Delay models have two frames.
 * @throws InputError
 */
export function encodeMiter(circuit: Circuit, fault: string, options: ModelOptions = {}): Miter {
  const faultModel = modelOf(circuit, resolveOptions('model', withInputTiming(circuit, options)));
  const lowering = faultModel.lower(Int32Array.of(faultModel.parse(fault)));
  requireMiter(lowering, fault);
  const { graph, frames, layout } = lowering;
  const cases = casesOf(lowering, 0).map((target) => targetAt(lowering.targets, target));
  const encoded = encodeEveryGate(graph);
  wholeMiter(lowering, encoded.formula, encoded.good);

  function testOf(model: Iterable<number>): Test {
    const literals = new Set(model);
    const stimulus = Uint8Array.from({ length: graph.sourceCount }, (_, source) =>
      Number(literals.has(toDimacs(encoded.good.literalOf(source)))),
    );
    if (!cases.some((target) => detects(graph, stimulus, target)))
      throw new InputError(`these literals are no test for ${quote(fault)}. Give a solution.`);
    return testsOf(layout, [stimulus], [respond(graph, stimulus)])[0];
  }

  return { ...circuitCnfOf(faultModel.design, frames, encoded), testOf };
}
