import { describeCircuit } from '../../api/circuits.js';
import { type Proofs, proveUntestable } from '../../api/proofs.js';
import { InputError } from '../../support/errors.js';
import { table } from '../../support/figures.js';
import { grouped, plural, printable } from '../../support/wording.js';
import { checkFolder, writeFolder } from '../certificate-folder.js';
import type { Arguments } from '../flags.js';
import { formatRow } from '../given-patterns.js';
import { inputsOf, loadCircuit, loadSelection } from '../inputs.js';
import { runTask, timeLeft } from '../progress.js';
import { reportStop } from '../results.js';
import { loadScan } from '../scan-choice.js';
import { print } from '../terminal.js';

export async function run(args: Arguments): Promise<number> {
  const folder = args.output;
  if (folder === undefined) throw new InputError('name a folder for the certificates with -o.');
  checkFolder(folder, inputsOf(args));
  const circuit = await loadCircuit(args);
  const faults = loadSelection(circuit, args);
  const scan = loadScan(circuit, args);
  const proofs = await runTask(({ signal, show }) =>
    proveUntestable(circuit, {
      ...args.settings,
      ...scan,
      timeLimit: timeLeft(args),
      faults,
      signal,
      onProgress: ({ faults: total, detected, untestable }) =>
        show(detected + untestable, total, `${grouped(untestable)} untestable`),
    }),
  );
  writeFolder(folder, proofs.files);
  const { summary, tests } = proofs;
  const json = { ...summary, ...(faults && { tests }) };
  await print(
    args.json ? [JSON.stringify(json)] : describe(describeCircuit(circuit, scan), proofs, folder),
  );
  return reportStop(summary);
}

function* describe(title: string, proofs: Proofs, folder: string): Generator<string> {
  const { faults, detected, untestable, aborted } = proofs.summary;
  const counts = { Faults: faults, Detected: detected, Untestable: untestable, Aborted: aborted };
  yield* [title, ''];
  yield* table(Object.entries(counts).map(([title, count]) => [title, grouped(count)]));
  yield '';
  for (const { fault, ...test } of proofs.tests) {
    yield `${printable(fault)} is testable: ${formatRow(test)}`;
  }
  yield `${plural(untestable, 'certificate')} written to ${printable(folder)}`;
}
