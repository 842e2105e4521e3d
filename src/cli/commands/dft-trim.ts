import { describeCircuit } from '../../api/circuits.js';
import { trimRedundancy } from '../../api/dft.js';
import { table } from '../../support/figures.js';
import { grouped, plural, printable, quoteSome } from '../../support/wording.js';
import { checkCircuitOutput, writeCircuit } from '../circuit-output.js';
import { ExitCode } from '../exit-codes.js';
import type { Arguments } from '../flags.js';
import { loadCircuit } from '../inputs.js';
import { runTask } from '../progress.js';
import { print, warn } from '../terminal.js';

export async function run(args: Arguments): Promise<number> {
  checkCircuitOutput(args);
  const original = await loadCircuit(args);
  const { circuit, removed, untestable, aborted, before, after } = await runTask(
    ({ signal, show }) =>
      trimRedundancy(original, {
        ...args.settings,
        signal,
        onProgress: ({ tried, total }) => show(tried, total, 'of this pass'),
      }),
  );
  if (args.output !== undefined) await writeCircuit(circuit, args.output);
  if (aborted.length > 0) warn(`undecided, and so left in place: ${quoteSome(aborted)}`);

  const counts = {
    removed: removed.length,
    untestable: untestable.length,
    aborted: aborted.length,
  };
  if (args.json)
    await print([JSON.stringify({ circuit: original.name, ...counts, before, after })]);
  else {
    await print([
      describeCircuit(original),
      '',
      ...table([
        ['', 'before', 'after'],
        ['Gates', grouped(before.gates), grouped(after.gates)],
        ['Gate inputs', grouped(before.pins), grouped(after.pins)],
      ]),
      '',
      `${plural(counts.removed, 'redundant line')} removed, and the result proved equivalent`,
      ...(untestable.length > 0
        ? [`Still untestable, on constants or unread inputs: ${quoteSome(untestable)}`]
        : []),
      args.output
        ? `Written to ${printable(args.output)}`
        : `Not written (add -o FILE.${args.lib ? 'v' : 'bench'})`,
    ]);
  }
  return ExitCode.Done;
}
