// grade without scan beside HOPE 2.0, on random cycles from the all-0 state.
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

const CYCLES = 2000;

const [folder, hope, ...names] = process.argv.slice(2);
if (!hope) fail('Usage: node benchmarks/hope.js FOLDER HOPE [CIRCUIT…]');

const row = startTable('Circuit', 'Detected', 'Seconds', 'HOPE: seconds', 'Time ratio');
const show = (name, { detected, seconds, peer }) =>
  row(name, detected, seconds.toFixed(2), peer.toFixed(2), (peer / seconds).toFixed(1));

const runs = [];
for (const { name, file } of findCircuits(resolve(folder), names)) {
  const { inputs } = await readCircuit(file);
  writeFileSync(join(scratch, 'random.test'), randomRows(CYCLES, inputs.length));
  const ours = faultproof('grade', file, 'random.test', '--scan', 'none', '--reset-state', '0');
  const peer = measure(resolve(hope), ['-0', '-t', 'random.test', file]);
  const detected = Number(/of detected faults\s*: (\d+)/.exec(peer.stdout)?.[1]);
  if (detected !== ours.detected)
    fail(`On ${name}, HOPE detects ${detected} and we ${ours.detected}.`);
  runs.push({ ...ours, peer: peer.seconds });
  show(name, runs.at(-1));
}
show('All', Object.fromEntries(['detected', 'seconds', 'peer'].map((k) => [k, sum(runs, k)])));
