import { resolveOptions } from '../../atpg/options.js';
import { designOf } from '../../library/circuit.js';
import { chooseFaults, nameListed } from '../../library/faults.js';
import { ExitCode } from '../exit-codes.js';
import type { Arguments } from '../flags.js';
import { inputsOf, loadCircuit, loadSelection } from '../inputs.js';
import { checkOutputs, writeOrPrint } from '../outputs.js';
import { print } from '../terminal.js';

export async function run(args: Arguments): Promise<number> {
  checkOutputs([args.output], inputsOf(args));
  const circuit = loadCircuit(args);
  const design = designOf(circuit);
  const { collapse } = resolveOptions(args.settings);
  const names = nameListed(
    design,
    chooseFaults(design, collapse, loadSelection(circuit, args.faults)),
  );
  if (!args.json || args.output) await writeOrPrint(args.output, names);
  if (args.json)
    await print([JSON.stringify({ circuit: circuit.name, faults: names.length, names })]);
  return ExitCode.Done;
}
