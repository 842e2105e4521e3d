import { checkCircuitOutput, writeCircuit } from '../circuit-output.js';
import { ExitCode } from '../exit-codes.js';
import type { Arguments } from '../flags.js';
import { loadCircuit } from '../inputs.js';

export async function run(args: Arguments): Promise<number> {
  checkCircuitOutput(args);
  await writeCircuit(await loadCircuit(args), args.output);
  return ExitCode.Done;
}
