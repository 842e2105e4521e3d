import { describeCircuit } from '../../api/circuits.js';
import { type BistSummary, planSelfTest } from '../../api/dft.js';
import { patternWriter } from '../../api/patterns.js';
import { coverageRows, table } from '../../support/figures.js';
import { grouped, plural, printable } from '../../support/wording.js';
import { ExitCode } from '../exit-codes.js';
import type { Arguments } from '../flags.js';
import { inputsOf, loadCircuit, loadSelection } from '../inputs.js';
import { checkOutputs, extensionOf, requireExtension, writeAtomically } from '../outputs.js';
import { runTask } from '../progress.js';
import { meetsMinimum, reportStop } from '../results.js';
import { print } from '../terminal.js';

export async function run(args: Arguments): Promise<number> {
  const { output, topUp, lfsrPatterns, settings } = args;
  if (output !== undefined) requireExtension(output, '-o', ['.v']);
  if (topUp !== undefined) requireExtension(topUp, '--top-up', ['.test', '.stil'], true);
  if (lfsrPatterns !== undefined) requireExtension(lfsrPatterns, '--lfsr-patterns', ['.test']);
  checkOutputs([output, topUp, lfsrPatterns], inputsOf(args));
  const circuit = await loadCircuit({ ...args, outputs: [topUp ?? [], lfsrPatterns ?? []].flat() });
  const faults = loadSelection(circuit, args);
  const topUpLines = patternWriter(circuit, extensionOf(topUp ?? '') === '.stil' ? 'stil' : 'test');

  const plan = await runTask(({ signal, show }) =>
    planSelfTest(circuit, {
      ...{ ...settings, faults, signal },
      onProgress: ({ done, total }) => show(done, total, 'of this stage'),
    }),
  );

  if (output !== undefined) writeAtomically(output, plan.verilog());
  if (topUp !== undefined) writeAtomically(topUp, topUpLines(plan.topUp));
  if (lfsrPatterns !== undefined)
    writeAtomically(lfsrPatterns, patternWriter(circuit, 'test')(plan.patterns()));
  const { summary } = plan;
  await print(
    args.json
      ? [JSON.stringify(summary)]
      : [describeCircuit(circuit), '', ...describe(summary, args)],
  );
  if (reportStop({ ...summary.topUp, stoppedBy: summary.stoppedBy }) === ExitCode.Interrupted)
    return ExitCode.Interrupted;
  return meetsMinimum(summary, args) ? ExitCode.Done : ExitCode.CheckFailed;
}

function describe(summary: BistSummary, args: Arguments): string[] {
  const { lfsr, misr, topUp } = summary;
  const rows = coverageRows([summary, topUp]);
  // The counts come before the two percentages.
  rows.splice(
    -2,
    0,
    ['Aliased', grouped(summary.aliased)],
    ['Missed', grouped(summary.missed)],
    ['Aborted', '', grouped(topUp.aborted)],
  );
  const fate = (file: string | undefined, flag: string): string =>
    file === undefined ? `not written (add ${flag})` : `written to ${printable(file)}`;
  return [
    `LFSR  ${lfsr.polynomial}, from ${lfsr.start}`,
    `MISR  ${misr.polynomial}`,
    `Signature after ${plural(summary.patterns, 'pattern')}: ${summary.signature}`,
    '',
    ...table([['', 'self-test', 'with top-up'], ...rows]),
    '',
    topUp.patterns > 0 || args.topUp
      ? `${plural(topUp.patterns, 'top-up pattern')}, ${fate(args.topUp, '--top-up FILE.test')}`
      : 'No top-up pattern',
    `The hardware and its testbench are ${fate(args.output, '-o FILE.v')}`,
  ];
}
