import type { Circuit } from '../api/circuits.js';
import { type ListingCounts, type ListingOptions, listTests } from '../api/faults.js';
import type { Arguments } from './flags.js';
import { streamOrPrint } from './outputs.js';
import { runTask } from './progress.js';
import { warn } from './terminal.js';

/** `--tests`: streams each fault's name and cubes to the output file, or else standard output. */
export async function printTests(
  circuit: Circuit,
  options: Pick<ListingOptions, 'faults' | 'onWarning'>,
  { tests: wanted = 1, settings, output, responses, json }: Arguments,
): Promise<ListingCounts & { stoppedBy?: 'signal' }> {
  return runTask(async ({ signal, show }) => {
    const { counts, lines } = await listTests(circuit, {
      ...{ ...settings, ...options, wanted, responses, signal },
      onProgress: (done, total, cubes) =>
        output !== undefined && show(done, total, `${cubes} cubes`),
    });
    if (output !== undefined || !json) await streamOrPrint(output, lines);
    else for await (const line of lines) void line;
    if (counts.incomplete > 0)
      warn(`the search was cut short for ${counts.incomplete} of the faults.`);
    return { ...counts, ...(signal.aborted && { stoppedBy: 'signal' }) };
  });
}
