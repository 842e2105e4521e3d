import {
  type Circuit,
  circuitLines,
  type WriteOptions,
  WRITTEN_EXTENSIONS,
} from '../workflows/circuit.js';
import type { Arguments } from './flags.js';
import { inputsOf } from './inputs.js';
import { checkOutputs, extensionOf, requireExtension, writeOrPrint } from './outputs.js';
import { warn } from './terminal.js';

export function checkCircuitOutput(args: Arguments): void {
  if (args.output !== undefined) requireExtension(args.output, '-o', WRITTEN_EXTENSIONS, true);
  checkOutputs([args.output], inputsOf(args));
}

export async function writeCircuit(circuit: Circuit, file: string | undefined): Promise<void> {
  const extension = extensionOf(file ?? '');
  const format = WRITTEN_EXTENSIONS.includes(extension) ? extension.slice(1) : undefined;
  await writeOrPrint(file, circuitLines(circuit, { format, onWarning: warn } as WriteOptions));
}
