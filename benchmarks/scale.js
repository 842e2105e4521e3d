// Each command on about a million gates, beside the same on a tenth of them.
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { readCircuit } from '../dist/index.js';
import { copiesOf } from './copies.js';
import { fail, faultproof, scratch, startTable } from './measure.js';

const [file, gates = 1_000_000] = process.argv.slice(2);
if (!file) fail('Usage: node benchmarks/scale.js CIRCUIT [GATES]');

const circuit = await readCircuit(resolve(file));
const few = Math.ceil(gates / 10 / (circuit.gates.length - circuit.flipFlops.length));
const sizes = [few, 10 * few];
for (const count of sizes) {
  writeFileSync(join(scratch, `${count}.bench`), [...copiesOf(circuit, count)].join('\n'));
}

const JOBS = {
  atpg: (name) => ['atpg', `${name}.bench`, '-o', `${name}.test`],
  grade: (name) => ['grade', `${name}.bench`, `${name}.test`],
  'grade, with the HTML report': (name) => [...JOBS.grade(name), '--report', `${name}.html`],
  prove: (name) => ['prove', `${name}.bench`, '-o', `${name}-proofs`],
  check: (name) => ['check', `${name}.bench`, `${name}-proofs`],
};

console.log(`${sizes.join(' and ')} copies of ${circuit.name}\n`);
const row = startTable(
  'Command',
  'Seconds',
  'MB',
  'Ten times: seconds',
  'MB',
  'Time ratio',
  'Memory ratio',
);
for (const [title, words] of Object.entries(JOBS)) {
  const [small, large] = sizes.map((count) => faultproof(...words(count)));
  const figures = [small, large].flatMap((run) => [
    run.seconds.toFixed(1),
    run.megabytes.toFixed(0),
  ]);
  row(
    title,
    ...figures,
    ...['seconds', 'megabytes'].map((key) => (large[key] / small[key]).toFixed(1)),
  );
  if (large.aborted > 0) fail(`${large.aborted} faults were aborted.`);
}
