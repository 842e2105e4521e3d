import { describe, expect, it } from 'vitest';
import { generateTests, gradeTests, parseCircuit, readCircuit } from '../../src/index.js';
import { hadamard } from '../../src/sequential/search/spectral.js';
import { countBits } from '../../src/simulation/lanes.js';
import { Random } from '../../src/support/random.js';
import { workspace } from '../helpers/command.js';
import { isFull, isThorough } from '../helpers/effort.js';
import { dataPath, hasData, referee } from '../helpers/outside.js';

/** What the default engine detects. */
const COUNTS = [
  ['s298', 265],
  ['s1196', 1239],
  ['s1423', 1418],
  ['s5378', 3643],
] as const;

it('takes each Walsh function to one coefficient', () => {
  for (let row = 0; row < 8; row++) {
    const walsh = new Float64Array(8).map((_, at) => (-1) ** countBits(row & at));
    expect(hadamard(walsh)).toEqual(new Float64Array(8).with(row, 8));
  }
});

describe.each(['states', 'spectral'] as const)('the engine %s', (engine) => {
  it('keeps to the assumptions, and repeats exactly', async () => {
    const source = 'INPUT(a)\nINPUT(b)\nOUTPUT(y)\np = DFF(a)\nq = DFF(b)\ny = XOR(p, q)';
    const circuit = parseCircuit(source, { assume: ['!(a & b)'] });
    const options = { scan: 'none', engine, compact: 'none', conflicts: 10_000 } as const;
    const { patterns, summary } = await generateTests(circuit, options);
    expect(summary.detected).toBe(summary.faults);
    expect(patterns.map(({ stimulus }) => stimulus)).not.toContain('11');
    expect((await generateTests(circuit, options)).patterns).toEqual(patterns);
  });

  it.skipIf(!hasData()).each(COUNTS.slice(0, isThorough ? 4 : isFull ? 3 : 1))(
    'gets 90% of the default count on %s, and more than as many random vectors',
    { timeout: 120_000 },
    async (name, ofDefault) => {
      const { json, path } = workspace();
      const file = dataPath('circuits', `iscas89/${name}.bench`);
      const flags = ['--scan', 'none', '--engine', engine, '-o', 'a.test'];
      const { detected, patterns } = json('atpg', file, ...flags);
      expect(referee('grade', file, path('a.test'), '--sequential')).toMatchObject({
        detected,
        wrongResponses: 0,
      });
      expect(detected).toBeGreaterThanOrEqual(0.9 * ofDefault);

      const [circuit, random] = [await readCircuit(file), new Random(1)];
      const noise = Array.from({ length: patterns }, () =>
        circuit.inputs.map(() => random.below(2)).join(''),
      );
      const { summary } = await gradeTests(circuit, noise, { scan: 'none' });
      expect(detected).toBeGreaterThan(summary.detected);
    },
  );
});
