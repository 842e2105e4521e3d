// The thresholds of --model gate-delay beside those of plain transition tests, with unit delays.
import { resolve } from 'node:path';
import { fail, faultproof, findCircuits, startTable } from './measure.js';

const [folder, ...names] = process.argv.slice(2);
if (!folder) fail('Usage: node benchmarks/gate-delay.js FOLDER [CIRCUIT…]');

const row = startTable(
  ...['Circuit', 'Transition patterns', 'Mean threshold', 'Seconds to grade'],
  ...['Gate-delay patterns', 'Mean threshold', 'Mean slack', 'Seconds'],
);
for (const { name, file } of findCircuits(resolve(folder), names)) {
  faultproof('atpg', file, '--model', 'transition', '--jobs', '1', '-o', 'plain.test');
  const plain = faultproof('grade', file, 'plain.test', '--model', 'gate-delay', '--jobs', '1');
  const timed = faultproof('atpg', file, '--model', 'gate-delay', '--jobs', '1');
  const shown = (run) => [run.patterns, run.timing.meanThreshold.toFixed(1)];
  row(
    name,
    ...shown(plain),
    plain.seconds.toFixed(1),
    ...shown(timed),
    timed.timing.meanSlack.toFixed(1),
    timed.seconds.toFixed(1),
  );
}
