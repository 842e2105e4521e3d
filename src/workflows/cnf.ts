import type { GateGraph } from '../../encodings/graph.js';
import { VariableNames } from '../models/faults/variables.js';
import type { ModelOptions } from '../models/table.js';
import { requireMiter, wholeMiter } from '../proofs/whole-miter.js';
import { dimacsLines } from '../sat/dimacs.js';
import { remembered } from '../support/once.js';
import { type Circuit, keptModelOf } from './circuit.js';
import { withInputTiming } from './input-timing.js';
import { resolveOptions } from './resolve.js';

const namesOfGraphs = new WeakMap<GateGraph, VariableNames>();

/**
 * One fault's miter in DIMACS, with comments that name its variables. Its solutions are the tests.
 * @throws InputError
 */
export function formatCnf(circuit: Circuit, name: string, options: ModelOptions = {}): string {
  const model = keptModelOf(circuit, resolveOptions('model', withInputTiming(circuit, options)));
  const fault = model.parse(name);
  const lowering = model.lower(Int32Array.of(fault));
  requireMiter(lowering, model.nameOf(fault));
  const formula = wholeMiter(lowering);
  const names = remembered(
    namesOfGraphs,
    lowering.graph,
    () => new VariableNames(lowering.nameGates()),
  );
  const comments = [
    `The miter of ${model.nameOf(fault)} in ${circuit.name}. Its solutions are the tests.`,
    'Buffers and inverters have no variables of their own.',
    ...names.legend(formula.meanings),
  ];
  return `${[...dimacsLines(formula.meanings.length, formula.clauses, comments)].join('\n')}\n`;
}
