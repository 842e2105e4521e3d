import type { Circuit } from '../../api/circuits.js';
import {
  describeExplanation,
  drawExplanation,
  dumpSequence,
  explainFault,
  explainSequence,
  traceSearch,
} from '../../api/explanations.js';
import { checkOptions } from '../../api/options.js';
import { patternWriter } from '../../api/patterns.js';
import { InputError, needsFullScan } from '../../support/errors.js';
import { ExitCode } from '../exit-codes.js';
import { type Arguments, modelOptionsOf, optionsToCheck, spell } from '../flags.js';
import { inputsOf, loadCircuit } from '../inputs.js';
import { checkOutputs, extensionOf, writeAtomically } from '../outputs.js';
import { runTask } from '../progress.js';
import { loadScan, wantsSequence } from '../scan-choice.js';
import { print, warn } from '../terminal.js';

const NO_TEST = 'there is no test to write.';

export async function run(args: Arguments): Promise<number> {
  if (
    args.mission ||
    args.alarm ||
    args.settings.latency !== undefined ||
    /\/U\s*$/.test(args.fault)
  )
    return (await import('./explain-safety.js')).runInMission(args);
  checkOptions('explain', optionsToCheck(args));
  const { svg } = args;
  const vcd = args.tests === undefined ? args.output : undefined;
  if (vcd !== undefined && extensionOf(vcd) !== '.vcd') {
    throw new InputError(
      '-o writes the cubes of --tests, or the test as a .vcd file. For a schematic, use --svg FILE.',
    );
  }
  if (args.trace && (args.json || args.tests !== undefined))
    throw new InputError('--trace prints a table. Leave --json and --tests out.');
  checkOutputs([svg, args.output], inputsOf(args));
  if (wantsSequence(args)) return showSequence(args, vcd);
  const circuit = await loadCircuit(args);
  const dumpOf =
    vcd === undefined ? undefined : patternWriter(circuit, 'vcd', modelOptionsOf(args));
  if (args.trace) await print(traceSearch(circuit, args.fault, args.settings));
  const explanation = await runTask(async ({ signal }) => {
    const result = await explainFault(circuit, args.fault, { ...args.settings, signal });
    signal.throwIfAborted();
    return result;
  });
  if (svg !== undefined && explanation.status === 'aborted') warn('there is nothing to draw.');
  else if (svg !== undefined)
    writeAtomically(svg, [(await drawExplanation(explanation)).trimEnd()]);
  if (vcd !== undefined && dumpOf) {
    if (explanation.status === 'detected') writeAtomically(vcd, dumpOf([explanation]));
    else warn(NO_TEST);
  }

  if (args.tests !== undefined) return listCubes(circuit, explanation.fault, args);
  await print(
    args.json
      ? [JSON.stringify(explanation)]
      : describeExplanation(circuit, explanation, args.allGates),
  );
  return ExitCode.Done;
}

async function showSequence(args: Arguments, vcd?: string): Promise<number> {
  const clash = (['svg', 'allGates', 'trace', 'tests'] as const).find((name) => args[name]);
  if (clash) throw needsFullScan(`--${spell(clash)}`);
  const circuit = await loadCircuit(args);
  const explanation = await runTask(async ({ signal }) => {
    const options = { ...args.settings, ...loadScan(circuit, args), signal };
    const result = await explainSequence(circuit, args.fault, options);
    signal.throwIfAborted();
    return result;
  });
  if (vcd !== undefined && explanation.status !== 'detected') warn(NO_TEST);
  else if (vcd !== undefined) writeAtomically(vcd, dumpSequence(circuit, explanation));
  await print(
    args.json ? [JSON.stringify(explanation)] : describeExplanation(circuit, explanation),
  );
  return ExitCode.Done;
}

async function listCubes(circuit: Circuit, fault: string, args: Arguments): Promise<number> {
  const { printTests } = await import('../test-listing.js');
  const listed = await printTests(circuit, { faults: [fault] }, args);
  if (args.json) await print([JSON.stringify({ fault, ...listed })]);
  return listed.stoppedBy ? ExitCode.Interrupted : ExitCode.Done;
}
