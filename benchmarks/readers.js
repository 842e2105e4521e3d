// Each reader at a usual size and at ten times that. Usage: node benchmarks/readers.js [READER…]
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { READERS } from './large-files.js';
import { fail, faultproof, scratch, startTable } from './measure.js';

const names = process.argv.length > 2 ? process.argv.slice(2) : Object.keys(READERS);
if (!names.every((name) => name in READERS))
  fail(`Choose from ${Object.keys(READERS).join(', ')}.`);

const row = startTable('Reader', 'Size', 'Seconds', 'MB', 'Time ratio', 'Memory ratio');
for (const name of names) {
  const { usual, files, args } = READERS[name];
  const [small, large] = [usual, 10 * usual].map((size) => {
    for (const [file, text] of Object.entries(files(size)))
      writeFileSync(join(scratch, file), text);
    return faultproof(...args);
  });
  const ratios = ['seconds', 'megabytes'].map((key) => (large[key] / small[key]).toFixed(1));
  row(name, 10 * usual, large.seconds.toFixed(1), large.megabytes.toFixed(0), ...ratios);
}
