import { namesOf, type Problem, sampleFaults } from '../atpg/flow/problem.js';
import { OPTIONS, type Settings } from '../atpg/options.js';
import { selectFaults } from '../models/faults/collapse.js';
import { MODEL_OPTIONS } from '../models/table.js';
import { digestOf } from '../proofs/manifest.js';
import type { Shard } from '../report/results.js';
import { digestOfLines } from '../support/digest.js';
import { storedRestrictions } from '../protocol/recognise/restrictions.js';
import { InputError } from '../support/errors.js';
import { initialValue } from '../support/option-spec.js';
import { quote } from '../support/wording.js';
import { assemblyOf, type Circuit } from './circuit.js';
import type { Task } from './resolve.js';

/** @internal What all shards of one run must agree on, and what merging them goes by. */
export const SHARED_OPTIONS = ['model', ...MODEL_OPTIONS, 'collapse', 'fill', 'detects'] as const;

const MOST_SHARDS = 100_000;

/** @internal */
export function parseShard(text: string): Pick<Shard, 'index' | 'count'> {
  const [index, count] = (/^\s*(\d+)\s*\/\s*(\d+)\s*$/.exec(text) ?? []).slice(1).map(Number);
  if (index >= 1 && index <= count && count <= MOST_SHARDS) return { index, count };
  const form = `I/N, such as 3/8, with I from 1 to N and N up to ${MOST_SHARDS}`;
  throw new InputError(`--shard takes ${form}, not ${quote(String(text))}.`);
}

/** @internal */
export async function takeShard(
  circuit: Circuit,
  whole: Problem,
  { index, count }: Pick<Shard, 'index' | 'count'>,
  settings: Settings,
): Promise<{ problem: Problem; shard: Shard }> {
  const { faults, listed } = whole.list;
  const own = faults.subarray(0, listed).filter((_, at) => at % count === index - 1);
  const chosen = SHARED_OPTIONS.filter((name) => settings[name] !== initialValue(OPTIONS[name]));
  const shard = {
    version: 2,
    index,
    count,
    circuitSha256: await digestOf(whole.model.design),
    faultsSha256: await digestOfLines(namesOf(whole)),
    options: Object.fromEntries(chosen.map((name) => [name, settings[name]])),
    restrictions: storedRestrictions(assemblyOf(circuit).restrictions),
  };
  return { problem: { ...whole, list: selectFaults(own) }, shard };
}

/** @internal The faults that a grade takes: a sample, a shard or all. */
export async function chooseShare(
  circuit: Circuit,
  whole: Problem,
  { settings, inputs }: Task,
): Promise<{ problem: Problem; shard?: Shard }> {
  if (settings.sample < Infinity)
    return { problem: sampleFaults(whole, settings.sample, settings.seed) };
  if (inputs.shard === undefined) return { problem: whole };
  return takeShard(circuit, whole, parseShard(inputs.shard), settings);
}

/** @internal `test` is whatever the shards of one grade must agree on. */
export const ofTest = async (shard: Shard, test: unknown): Promise<Shard> => ({
  ...shard,
  testSha256: await digestOfLines([JSON.stringify(test)]),
});
