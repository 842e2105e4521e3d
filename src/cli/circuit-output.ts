import { type Circuit, circuitLines, type WriteOptions } from '../api/circuits.js';
import type { Arguments } from './flags.js';
import { inputsOf } from './inputs.js';
import { checkOutputs, extensionOf, requireExtension, writeOrPrint } from './outputs.js';
import { warn } from './terminal.js';

const FORMATS: Record<string, WriteOptions['format']> = {
  '.bench': 'bench',
  '.blif': 'blif',
  '.v': 'v',
};

export function checkCircuitOutput(args: Arguments): void {
  if (args.output !== undefined) requireExtension(args.output, '-o', Object.keys(FORMATS), true);
  checkOutputs([args.output], inputsOf(args));
}

export async function writeCircuit(circuit: Circuit, file: string | undefined): Promise<void> {
  const format = FORMATS[extensionOf(file ?? '')];
  await writeOrPrint(file, circuitLines(circuit, { format, onWarning: warn }));
}
