import { cnfLines } from '../../workflows/cnf.js';
import { ExitCode } from '../exit-codes.js';
import type { Arguments } from '../flags.js';
import { inputsOf, loadCircuit } from '../inputs.js';
import { checkOutputs, writeOrPrint } from '../outputs.js';

export async function run(args: Arguments): Promise<number> {
  checkOutputs([args.output], inputsOf(args));
  await writeOrPrint(args.output, cnfLines(loadCircuit(args), args.fault, args.settings));
  return ExitCode.Done;
}
