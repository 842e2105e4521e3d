import { forSequences } from '../../api/circuits.js';
import { type GradeDumpOptions, gradeDumps } from '../../api/grading.js';
import { checkOptions } from '../../api/options.js';
import { InputError } from '../../support/errors.js';
import { grouped } from '../../support/wording.js';
import type { Arguments } from '../flags.js';
import { dumpOptionsOf } from '../given-dumps.js';
import { deliverGrade } from '../grade-output.js';
import { inputsOf, loadQuietly, loadSelection } from '../inputs.js';
import { checkOutputs } from '../outputs.js';
import { runTask } from '../progress.js';
import { checkReportNames } from '../results.js';
import { warn } from '../terminal.js';

export async function runOnDumps(args: Arguments, dumps: readonly string[]): Promise<number> {
  const { scan = 'none', ...settings } = args.settings;
  if (scan !== 'none' || args.delays !== undefined)
    throw new InputError(
      `a VCD is played on the whole chip, with no delays. Leave --${scan === 'none' ? 'delays' : 'scan'} out.`,
    );
  checkOptions('dumps', settings);
  checkOutputs(checkReportNames(args), [...inputsOf(args), ...dumps]);
  const circuit = forSequences(await loadQuietly(args), { scan: 'none' });
  // The grade tells of those black boxes that the dumps do not answer for.
  circuit.warnings.filter((warning) => !/read as X: [\d,]+ black box/.test(warning)).forEach(warn);
  const faults = loadSelection(circuit, { ...args, settings });

  const grade = await runTask(({ signal, show }) =>
    gradeDumps(circuit, dumps, {
      ...(settings as GradeDumpOptions),
      ...dumpOptionsOf(args),
      ...{ faults, shard: args.shard, yield: args.yield, onWarning: warn, signal },
      onProgress: (progress) =>
        show(
          progress.detected,
          progress.faults,
          `detected by ${grouped(progress.patterns)} patterns`,
        ),
    }),
  );

  return deliverGrade(circuit, grade, args, 'grade');
}
