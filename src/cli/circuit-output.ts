import { formatOfFile, NETLIST_FORMATS } from '../formats/netlist-formats.js';
import { type Circuit, designOf } from '../library/circuit.js';
import type { Arguments } from './flags.js';
import { checkOutputs, requireExtension, writeOrPrint } from './outputs.js';

export function checkCircuitOutput({ circuit, output }: Arguments): void {
  const extensions = NETLIST_FORMATS.map(({ extension }) => extension);
  if (output !== undefined) requireExtension(output, '-o', extensions);
  checkOutputs([output], [circuit]);
}

export async function writeCircuit(circuit: Circuit, file: string | undefined): Promise<void> {
  const format = formatOfFile(file ?? '') ?? NETLIST_FORMATS[0];
  await writeOrPrint(file, format.lines(designOf(circuit).netlist));
}
