// Another fault model beside the stuck-at run of the same circuit.
import { resolve } from 'node:path';
import { fail, faultproof, findCircuits, startTable } from './measure.js';

const words = process.argv.slice(2);
const firstFlag = words.findIndex((word) => word.startsWith('--'));
if (firstFlag < 1) fail('Usage: node benchmarks/models.js FOLDER [CIRCUIT…] --model MODEL [FLAG…]');
const [[folder, ...names], flags] = [words.slice(0, firstFlag), words.slice(firstFlag)];

const titles = ['Faults', 'Detected', 'Aborted', 'Patterns', 'Seconds'];
const row = startTable('Circuit', ...titles, 'Over stuck-at: patterns', 'time');
for (const { name, file } of findCircuits(resolve(folder), names)) {
  const [base, run] = [faultproof('atpg', file), faultproof('atpg', file, ...flags)];
  const ratios = ['patterns', 'seconds'].map((key) => (run[key] / base[key]).toFixed(1));
  row(name, run.faults, run.detected, run.aborted, run.patterns, run.seconds.toFixed(1), ...ratios);
}
