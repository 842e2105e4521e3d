// prove and check beside atpg.
import { readdirSync, statSync } from 'node:fs';
import { join, resolve } from 'node:path';
import { fail, faultproof, findCircuits, scratch, startTable, sum } from './measure.js';

const [folder, ...names] = process.argv.slice(2);
if (!folder) fail('Usage: node benchmarks/proofs.js FOLDER [CIRCUIT…]');

const bytesIn = (path) =>
  readdirSync(path).reduce((total, file) => total + statSync(join(path, file)).size, 0);

const KEYS = ['proofs', 'atpg', 'prove', 'check', 'megabytes'];
const row = startTable('Circuit', 'Proofs', 'atpg', 'prove', 'check', 'MB', 'Time ratio');
const show = (name, { proofs, atpg, prove, check, megabytes }) =>
  row(
    name,
    proofs,
    ...[atpg, prove, check, megabytes, (prove + check) / atpg].map((x) => x.toFixed(1)),
  );

const runs = findCircuits(resolve(folder), names).map(({ name, file }) => {
  const atpg = faultproof('atpg', file, '-o', 'ours.test').seconds;
  const prove = faultproof('prove', file, '-o', name).seconds;
  const { verified, seconds } = faultproof('check', file, name);
  const megabytes = bytesIn(join(scratch, name)) / 1e6;
  const run = { proofs: verified, atpg, prove, check: seconds, megabytes };
  show(name, run);
  return run;
});
show('All', Object.fromEntries(KEYS.map((key) => [key, sum(runs, key)])));
