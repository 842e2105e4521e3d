import { mkdirSync } from 'node:fs';
import { join } from 'node:path';
import { classifyFaults, type Safety, type SafetyOptions } from '../../api/safety.js';
import { InputError } from '../../support/errors.js';
import { fileError } from '../../support/files.node.js';
import { grouped, plural, printable } from '../../support/wording.js';
import { checkFolder, writeFolder } from '../certificate-folder.js';
import type { Arguments } from '../flags.js';
import { alarmsOf, inputsOf, loadCircuit, loadSelection, restrictionsOf } from '../inputs.js';
import { checkOutputs, writeAtomically } from '../outputs.js';
import { runTask, timeLeft } from '../progress.js';
import { checkSafetyReports, deliverSafety } from '../safety-results.js';
import { warn } from '../terminal.js';

/** Each testbench holds a copy of the design. */
const MOST_WAVEFORMS = 100;
/** Of a time limit: what is left for the search if many files are written after it. */
const SHARE_BEFORE_FILES = 0.85;

export async function run(args: Arguments): Promise<number> {
  const { output, waveforms, dumps = [], safetyModel: model, resetState, scope, clock } = args;
  const { scan = 'none', ...settings } = args.settings;
  if (scan !== 'none') throw new InputError('no chain shifts in mission mode. Leave --scan out.');
  const inputs = [...inputsOf({ ...args, from: undefined }), ...dumps];
  checkOutputs(checkSafetyReports(args), inputs);
  for (const folder of [output, waveforms]) if (folder !== undefined) checkFolder(folder, inputs);
  const circuit = await loadCircuit(args, restrictionsOf(args), 'none');
  const faults = loadSelection(circuit, args);
  const share = (output ?? waveforms) === undefined ? 1 : SHARE_BEFORE_FILES;

  const results = await runTask(({ signal, show }) =>
    classifyFaults(circuit, {
      ...(settings as SafetyOptions),
      ...{ model, alarms: alarmsOf(args), resetState, faults, shard: args.shard },
      ...{ from: dumps, scope, clock, certify: output !== undefined, signal, onWarning: warn },
      timeLimit: share * (timeLeft(args) ?? Infinity),
      onProgress: ({ faults: total, decided }) => show(decided, total, 'decided'),
    }),
  );
  const { files, summary } = results;
  const closing: string[] = [];
  if (output !== undefined && files) {
    writeFolder(output, files);
    closing.push(
      `${plural(summary.certificates ?? 0, 'certificate')} written to ${printable(output)}`,
    );
  }
  if (waveforms !== undefined && summary.stoppedBy !== 'signal') {
    const count = await writeWaveforms(results, waveforms, args, inputs);
    closing.push(`${plural(count, 'waveform')} written to ${printable(waveforms)}`);
    if (count < summary.dangerous)
      warn(
        `${grouped(summary.dangerous - count)} of the dangerous faults have no waveform. Choose among them with --faults.`,
      );
  }
  return deliverSafety(results, args, closing);
}

async function writeWaveforms(
  results: Safety,
  folder: string,
  args: Arguments,
  inputs: readonly (string | undefined)[],
): Promise<number> {
  try {
    mkdirSync(folder, { recursive: true });
  } catch (error) {
    throw fileError('write', folder, error);
  }
  let count = 0;
  for (const { fault, safety } of results.faults) {
    if (count === MOST_WAVEFORMS || timeLeft(args) === 0) break;
    if (safety !== 'dangerous') continue;
    const spelt = fault
      .replace('->', '-to-')
      .replace(/ \/(?=\w$)/, '-')
      .replace(/[^\w-]/g, '_');
    const name = `${String(++count).padStart(3, '0')}-${spelt.slice(-60)}`;
    for (const format of ['vcd', 'v'] as const) {
      const file = join(folder, `${name}.${format}`);
      checkOutputs([file], inputs);
      writeAtomically(file, await results.waveformOf(fault, format));
    }
  }
  return count;
}
