import { assertGoals, Formula } from '../../../encodings/formula.js';
import { GoodCircuit } from '../../../encodings/good-circuit.js';
import { MiterEncoder } from '../../../encodings/miter.js';
import { VariableNames } from '../../faults/variables.js';
import { FaultNames, lowerFault } from '../../faults/stuck-at.js';
import { dimacsLines } from '../../formats/dimacs.js';
import { designOf } from '../../library/circuit.js';
import { ExitCode } from '../exit-codes.js';
import type { Arguments } from '../flags.js';
import { inputsOf, loadCircuit } from '../inputs.js';
import { checkOutputs, writeOrPrint } from '../outputs.js';

export async function run(args: Arguments): Promise<number> {
  checkOutputs([args.output], inputsOf(args));
  const circuit = loadCircuit(args);
  const design = designOf(circuit);
  const names = new FaultNames(design);
  const fault = names.parse(args.fault);
  const formula = new Formula();
  const encoder = new MiterEncoder(new GoodCircuit(design.graph, formula));
  assertGoals(formula, encoder.encode(lowerFault(design.graph, fault)));

  const comments = [
    `The miter of ${names.nameOf(fault)} in ${circuit.name}. Its solutions are the tests.`,
    'Buffers and inverters have no variables of their own.',
    ...new VariableNames(design).legend(formula.meanings),
  ];
  await writeOrPrint(args.output, dimacsLines(formula.meanings.length, formula.clauses, comments));
  return ExitCode.Done;
}
