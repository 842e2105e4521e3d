import { formatCnf } from '../../api/faults.js';
import { ExitCode } from '../exit-codes.js';
import type { Arguments } from '../flags.js';
import { inputsOf, loadCircuit } from '../inputs.js';
import { checkOutputs, writeOrPrint } from '../outputs.js';

export async function run(args: Arguments): Promise<number> {
  checkOutputs([args.output], inputsOf(args));
  const formula = formatCnf(await loadCircuit(args), args.fault, args.settings);
  await writeOrPrint(args.output, [formula.trimEnd()]);
  return ExitCode.Done;
}
