import { extendDump } from '../../api/generation.js';
import { checkOptions } from '../../api/options.js';
import { InputError, needsFullScan } from '../../support/errors.js';
import { plural } from '../../support/wording.js';
import { type Arguments, optionsToCheck, spell } from '../flags.js';
import { complainOfDumps, dumpOptionsOf } from '../given-dumps.js';
import { loadCircuit, loadSelection, restrictionsOf } from '../inputs.js';
import { writeAtomically } from '../outputs.js';
import { runTask, timeLeft } from '../progress.js';
import { warn } from '../terminal.js';
import { concludeDelivery, formatOfOutput } from '../test-set-output.js';

/** `atpg --from RUN.vcd`. */
export async function runFromDump(given: Arguments, dump: string): Promise<number> {
  const { scan = 'none', ...settings } = given.settings;
  if (scan !== 'none') throw new InputError('what follows a VCD uses no scan. Leave --scan out.');
  const clash = (['tests', 'shard', 'stats', 'responses'] as const).find((name) => name in given);
  if (clash === 'responses')
    throw new InputError('what follows a VCD is written with its responses.');
  if (clash) throw needsFullScan(`--${spell(clash)}`);
  const args = { ...given, settings };
  checkOptions('generate', { ...optionsToCheck(args), scan });
  const outputs = (args.outputs ?? []).map((file) => {
    const format = formatOfOutput(file);
    if (format === 'stil')
      throw new InputError('STIL cannot hold the dump. Write a .vcd or a .v testbench.', { file });
    if (['v', 'pins'].includes(format) && /[01]/.test(args.resetState ?? ''))
      throw new InputError('a testbench cannot set a reset state. Write a .vcd.', { file });
    return { file, format };
  });
  const circuit = await loadCircuit(args, restrictionsOf(args), 'none');
  const faults = loadSelection(circuit, args);
  const tests = await runTask(({ signal, show }) =>
    extendDump(circuit, dump, {
      ...{ ...settings, ...dumpOptionsOf(args), faults, yield: args.yield },
      ...{ timeLimit: timeLeft(args), signal, onWarning: warn },
      onProgress: ({ faults: total, detected, untestable, patterns }) =>
        show(detected + untestable, total, plural(patterns, 'pattern')),
    }),
  );
  complainOfDumps(tests.summary.dumps);
  for (const { file, format } of outputs) writeAtomically(file, tests.lines(format));
  return concludeDelivery(circuit, tests, args, 'atpg');
}
