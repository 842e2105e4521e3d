import type { Assembly } from '../protocol/assemble.js';
import type { Shard } from '../report/results.js';

/**
 * A shard with no version knew a design of cells as one capture, in other gates than today's. Its
 * digest then says nothing, its verdicts are found again, and its patterns are kept where they fit.
 */
export const isOfOneCapture = ({ version }: Shard, { protocol }: Assembly): boolean =>
  version === undefined && protocol !== undefined;
