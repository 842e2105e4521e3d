import { readdirSync } from 'node:fs';
import { afterEach, beforeAll, describe, expect, it, vi } from 'vitest';
import { CutWindows } from '../../src/atpg/engines/cut-windows.js';
import { checkCertificates, proveUntestable } from '../../src/index.js';
import { WindowProver } from '../../src/proofs/window-prover.js';
import { bench, pigeonholes } from '../helpers/circuits.js';
import { workspace } from '../helpers/command.js';

afterEach(() => vi.restoreAllMocks());

describe('the certificate of a sweep', () => {
  // The effect of `t /0` dies at `z`, before a cone so large that sweeping goes first.
  const tail = Array.from({ length: 5000 }, (_, at) => `x${at + 1} = XOR(x${at}, b)`).join(';');
  const circuit = bench(`INPUT(a);INPUT(b);INPUT(c);OUTPUT(x5000);OUTPUT(w)
    t = AND(a, b);z = OR(t, a);w = OR(t, b);x0 = XOR(z, c);${tail}`);
  const FORMULA = '0001-t-sa0.cnf';
  let files;
  beforeAll(async () => {
    vi.spyOn(WindowProver.prototype, 'refute').mockReturnValue(undefined);
    vi.spyOn(CutWindows.prototype, 'of').mockReturnValue([]);
    ({ files } = await proveUntestable(circuit, { faults: ['t /0'] }));
  });

  it('ends where the copies are merged, and is verified', async () => {
    expect(files.get(FORMULA)).toMatch(/^c swept\nc 1 propagates w\nc 2 propagates z\n/m);
    expect(files.get(FORMULA)).not.toMatch(/ x\d/);
    expect(await checkCertificates(circuit, files)).toMatchObject({ verified: ['t /0'] });
  });

  it.each([
    ['passes for a plain miter', 'c swept\n', ''],
    ['leaves a merged gate out', 'c 2 propagates z', 'c 2 propagates w'],
    ['is merged where it proves nothing', 'c swept\n', 'c swept\nc 99 propagates t\n'],
  ])('is rejected if it %s', async (_, text, forgery) => {
    const edited = new Map(files).set(FORMULA, files.get(FORMULA).replace(text, forgery));
    const { rejected } = await checkCertificates(circuit, edited);
    expect(rejected[0].reason).toMatch(/not in this fault's miter/);
  });
});

it('writes the same hard proofs on one thread as on two', () => {
  const { json, read, path, write } = workspace();
  write('holes.bench', pigeonholes(7));
  write('list', [0, 1, 2, 3].map((at) => `housed${at} /0\n`).join(''));
  const [alone, shared] = ['1', '2'].map((jobs) => {
    json('prove', 'holes.bench', '--faults', 'list', '--jobs', jobs, '-o', jobs);
    return readdirSync(path(jobs)).map((file) => read(`${jobs}/${file}`));
  });
  expect(shared).toEqual(alone);
  expect(json('check', 'holes.bench', '2')).toMatchObject({ verified: 4, rejected: 0 });
});
