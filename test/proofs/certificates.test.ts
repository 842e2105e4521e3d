import fc from 'fast-check';
import { describe, expect, it } from 'vitest';
import {
  buildCircuit,
  checkCertificates,
  formatCircuit,
  listFaults,
  parseCircuit,
  proveUntestable,
} from '../../src/index.js';
import { allTests, circuits, detects } from '../../src/testing/index.js';
import { alu, bench, pigeonholes, SMALL } from '../helpers/circuits.js';
import { runs } from '../helpers/effort.js';

const manifestOf = (files) => JSON.parse(files.get('manifest.json'));
const untestableIn = (circuit, collapse) =>
  listFaults(circuit, { collapse }).filter((fault) => allTests(circuit, fault).length === 0);

it('certifies exactly the faults that exhaustive simulation finds untestable', async () => {
  await fc.assert(
    fc.asyncProperty(circuits({ ...SMALL, maxGates: 30 }), async (circuit) => {
      const { files } = await proveUntestable(circuit, { collapse: 'none' });
      const { verified, rejected } = await checkCertificates(circuit, files);
      expect(rejected).toEqual([]);
      expect(verified).toEqual(untestableIn(circuit, 'none'));
    }),
    { numRuns: runs(300) },
  );
});

it('accepts no relabelled certificate for a testable fault', async () => {
  await fc.assert(
    fc.asyncProperty(circuits({ ...SMALL, maxGates: 8, redundancy: 1 }), async (circuit) => {
      const untestable = untestableIn(circuit, 'none');
      const { files } = await proveUntestable(circuit);
      const manifest = manifestOf(files);
      const forged = new Map();
      const certificates = [];
      for (const fault of listFaults(circuit, { collapse: 'none' })) {
        for (const real of untestable.includes(fault) ? [] : manifest.certificates) {
          const name = `forged${certificates.length}`;
          certificates.push({ fault, name });
          forged.set(`${name}.cnf`, `c fault ${fault}\n${files.get(`${real.name}.cnf`)}`);
          forged.set(`${name}.lrat`, files.get(`${real.name}.lrat`));
        }
      }
      forged.set('manifest.json', JSON.stringify({ ...manifest, certificates }));
      expect((await checkCertificates(circuit, forged)).verified).toEqual([]);
    }),
    { numRuns: runs(50) },
  );
});

it('certifies a fault that takes thousands of conflicts', async () => {
  const circuit = parseCircuit(pigeonholes(7));
  const { files } = await proveUntestable(circuit, { faults: ['y /0'] });
  expect((await checkCertificates(circuit, files)).verified).toEqual(['y /0']);
});

it('gives the test of a fault that is wrongly claimed', async () => {
  const { tests, summary } = await proveUntestable(alu(), {
    faults: ['flag_steady /0', 'zero /0'],
  });
  expect(summary).toMatchObject({ faults: 2, detected: 1, untestable: 1, aborted: 0 });
  expect(tests.map(({ fault, stimulus }) => detects(alu(), stimulus, fault))).toEqual([true]);
});

describe('tampering', () => {
  const circuit = parseCircuit(
    `${pigeonholes(3)}\nOUTPUT(z)\nt = AND(p0_0, p1_0)\nz = OR(t, p0_0)`,
  );
  const faults = ['y /0', 't /0'];

  async function rejectedAfter(change) {
    const files = new Map((await proveUntestable(circuit, { faults })).files);
    const [first, second] = manifestOf(files).certificates.map(({ name }) => name);
    const edit = (file, rewrite) => files.set(file, rewrite(files.get(file)));
    change({ files, edit, first, second });
    return (await checkCertificates(circuit, files)).rejected.map(({ fault }) => fault);
  }

  it.each([
    ['nothing', () => {}, []],
    [
      'a literal of the formula',
      ({ edit, first }) => edit(`${first}.cnf`, (t) => t.replace(/^-/m, '')),
      ['y /0'],
    ],
    [
      'a literal of the proof',
      ({ edit, first }) => edit(`${first}.lrat`, (t) => t.replace(' ', ' -').replace('--', '')),
      ['y /0'],
    ],
    [
      'a dropped step',
      ({ edit, first }) => edit(`${first}.lrat`, (t) => t.replace(/.*\n/, '')),
      ['y /0'],
    ],
    [
      'a truncated proof',
      ({ edit, first }) => edit(`${first}.lrat`, (t) => t.slice(0, -4)),
      ['y /0'],
    ],
    [
      'a truncated formula',
      ({ edit, second }) => edit(`${second}.cnf`, (t) => t.slice(0, -6)),
      ['t /0'],
    ],
    ['a missing file', ({ files, second }) => files.delete(`${second}.lrat`), ['t /0']],
    [
      'a valid proof of another formula',
      ({ files, first }) => {
        files.set(`${first}.cnf`, 'c fault y /0\nc 1 good y\np cnf 1 2\n1 0\n-1 0\n');
        files.set(`${first}.lrat`, '3 0 1 2 0\n');
      },
      ['y /0'],
    ],
    [
      'swapped proofs',
      ({ files, first, second }) => {
        for (const ending of ['.cnf', '.lrat']) {
          const [one, other] = [files.get(first + ending), files.get(second + ending)];
          files.set(first + ending, other).set(second + ending, one);
        }
      },
      faults,
    ],
  ])('is caught: %s', async (_, change, expected) => {
    expect(await rejectedAfter(change)).toEqual(expected);
  });

  it('is caught: a changed gate, even under a forged digest', async () => {
    const gates = circuit.gates.map((gate) =>
      gate.name === 'z' ? { ...gate, kind: 'XOR' } : gate,
    );
    const changed = buildCircuit({ ...circuit, gates });
    const files = new Map((await proveUntestable(circuit, { faults })).files);
    expect(await checkCertificates(changed, files)).toMatchObject({
      sameCircuit: false,
      verified: [],
    });

    const digest = manifestOf((await proveUntestable(changed, { faults })).files).circuit;
    files.set('manifest.json', JSON.stringify({ ...manifestOf(files), circuit: digest }));
    const { verified, rejected } = await checkCertificates(changed, files);
    expect([verified, rejected.map(({ fault }) => fault)]).toEqual([['y /0'], ['t /0']]);
  });
});

it('ties certificates to the gates, not to comments or spelling', async () => {
  const { files } = await proveUntestable(alu());
  const respelt = parseCircuit(`# new\n${formatCircuit(alu()).toLowerCase()}`);
  expect(await checkCertificates(respelt, files)).toMatchObject({
    sameCircuit: true,
    rejected: [],
  });
});

it('reads no file outside the folder, and no later version', async () => {
  const circuit = bench('INPUT(a); OUTPUT(a)');
  const manifest = manifestOf((await proveUntestable(circuit)).files);
  const check = (change) =>
    checkCertificates(
      circuit,
      new Map([['manifest.json', JSON.stringify({ ...manifest, ...change })]]),
    );
  await expect(check({ certificates: [{ fault: 'a /0', name: '../x' }] })).rejects.toThrow(
    /damaged/,
  );
  await expect(check({ version: 6 })).rejects.toThrow(/newer faultproof/);
});
