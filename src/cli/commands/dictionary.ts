import { describeCircuit } from '../../api/circuits.js';
import { buildDictionary } from '../../api/diagnosis.js';
import { table } from '../../support/figures.js';
import { grouped, printable } from '../../support/wording.js';
import { ExitCode } from '../exit-codes.js';
import type { Arguments } from '../flags.js';
import { loadPatterns } from '../given-patterns.js';
import { inputsOf, loadCircuit, loadSelection } from '../inputs.js';
import { checkOutputs, extensionOf, requireExtension, streamOrPrint } from '../outputs.js';
import { runTask } from '../progress.js';
import { print, warn } from '../terminal.js';

export async function run(args: Arguments): Promise<number> {
  const { output, settings } = args;
  if (output !== undefined) requireExtension(output, '-o', ['.csv', '.json'], true);
  checkOutputs([output], inputsOf(args));
  const circuit = await loadCircuit(args);
  const faults = loadSelection(circuit, args);
  const patterns = loadPatterns(circuit, args.patterns, args);

  const counts = await runTask(async ({ signal, show }) => {
    const dictionary = await buildDictionary(circuit, patterns, {
      ...{ ...settings, faults, signal, onWarning: warn },
      onProgress: ({ done, total }) => show(done, total, 'of the faults'),
    });
    if (output !== undefined)
      await streamOrPrint(
        output,
        dictionary.lines(extensionOf(output) === '.json' ? 'json' : 'csv'),
      );
    return dictionary.summary;
  });

  const rows = table([
    ['Patterns', grouped(counts.patterns)],
    ['Faults', grouped(counts.faults)],
    ['Classes', grouped(counts.classes)],
    ['Faults alone in their class', grouped(counts.alone)],
    ['Faults in the largest class', grouped(counts.largestClass)],
  ]);
  const fate = output ? `Written to ${printable(output)}` : 'Not written (add -o FILE.csv)';
  await print(
    args.json ? [JSON.stringify(counts)] : [describeCircuit(circuit), '', ...rows, '', fate],
  );
  return ExitCode.Done;
}
