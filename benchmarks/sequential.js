// atpg, prove and check without scan, from an unknown state.
import { resolve } from 'node:path';
import { fail, faultproof, findCircuits, startTable, sum } from './measure.js';

const words = process.argv.slice(2);
const withProofs = words.includes('--proofs');
const [folder, ...names] = words.filter((word) => word !== '--proofs');
if (!folder) fail('Usage: node benchmarks/sequential.js [--proofs] FOLDER [CIRCUIT…]');

const USUAL = `s298 s344 s349 s382 s386 s510 s526 s641 s713 s820 s832 s953 s1196 s1238 s1423 s1488
  s1494 s5378 s35932`.split(/\s+/);
const COUNTS = ['faults', 'detected', 'untestable', 'aborted', 'patterns'];
const TIMES = ['atpg', ...(withProofs ? ['prove', 'check'] : [])];

const row = startTable(
  'Circuit',
  'Faults',
  'Detected',
  'Untestable',
  'Aborted',
  'Cycles',
  ...TIMES,
);
const show = (name, run) =>
  row(name, ...COUNTS.map((key) => run[key]), ...TIMES.map((key) => run[key].toFixed(1)));

const runs = findCircuits(resolve(folder), names.length > 0 ? names : USUAL).map(
  ({ name, file }) => {
    const run = faultproof('atpg', file, '--scan', 'none', '-o', 'ours.test');
    run.atpg = run.seconds;
    if (withProofs) {
      run.prove = faultproof('prove', file, '--scan', 'none', '-o', name).seconds;
      run.check = faultproof('check', file, name).seconds;
    }
    show(name, run);
    return run;
  },
);
show('All', Object.fromEntries([...COUNTS, ...TIMES].map((key) => [key, sum(runs, key)])));
