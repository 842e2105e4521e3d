import type { Circuit } from '../../api/circuits.js';
import {
  describeExplanation,
  drawExplanation,
  explainFault,
  traceSearch,
} from '../../api/explanations.js';
import { InputError } from '../../support/errors.js';
import { ExitCode } from '../exit-codes.js';
import type { Arguments } from '../flags.js';
import { inputsOf, loadCircuit } from '../inputs.js';
import { checkOutputs, writeAtomically } from '../outputs.js';
import { runTask } from '../progress.js';
import { print, warn } from '../terminal.js';

export async function run(args: Arguments): Promise<number> {
  const { svg } = args;
  if (args.output !== undefined && args.tests === undefined) {
    throw new InputError('-o writes the cubes of --tests. For a schematic, use --svg FILE.');
  }
  if (args.trace && (args.json || args.tests !== undefined))
    throw new InputError('--trace prints a table. Leave --json and --tests out.');
  checkOutputs([svg, args.output], inputsOf(args));
  const circuit = await loadCircuit(args);
  if (args.trace) await print(traceSearch(circuit, args.fault, args.settings));
  const explanation = await runTask(async ({ signal }) => {
    const result = await explainFault(circuit, args.fault, { ...args.settings, signal });
    signal.throwIfAborted();
    return result;
  });
  if (svg !== undefined && explanation.status === 'aborted') warn('there is nothing to draw.');
  else if (svg !== undefined)
    writeAtomically(svg, [(await drawExplanation(explanation)).trimEnd()]);

  if (args.tests !== undefined) return listCubes(circuit, explanation.fault, args);
  await print(
    args.json
      ? [JSON.stringify(explanation)]
      : describeExplanation(circuit, explanation, args.allGates),
  );
  return ExitCode.Done;
}

async function listCubes(circuit: Circuit, fault: string, args: Arguments): Promise<number> {
  const { printTests } = await import('../test-listing.js');
  const listed = await printTests(circuit, { faults: [fault] }, args);
  if (args.json) await print([JSON.stringify({ fault, ...listed })]);
  return listed.stoppedBy ? ExitCode.Interrupted : ExitCode.Done;
}
