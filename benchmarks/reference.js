// grade or atpg beside a reference program that answers `grade CIRCUIT PATTERNS` and
// `truth CIRCUIT` with a JSON object that has the count `detected` or `testable`.
import { writeFileSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { readCircuit } from '../dist/index.js';
import {
  fail,
  faultproof,
  findCircuits,
  measure,
  randomRows,
  scratch,
  startTable,
  sum,
} from './measure.js';

const [job, folder, reference, ...names] = process.argv.slice(2);
if (!reference || !['grade', 'atpg'].includes(job)) {
  fail('Usage: node benchmarks/reference.js grade|atpg FOLDER PROGRAM [CIRCUIT…]');
}

async function writeRandomPatterns(file) {
  const { inputs, flipFlops } = await readCircuit(file);
  writeFileSync(join(scratch, 'random.test'), randomRows(10_000, inputs.length + flipFlops.length));
  return 'random.test';
}

const row = startTable('Circuit', 'Detected', 'Seconds', 'Reference: seconds', 'Time ratio');
const show = (name, { detected, seconds, peer }) =>
  row(name, detected, seconds.toFixed(2), peer.toFixed(2), (peer / seconds).toFixed(1));

const runs = [];
for (const { name, file } of findCircuits(resolve(folder), names)) {
  const files = job === 'grade' ? [file, await writeRandomPatterns(file)] : [file];
  const ours = faultproof(job, ...files);
  const peer = measure(resolve(reference), [job === 'grade' ? job : 'truth', ...files]);
  if (!peer.ok) fail(`${reference} failed on ${name}.`);
  const { testable, detected = testable } = JSON.parse(peer.stdout);
  if (detected !== ours.detected) fail(`The counts for ${name} differ.`);
  runs.push({ ...ours, peer: peer.seconds });
  show(name, runs.at(-1));
}
show('All', Object.fromEntries(['detected', 'seconds', 'peer'].map((k) => [k, sum(runs, k)])));
