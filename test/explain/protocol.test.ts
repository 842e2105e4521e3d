// Explanations, proofs and diagnosis on designs that need the whole scan protocol.
import { describe, expect, it } from 'vitest';
import { describeExplanation } from '../../src/workflows/explain.js';
import { assemblyOf } from '../../src/workflows/circuit.js';
import {
  checkCertificates,
  diagnose,
  drawExplanation,
  explainFault,
  formatPatterns,
  generateTests,
  gradeTests,
  insertScan,
  insertTestPoints,
  parsePatterns,
  proveUntestable,
} from '../../src/index.js';
import { chip, verilog } from '../helpers/cells.js';
import { INVERTING } from '../helpers/designs.js';
import { isFull } from '../helpers/effort.js';

const TWO_CLOCKS = `module m(input c1, c2, rn, a, b, c, output y);
  STORE f(.D(n), .CK(c1), .RN(rn), .Q(p)), g(.D(p), .CK(c2), .RN(rn), .Q(y));
  NAND2 u(.A(a), .B(y), .Y(k)); AOI21 v(.A(k), .B(b), .C(c), .Y(n));
endmodule`;
const RING = `module m(input ck, run, a, output tone, y);
  NAND2 u(.A(run), .B(tone), .Y(tone)); STORE f(.D(a), .CK(ck), .RN(1'b1), .Q(y));
endmodule`;

const textOf = async (circuit, fault) =>
  describeExplanation(circuit, await explainFault(circuit, fault)).join(' ');

describe.each([
  ['two clocks', () => insertScan(verilog(TWO_CLOCKS))],
  ['a loop', () => insertScan(verilog(RING), { fix: true })],
  ...(isFull ? [['a latch, a bus and a black box', () => insertScan(chip())]] : []),
])('with %s', (_, make) => {
  it('explain and prove agree with atpg on every fault', async () => {
    const circuit = make();
    const { faults } = await generateTests(circuit, { jobs: 1 });
    for (const { fault, status, reason, class: name } of faults) {
      const found = await explainFault(circuit, fault);
      expect(found.status, fault).toBe(status);
      if (status === 'untestable')
        expect(found.needs ? found.reason : 'redundant', fault).toBe(reason);
      else if (status === 'aborted') expect([found.reason, reason]).toEqual(['shift', 'shift']);
      else if (found.class) expect(found.class, fault).toBe(name);
      else {
        const { summary } = await gradeTests(circuit, [found], { faults: [fault] });
        expect(summary, fault).toMatchObject({ detected: 1, wrongResponses: 0 });
      }
    }
    const { verified } = await checkCertificates(
      circuit,
      (await proveUntestable(circuit, { jobs: 1 })).files,
    );
    const untestable = faults.filter(({ status }) => status === 'untestable');
    expect(verified.toSorted()).toEqual(untestable.map(({ fault }) => fault).sort());
  });

  it('test points leave the chains whole, and break no further rule', async () => {
    const circuit = make();
    const result = await insertTestPoints(circuit, { points: 4, randomPatterns: 4, jobs: 1 });
    const stateOf = (one) => {
      const { scan, violations } = assemblyOf(one);
      return [scan().chains.map(({ cells }) => cells), violations.map(({ rule }) => rule).sort()];
    };
    expect(result.points).not.toEqual([]);
    expect(stateOf(result.circuit)).toEqual(stateOf(circuit));
  });
});

it('names the clocks that a test pulses, and what shifting detects', async () => {
  const circuit = insertScan(verilog(TWO_CLOCKS));
  expect(await textOf(circuit, 'g/D /0')).toContain('c1=- c2=P');
  expect(await textOf(circuit, 'g/CK /0')).toMatch(/by implication.*stops the clock of g/);
  expect(await explainFault(circuit, 'g/CK /0')).toMatchObject({
    status: 'detected',
    class: 'detected-by-implication',
  });
});

it('says why a lock-up latch that is stuck open is aborted', async () => {
  const circuit = insertScan(verilog(TWO_CLOCKS));
  expect(await textOf(circuit, 'scan_lockup/G /1')).toMatch(
    /aborted.*can disturb a shift.*no\s+proof/,
  );
});

it('sends a design with no test mode to dft scan --fix, which helps', async () => {
  expect(await textOf(insertScan(verilog(RING)), 'run /0')).toMatch(
    /no test mode.*dft\s+scan\s+--fix/,
  );
  const fixed = insertScan(verilog(RING), { fix: true });
  expect(await explainFault(fixed, 'run /0')).toMatchObject({ status: 'detected' });
});

it('draws cells with their instances, types and pins', async () => {
  const circuit = verilog(`module m(input a, b, output y);
    NAND2 first(.A(a), .B(b), .Y(n)); AOI21 last(.A(n), .B(a), .C(a), .Y(y));
  endmodule`);
  const svg = await drawExplanation(await explainFault(circuit, 'first/Y /1'));
  const words = Array.from(svg.matchAll(/>([^<]+)<\/text>/g), ([, text]) => text);
  expect(words).toEqual(expect.arrayContaining(['first', 'NAND2', 'last', 'AOI21', 'C', 'D&#39;']));
  expect(svg).toMatch(/class="NAND marked".*>first</);
  expect(svg).toMatch(/class="cell blocked".*>last</);
});

describe('diagnosis', () => {
  it('tells faults apart without pulsing clocks together that exchange data', async () => {
    const circuit = insertScan(verilog(TWO_CLOCKS));
    const { summary, patterns } = await generateTests(circuit, { diagnostic: true, jobs: 1 });
    expect(summary.resolution).toMatchObject({ undecided: 0 });
    expect(summary.resolution.added).toBeGreaterThan(0);
    expect(patterns.filter(({ stimulus }) => stimulus.startsWith('PP'))).toEqual([]);
  });

  it('marks the candidates that would fail the chain test', async () => {
    const circuit = verilog(INVERTING);
    const { patterns } = await generateTests(circuit, { jobs: 1 });
    const observed = patterns.map(({ response }) => response.replace(/^(.)./, '$10'));
    const { verdict, candidates } = await diagnose(circuit, patterns, observed);
    expect(verdict).toBe('exact');
    expect(candidates[0].failChainTest).toContain('o/Y /0');
  });

  it('says where a chain is stuck', async () => {
    const circuit = verilog(INVERTING);
    const { patterns } = await generateTests(circuit, { jobs: 1 });
    // The columns are y, so, f3, f1 and f2. An inverter lies between f1 and f2.
    const observed = patterns.map(({ response }) => `${response.slice(0, 3)}01`);
    expect((await diagnose(circuit, patterns, observed)).brokenChains).toEqual([
      { scanIn: 'si', scanOut: 'so', after: 'f2' },
    ]);
  });

  it('takes version 1 patterns that set an input which tests now hold', async () => {
    const circuit = verilog(`module m(input ck, slow, a, output y, z);
      STORE f(.D(n), .CK(ck), .RN(1'b1), .Q(z)); MUX pick(.A(ck), .B(z), .S(slow), .Y(inner));
      STORE g(.D(a), .CK(inner), .RN(1'b1), .Q(y)); NAND2 u(.A(a), .B(slow), .Y(n));
    endmodule`);
    const header = [
      'faultproof patterns, version 1',
      'Inputs ck slow a',
      'Outputs y z',
      'Flip-flops f',
    ];
    const fileWith = (last) =>
      parsePatterns(
        circuit,
        [
          ...header.map((line) => `* ${line}`),
          '1: 0101 x11',
          '2: 0110 x00',
          `3: 0011 ${last}`,
        ].join('\n'),
      );
    // Only the file's version says so. Rows of the same width are refused, and so is a new file.
    await expect(diagnose(circuit, ['0110'], ['x00'])).rejects.toThrow(
      /stimulus has 4 bits|it is held/,
    );
    expect(() => formatPatterns(circuit, fileWith('x00'))).toThrow('Generate them again');
    const { verdict, candidates, wrongResponses } = await diagnose(
      circuit,
      fileWith('x11'),
      fileWith('x10'),
    );
    expect([verdict, candidates[0].faults, wrongResponses]).toEqual([
      'exact',
      ['slow /1', 'u/B /1'],
      [],
    ]);
  });
});
