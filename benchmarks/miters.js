// encodeMiter and a solve for each of many faults, beside another build of the library.
import { resolve } from 'node:path';
import { fileURLToPath, pathToFileURL } from 'node:url';
import { fail, startTable } from './measure.js';

const OUR_DIST = fileURLToPath(new URL('../dist', import.meta.url));
const FAULTS = 1000;
/** The other build may be far slower, so it gets only every nth of those faults. */
const OTHER_BUILD_TAKES_EVERY = 50;

const [otherDist, file, ...lib] = process.argv.slice(2);
if (!file) fail('Usage: node benchmarks/miters.js OTHER-DIST CIRCUIT [LIBRARY…]');

/** The statuses, and the milliseconds of processor time for each fault. */
async function solveEach(dist, every) {
  const entry = (name) => import(pathToFileURL(resolve(dist, name)));
  const { listFaults, readCircuit } = await entry('index.js');
  const { encodeMiter, SatSolver } = await entry('encodings.js');
  const circuit = await readCircuit(file, { lib });
  const all = listFaults(circuit);
  const faults = Array.from(
    { length: FAULTS / every },
    (_, at) => all[Math.floor((at * every * all.length) / FAULTS)],
  );
  const start = process.cpuUsage();
  const statuses = faults.map((fault) => new SatSolver(encodeMiter(circuit, fault)).solve().status);
  const { user, system } = process.cpuUsage(start);
  return { statuses, each: (user + system) / 1000 / faults.length };
}

const ours = await solveEach(OUR_DIST, 1);
const other = await solveEach(otherDist, OTHER_BUILD_TAKES_EVERY);
if (other.statuses.some((status, at) => status !== ours.statuses[at * OTHER_BUILD_TAKES_EVERY]))
  fail('The two builds disagree about a fault.');
const row = startTable('ms a fault', 'Other build: ms', 'Time ratio');
row(ours.each.toFixed(2), other.each.toFixed(1), (other.each / ours.each).toFixed(0));
