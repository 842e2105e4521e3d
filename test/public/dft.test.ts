import { spawnSync } from 'node:child_process';
import { describe, expect, it } from 'vitest';
import {
  buildCircuit,
  diagnose,
  formatCircuit,
  generateTests,
  insertScan,
  readCircuit,
} from '../../src/index.js';
import { Random } from '../../src/support/random.js';
import { locateFault, OUTPUTS } from '../../src/testing/fault-site.js';
import { icarus } from '../helpers/cells.js';
import { workspace } from '../helpers/command.js';
import { isThorough } from '../helpers/effort.js';
import { dataPath, hasData, hasTool, referee } from '../helpers/outside.js';
import { referenceOn } from '../helpers/reference.js';

const fileOf = (name) =>
  dataPath('circuits', name.startsWith('c') ? 'iscas85' : 'iscas89', `${name}.bench`);

/** No set has more classes: the thorough run has ABC prove the faults of each equivalent. */
const CLASSES = { c432: 508, c880: 887, c1908: 1620 };

/** The circuit with the fault built in. */
function faulty(circuit, fault) {
  const { net, reader, pin, value } = locateFault(circuit, fault);
  const read = (owner, nets) =>
    nets.map((one, at) =>
      one === net && (!reader || (reader === owner && at === pin)) ? 'stuck' : one,
    );
  const ends = read(OUTPUTS, circuit.outputs);
  const gates = [
    ...circuit.gates.map((gate) => ({ ...gate, inputs: read(gate.name, gate.inputs) })),
    ...ends.map((end, at) => ({ name: `out${at}`, kind: 'BUF', inputs: [end] })),
    { name: 'stuck', kind: value ? 'ONE' : 'ZERO', inputs: [] },
  ];
  return formatCircuit(
    buildCircuit({ ...circuit, gates, outputs: ends.map((_, at) => `out${at}`) }),
  );
}

function countEquivalent(circuit, pairs) {
  const { folder, write } = workspace();
  pairs.flat().forEach((fault, at) => write(`${at}.bench`, faulty(circuit, fault)));
  write('script', pairs.map((_, at) => `cec ${2 * at}.bench ${2 * at + 1}.bench\n`).join(''));
  const { stdout } = spawnSync('yosys-abc', ['-f', 'script'], { cwd: folder, encoding: 'utf8' });
  return stdout.match(/Networks are equivalent/g)?.length;
}

describe.skipIf(!hasData())('public circuits', () => {
  it.runIf(isThorough)(
    'compresses b17 by six times, with no loss',
    { timeout: 600_000 },
    async () => {
      const b17 = await readCircuit(dataPath('circuits', 'itc99', 'b17.bench'));
      const summaryWith = async (compress) =>
        (await generateTests(insertScan(b17, { chains: 2, compress }))).summary;
      const [plain, compressed] = [await summaryWith(1), await summaryWith(8)];
      expect(6 * compressed.testerCycles).toBeLessThan(plain.testerCycles);
      expect(compressed.testCoverage).toBeGreaterThan(plain.testCoverage - 0.01);
    },
  );

  it.each(['c7552', 's9234'])('%s has each of 200 faults in the top class', async (name) => {
    const circuit = await readCircuit(fileOf(name));
    const { patterns, faults } = await generateTests(circuit, { collapse: 'none', jobs: 1 });
    const respond = referenceOn(circuit, patterns);
    const detected = faults.filter(({ status }) => status === 'detected');
    for (const { fault } of new Random(1).shuffled(detected).slice(0, 200)) {
      const { verdict, candidates } = await diagnose(circuit, patterns, respond.rows(fault));
      expect([verdict, candidates[0].faults]).toEqual(['exact', expect.arrayContaining([fault])]);
    }
  });

  it.each(['c432', 'c880', 'c1908'])('%s has only equivalent faults in a class', async (name) => {
    const circuit = await readCircuit(fileOf(name));
    const { summary, patterns, faults } = await generateTests(circuit, {
      diagnostic: true,
      jobs: 1,
    });
    const respond = referenceOn(circuit, patterns);
    const classes = new Map();
    const pairs = faults.flatMap(({ fault }) => {
      const key = respond.columns(fault).join();
      if (!classes.has(key)) classes.set(key, fault);
      return classes.get(key) === fault ? [] : [[classes.get(key), fault]];
    });
    expect(classes.size).toBe(CLASSES[name]);
    const resolution = { classes: classes.size, equivalent: pairs.length, undecided: 0 };
    expect(summary.resolution).toMatchObject(resolution);
    if (isThorough && hasTool('yosys-abc'))
      expect(countEquivalent(circuit, pairs)).toBe(pairs.length);
  });

  it.each(['c2670', 'c7552'])('%s reaches 99% with 20 test points', (name) => {
    const { json, path, write } = workspace();
    const { points, after } = json('dft', 'points', fileOf(name), '-o', 'a.bench', '--jobs', '1');
    expect(points.length).toBeLessThanOrEqual(20);
    expect(after.testCoverage).toBeGreaterThanOrEqual(99);

    const random = new Random(7);
    const { inputs } = json('info', 'a.bench');
    const row = (_, at) =>
      `${at + 1}: ${Array.from({ length: inputs }, () => random.below(2)).join('')}`;
    write('a.test', Array.from({ length: 10_000 }, row).join('\n'));
    const { faults, detected } = referee('grade', path('a.bench'), path('a.test'));
    expect(faults).toBe(after.faults);
    expect(detected / (faults - after.untestable)).toBeGreaterThanOrEqual(0.99);
  });

  it.skipIf(!hasTool('iverilog')).each(isThorough ? ['c7552', 's9234'] : ['c880'])(
    '%s has its signature in Icarus',
    (name) => {
      const { json, folder } = workspace();
      const { signature } = json('dft', 'bist', fileOf(name), '--length', '1000', '-o', 'a.v');
      expect(icarus(folder, 'a.v').stdout).toContain(`PASS: signature ${signature}`);
    },
  );
});
