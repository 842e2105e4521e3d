import { chooseFaults } from '../../api/faults.js';
import { ExitCode } from '../exit-codes.js';
import type { Arguments } from '../flags.js';
import { inputsOf, loadCircuit, loadSelection } from '../inputs.js';
import { checkOutputs, writeOrPrint } from '../outputs.js';
import { runTask } from '../progress.js';
import { loadScan } from '../scan-choice.js';
import { print } from '../terminal.js';

export async function run(args: Arguments): Promise<number> {
  checkOutputs([args.output], inputsOf(args));
  const circuit = await loadCircuit(args);
  const options = {
    ...args.settings,
    ...loadScan(circuit, args),
    faults: loadSelection(circuit, args),
  };
  const names = await runTask(({ signal }) => chooseFaults(circuit, { ...options, signal }));
  if (!args.json || args.output) await writeOrPrint(args.output, names);
  if (args.json)
    await print([JSON.stringify({ circuit: circuit.name, faults: names.length, names })]);
  return ExitCode.Done;
}
