import { compareEngines, type ComparisonOptions } from '../../api/crosscheck.js';
import { plural } from '../../support/wording.js';
import { checkFolder } from '../certificate-folder.js';
import { type Arguments, FLAGS } from '../flags.js';
import { inputsOf, loadSelection } from '../inputs.js';
import { checkOutputs, requireExtension } from '../outputs.js';
import { runTask } from '../progress.js';
import { wantsSequence } from '../scan-choice.js';
import { runAudit } from './crosscheck-audit.js';
import { reportComparison } from './crosscheck-comparison.js';
import { checkCombination, engineNames, isAudit, loadSubject } from './crosscheck-flags.js';

export async function run(args: Arguments): Promise<number> {
  checkCombination(args);
  if (wantsSequence(args) && (args.simulators || !isAudit(args)))
    return (await import('./crosscheck-sequential.js')).run(args);
  if (args.simulators) return (await import('./simulator-check.js')).run(args);
  if (args.output !== undefined && isAudit(args)) checkFolder(args.output, inputsOf(args));
  else if (args.output !== undefined) {
    requireExtension(args.output, '-o', ['.bench']);
    checkOutputs([args.output], inputsOf(args));
  }
  const { against: command, againstTimeout: timeout = FLAGS.againstTimeout.initial } = args;
  const { subject, circuit } = await loadSubject(args);
  const faults = circuit && loadSelection(circuit, args);

  return runTask(async ({ signal, show }) => {
    const options: ComparisonOptions = {
      ...{ ...args.settings, engines: engineNames(args), faults, signal },
      onProgress: (done, total) => show(done, total, plural(done, circuit ? 'fault' : 'circuit')),
    };
    if (circuit && isAudit(args)) return runAudit(circuit, args, options, signal);
    const tool =
      command === undefined ? undefined : { command, timeout, buffer: args.buffer?.toUpperCase() };
    const result = await compareEngines(subject, {
      ...options,
      against: tool,
      stemsOnly: args.stemsOnly,
    });
    return reportComparison(result, args, signal);
  });
}
