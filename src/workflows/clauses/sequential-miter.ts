import { allOf, type ConstraintSink, someOf } from '../../../encodings/known-values.js';
import {
  type Literal,
  negate,
  NO_LITERAL,
  positive,
  toDimacs,
  TRUE,
} from '../../../encodings/literals.js';
import type { Machine } from '../../../encodings/machine.js';
import { givenState, ProductMachine } from '../../../encodings/product-machine.js';
import { FaultNames } from '../../models/faults/stuck-at.js';
import { withMonitors } from '../../protocol/mission/monitored.js';
import type { Test } from '../../protocol/pattern/pattern.js';
import { ScanPlan } from '../../protocol/pattern/scan-plan.js';
import { respondInTurn } from '../../simulation/cycles/plain.js';
import { areOpposite } from '../../simulation/plain.js';
import { InputError } from '../../support/errors.js';
import { quote } from '../../support/wording.js';
import { assemblyOf, type Circuit } from '../circuit.js';
import type { Cnf } from './formulas.js';
import { checkFrames, type TimeFrameOptions } from './time-frames.js';

/** Clauses whose solutions are the sequences that detect one fault without scan. */
export interface SequentialMiter extends Cnf {
  readonly frames: number;
  /**
   * The test in a solution, which is given as its true literals: one row for each cycle, up to the
   * first that shows the fault.
   * @throws InputError if simulation shows that the test misses the fault.
   */
  testOf(model: Iterable<number>): Test[];
}

/** All that does not depend on the fault. */
interface Prepared {
  readonly resetState: string | undefined;
  readonly plan: ScanPlan;
  readonly machine: Machine;
  readonly names: FaultNames;
}

const latestPrepared = new WeakMap<Circuit, Prepared>();

/**
 * The fault-free and the faulty machine over that many clock cycles, and the demand that an output
 * differs in one of them. Flip-flops start unknown, unless `resetState` gives them a value. If the
 * circuit was read with `assume`, only legal runs are solutions.
 * @throws InputError
 */
export function encodeSequentialMiter(
  circuit: Circuit,
  fault: string,
  frames: number,
  options: TimeFrameOptions = {},
): SequentialMiter {
  const { plan, machine, names } = prepare(circuit, options.resetState);
  checkFrames(machine, frames, options);
  const injection = names.parse(fault);
  const list = new ClauseList();
  const product = new ProductMachine(
    list,
    machine,
    injection,
    givenState(machine.initial, machine.initial),
  );
  let isLegal = TRUE;
  const ways = Array.from({ length: frames }, (_, cycle) => {
    isLegal = allOf(list, [isLegal, ...product.rules(cycle)]);
    return allOf(list, [isLegal, product.detection(cycle)]);
  });
  list.addConstraint([someOf(list, ways)]);

  function testOf(model: Iterable<number>): Test[] {
    const literals = new Set(model);
    const isOne = (literal: Literal): boolean =>
      literal !== NO_LITERAL && literals.has(toDimacs(literal));
    const sequence = ways.map((_, cycle) =>
      Uint8Array.from(machine.inputs, (gate) => Number(isOne(product.input(cycle, gate)))),
    );
    const [good, faulty] = [undefined, injection].map((one) =>
      respondInTurn(machine, sequence, one),
    );
    const last = good.findIndex((outputs, cycle) =>
      outputs.some((value, at) => areOpposite(value, faulty[cycle][at])),
    );
    if (last < 0)
      throw new InputError(`these literals are no test for ${quote(fault)}. Give a solution.`);
    return plan.write(sequence.slice(0, last + 1), good);
  }

  return { variableCount: list.variableCount, clauses: list.clauses, frames, testOf };
}

function prepare(circuit: Circuit, resetState: string | undefined): Prepared {
  const latest = latestPrepared.get(circuit);
  if (latest && latest.resetState === resetState) return latest;
  const plan = new ScanPlan(assemblyOf(circuit), { scan: 'none', resetState });
  const { machine } = withMonitors(plan);
  const prepared = { resetState, plan, machine, names: new FaultNames(plan.design) };
  latestPrepared.set(circuit, prepared);
  return prepared;
}

class ClauseList implements ConstraintSink {
  /** The first is always true, and stands for the constants. */
  variableCount = 1;
  readonly clauses: number[][] = [[1]];

  addVariable(): Literal {
    return positive(++this.variableCount);
  }

  addImplication(premise: Literal, options: readonly Literal[]): void {
    this.addConstraint([negate(premise), ...options]);
  }

  addConstraint(literals: readonly Literal[]): void {
    this.clauses.push(
      literals.map((one) => (one === TRUE ? 1 : one === negate(TRUE) ? -1 : toDimacs(one))),
    );
  }
}
