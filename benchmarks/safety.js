// safety from the all-0 state, with no assumption and no alarm.
import { resolve } from 'node:path';
import { fail, faultproof, findCircuits, startTable } from './measure.js';

const [folder, limit, ...names] = process.argv.slice(2);
if (!limit) fail('Usage: node benchmarks/safety.js FOLDER SECONDS [CIRCUIT…]');

const row = startTable('Circuit', 'Safe', 'Dangerous', 'Undecided', 'Seconds');
for (const { name, file } of findCircuits(resolve(folder), names)) {
  const run = faultproof('safety', file, '--reset-state', '0', '--time-limit', limit);
  row(name, run.safe, run.dangerous, run.undecided, run.seconds.toFixed(1));
}
