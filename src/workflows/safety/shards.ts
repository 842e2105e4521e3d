import { digestOf } from '../../proofs/manifest.js';
import { storedRestrictions } from '../../protocol/recognise/restrictions.js';
import type { Shard } from '../../report/results.js';
import { type SafetyResults, tally } from '../../safety/results.js';
import { digestOfLines } from '../../support/digest.js';
import { type Circuit, forSequences } from '../circuit.js';
import { gatherShards, type ShardResult } from '../shard-set.js';
import { digestOfMission, type PreparedMission } from './study.js';

/** @internal `faults` is the whole list. */
export async function shardOfStudy(
  { mission, names }: PreparedMission,
  faults: Int32Array,
  share: Pick<Shard, 'index' | 'count'>,
): Promise<Shard> {
  const { design, assembly } = mission.plan;
  return {
    ...{ version: 2, ...share },
    circuitSha256: await digestOf(design),
    faultsSha256: await digestOfLines(Array.from(faults, names.nameOf)),
    ...{ options: {}, restrictions: storedRestrictions(assembly.restrictions) },
    testSha256: await digestOfMission(mission),
  };
}

/** @internal */
export async function mergeSafety(
  circuit: Circuit,
  shards: readonly ShardResult<SafetyResults>[],
): Promise<SafetyResults> {
  const { ordered, faults } = await gatherShards(forSequences(circuit, { scan: 'none' }), shards);
  const { circuit: name, model, alarms, latency, resetState, assumed } = ordered[0].summary;
  const stoppedBy = ordered.find(({ summary }) => summary.stoppedBy)?.summary.stoppedBy;
  const { modules, ...counts } = tally(faults);
  const mission = { model, alarms, latency, resetState, assumed };
  return {
    summary: { circuit: name, ...counts, scan: 'none', ...mission, stoppedBy, modules },
    faults,
  };
}
