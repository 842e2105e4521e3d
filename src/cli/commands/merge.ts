import { mergeShards, parseShardReport } from '../../api/shards.js';
import { readBytes } from '../../support/files.node.js';
import { plural } from '../../support/wording.js';
import type { Arguments } from '../flags.js';
import { inputsOf, loadCircuit } from '../inputs.js';
import { runTask } from '../progress.js';
import { warn } from '../terminal.js';
import { checkTestSetOutputs, prepareDelivery } from '../test-set-output.js';

export async function run(given: Arguments): Promise<number> {
  const { more = [], reports: last = '' } = given;
  const isReport = (file: string): boolean => /\.json(\.gz)?$/i.test(file);
  const files = [...more.filter(isReport), last];
  checkTestSetOutputs(given, [...inputsOf(given), last]);
  const shards = files.map((file) => parseShardReport(readBytes(file), file));

  const { restrictions, options } = shards[0].shard;
  const held = Object.entries(restrictions.constrain ?? {});
  const args = {
    ...given,
    more: more.filter((file) => !isReport(file)),
    settings: { ...given.settings, ...options },
    constrain: given.constrain ?? held.map(([name, value]) => `${name}=${value}`),
    mask: given.mask ?? restrictions.mask,
  };
  const circuit = await loadCircuit(args);
  const deliver = prepareDelivery(circuit, args, 'merge');
  const tests = await runTask(({ signal, show }) =>
    mergeShards(circuit, shards, {
      ...given.settings,
      yield: given.yield,
      signal,
      onWarning: warn,
      onProgress: ({ faults, detected, patterns }) =>
        show(detected, faults, plural(patterns, 'pattern')),
    }),
  );
  return deliver(tests);
}
