// --compact max beside the default.
import { resolve } from 'node:path';
import { fail, faultproof, findCircuits, startTable, sum } from './measure.js';

const [folder, ...names] = process.argv.slice(2);
if (!folder) fail('Usage: node benchmarks/compaction.js FOLDER [CIRCUIT…]');

const row = startTable('Circuit', 'Default', 'Max', 'Lower bound', 'Seconds');
const runs = findCircuits(resolve(folder), names).map(({ name, file }) => {
  const normal = faultproof('atpg', file).patterns;
  const max = faultproof('atpg', file, '--compact', 'max');
  row(name, normal, max.patterns, max.lowerBound, max.seconds.toFixed(0));
  return { ...max, normal };
});
row('All', ...['normal', 'patterns', 'lowerBound', 'seconds'].map((k) => sum(runs, k).toFixed(0)));
