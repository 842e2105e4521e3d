export { mergeShards } from '../workflows/merge.js';
export { parseShardReport } from '../workflows/shard-set.js';
