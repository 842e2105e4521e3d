// Scan insertion and ATPG on designs with many latches, clock gates or inputs, beside a tenth of them.
import { writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { fail, faultproof, scratch, startTable } from './measure.js';
import { DESIGNS, LIBRARY } from './scaling-designs.js';

const [size = 2000, ...chosen] = process.argv.slice(2);
const names = chosen.length > 0 ? chosen : Object.keys(DESIGNS);
if (!(size >= 160) || !names.every((name) => name in DESIGNS))
  fail(
    `Usage: node benchmarks/scaling.js [SIZE [DESIGN…]]\nThe size is 160 or more. Designs: ${Object.keys(DESIGNS).join(', ')}`,
  );
writeFileSync(join(scratch, 'cells.lib'), LIBRARY);

/** By command: its measurement. */
function run(name, count) {
  const verilog = DESIGNS[name](count);
  writeFileSync(join(scratch, 'design.v'), verilog);
  const on = (file) => [file, '--lib', 'cells.lib'];
  if (!verilog.includes('DFF')) return { atpg: faultproof('atpg', ...on('design.v')) };
  return {
    'dft scan --fix': faultproof('dft', 'scan', ...on('design.v'), '--fix', '-o', 'scanned.v'),
    atpg: faultproof('atpg', ...on('scanned.v')),
  };
}

const sizes = [Math.round(size / 10), Number(size)];
const row = startTable(
  'Design'.padStart(Math.max(...names.map(({ length }) => length))),
  'Command'.padStart(14),
  ...sizes.map((count) => `${count}: seconds`),
  'Time ratio',
  'MB',
  'Aborted',
);
for (const name of names) {
  const [small, large] = sizes.map((count) => run(name, count));
  for (const [command, { seconds, megabytes, aborted = '' }] of Object.entries(large)) {
    const figures = [small[command].seconds, seconds, seconds / small[command].seconds];
    row(name, command, ...figures.map((one) => one.toFixed(1)), megabytes.toFixed(0), aborted);
  }
}
