import { explainSafety } from '../../api/safety.js';
import { InputError } from '../../support/errors.js';
import { ExitCode } from '../exit-codes.js';
import { type Arguments, spell } from '../flags.js';
import { alarmsOf, inputsOf, loadCircuit, restrictionsOf } from '../inputs.js';
import { checkOutputs, extensionOf, requireExtension, writeAtomically } from '../outputs.js';
import { runTask, timeLeft } from '../progress.js';
import { print, warn } from '../terminal.js';

export async function runInMission(args: Arguments): Promise<number> {
  const { output, resetState } = args;
  const { scan = 'none', model = 'stuck-at', ...settings } = args.settings;
  const clash =
    (['svg', 'allGates', 'trace', 'tests'] as const).find((name) => args[name]) ??
    (scan !== 'none' ? 'scanned' : model !== 'stuck-at' && 'model');
  if (clash) throw new InputError(`--${spell(clash)} is not for mission mode. Leave it out.`);
  if (output !== undefined) requireExtension(output, '-o', ['.vcd', '.v']);
  checkOutputs([output], inputsOf(args));
  const circuit = await loadCircuit(args, restrictionsOf(args), 'none');
  const { text, waveformOf, ...explanation } = await runTask(async ({ signal }) => {
    const result = await explainSafety(circuit, args.fault, {
      ...{ ...settings, alarms: alarmsOf(args), resetState },
      ...{ timeLimit: timeLeft(args), signal, onWarning: warn },
    });
    signal.throwIfAborted();
    return result;
  });
  if (output !== undefined && explanation.safety !== 'dangerous') warn('there is no run to write.');
  else if (output !== undefined)
    writeAtomically(output, await waveformOf(extensionOf(output).slice(1) as 'vcd' | 'v'));
  await print(args.json ? [JSON.stringify(explanation)] : text);
  return ExitCode.Done;
}
