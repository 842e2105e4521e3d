import { mergeShards, parseShardReport } from '../../api/shards.js';
import { InputError } from '../../support/errors.js';
import { readBytes } from '../../support/files.node.js';
import { plural } from '../../support/wording.js';
import type { Arguments } from '../flags.js';
import { deliverGrade } from '../grade-output.js';
import { inputsOf, loadCircuit, withStoredMission } from '../inputs.js';
import { runTask } from '../progress.js';
import { checkSafetyReports, deliverSafety, isSafety } from '../safety-results.js';
import { warn } from '../terminal.js';
import { checkTestSetOutputs, prepareDelivery } from '../test-set-output.js';

export async function run(given: Arguments): Promise<number> {
  const { more = [], reports: last = '' } = given;
  const isReport = (file: string): boolean => /\.json(\.gz)?$/i.test(file);
  const files = [...more.filter(isReport), last];
  checkTestSetOutputs(given, [...inputsOf(given), last]);
  const shards = files.map((file) => parseShardReport(readBytes(file), file));

  const { restrictions, options, testSha256 } = shards[0].shard;
  if (testSha256 && given.outputs)
    throw new InputError('the shards of grade and safety hold no patterns to write. Leave -o out.');
  const held = Object.entries(restrictions.constrain ?? {});
  const args = {
    ...withStoredMission(given, restrictions),
    more: more.filter((file) => !isReport(file)),
    settings: { ...given.settings, ...options },
    constrain: given.constrain ?? held.map(([name, value]) => `${name}=${value}`),
    mask: given.mask ?? restrictions.mask,
  };
  if (isSafety(shards[0])) checkSafetyReports(args);
  const circuit = await loadCircuit(args, undefined, shards[0].summary.scan);
  const deliver = prepareDelivery(circuit, args, 'merge');
  const result = await runTask(({ signal, show }) =>
    mergeShards(circuit, shards, {
      ...given.settings,
      yield: given.yield,
      signal,
      onWarning: warn,
      onProgress: ({ faults, detected, patterns }) =>
        show(detected, faults, plural(patterns, 'pattern')),
    }),
  );
  if ('patterns' in result) return deliver(result);
  return isSafety(result)
    ? deliverSafety(result, args)
    : deliverGrade(circuit, result, args, 'merge');
}
