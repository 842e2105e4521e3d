// Captures of several cycles set and read the flip-flops outside the chains.
import { describe, expect, it } from 'vitest';
import {
  checkCertificates,
  diagnose,
  formatPatterns,
  generateTests,
  gradeTests,
  mergeShards,
  parsePatterns,
  parseTest,
  proveUntestable,
} from '../../src/index.js';
import { Random } from '../../src/support/random.js';
import { icarus } from '../helpers/cells.js';
import { workspace } from '../helpers/command.js';
import { runs, SEED } from '../helpers/effort.js';
import { hasTool } from '../helpers/outside.js';
import {
  circuitOf,
  LIBRARY,
  pinFaultsOf,
  randomDesign,
  verilogOf,
} from '../helpers/random-cells.js';

/** `u` and `v` are a pipeline between the two cells of the chain. */
const PIPELINE = `module top(input clk, a, b, scan_enable, scan_in, output scan_out);
  MUX m0(.A(a), .B(scan_in), .S(scan_enable), .Y(d0)), m1(.A(late), .B(q0), .S(scan_enable), .Y(d1));
  FF f(.CK(clk), .D(d0), .Y(q0)), g(.CK(clk), .D(d1), .Y(scan_out));
  FF u(.CK(clk), .D(early), .Y(p)), v(.CK(clk), .D(p), .Y(r));
  AND into(.A(q0), .B(b), .Y(early));
  XOR from(.A(r), .B(b), .Y(late));
endmodule`;
const options = { collapse: 'none', jobs: 1 };
const namesWith = (wanted, { faults }) =>
  faults.filter(({ status }) => status === wanted).map(({ fault }) => fault);

describe('a pipeline outside the chain', async () => {
  const circuit = circuitOf(PIPELINE);
  const tests = await generateTests(circuit, options);
  const { patterns, summary } = tests;

  it('is tested, and only its faults get more cycles', async () => {
    // A cell that no clock reaches stays X.
    expect(namesWith('aborted', tests)).toEqual(['u/CK /0', 'u/CK /1', 'v/CK /0', 'v/CK /1']);
    expect(summary.untestable).toBe(0);
    expect(patterns[0].laterInputs).toBeUndefined();
    const alone = await generateTests(circuit, { ...options, faults: ['into/A /0'] });
    expect(alone.patterns.map(({ laterInputs }) => laterInputs.length)).toEqual([2]);
  });

  it.each(['test', 'stil'])('keeps its detections in a %s file', async (format) => {
    const text = formatPatterns(circuit, patterns, { format });
    const grade = await gradeTests(circuit, parseTest(circuit, text), options);
    expect(namesWith('detected', grade)).toEqual(
      expect.arrayContaining(namesWith('detected', tests)),
    );
    expect(grade.wrongResponses).toEqual([]);
    expect(parsePatterns(circuit, text)).toEqual(patterns);
  });

  it('claims version 3 only for a file that needs it', () => {
    const text = formatPatterns(circuit, patterns);
    expect(text).toContain('version 3');
    expect(formatPatterns(circuit, patterns.slice(0, 1))).toContain('version 2');
    expect(() => parsePatterns(circuit, '1: 0000000+000 000')).toThrow(/cycle 2 .* 5 inputs/);
  });

  it('finds a wrong response of a long capture', async () => {
    const last = patterns.at(-1);
    const response = last.response.replace(/[01]/, (bit) => 1 - bit);
    const { wrongResponses } = await gradeTests(circuit, [{ ...last, response }], options);
    expect(wrongResponses).toEqual([{ pattern: 1, expected: response, simulated: last.response }]);
  });

  it('is diagnosed by the failures of long captures', async () => {
    const broken = circuitOf(PIPELINE.replace('into(.A(q0)', "into(.A(1'b1)"));
    const { wrongResponses } = await gradeTests(broken, patterns, options);
    const given = new Map(wrongResponses.map(({ pattern, simulated }) => [pattern - 1, simulated]));
    const observed = patterns.map(({ response }, at) => given.get(at) ?? response);
    const { verdict, candidates, failingPatterns } = await diagnose(circuit, patterns, observed);
    expect([verdict, failingPatterns]).toEqual(['exact', given.size]);
    expect(candidates[0].faults).toContain('into/A /1');
  });

  it('keeps long captures in a top-up and in a merge', async () => {
    const topped = await generateTests(circuit, { ...options, from: patterns });
    expect(topped.patterns).toEqual(patterns);
    const shards = await Promise.all(
      ['1/2', '2/2'].map((shard) => generateTests(circuit, { ...options, shard })),
    );
    expect((await mergeShards(circuit, shards)).summary.detected).toBe(summary.detected);
  });
});

/** A random design whose own flip-flops are in no chain. A chain of three feeds it and reads it. */
function partlyScanned(nth) {
  const design = randomDesign(new Random(SEED, nth), { isTidy: nth % 2 === 0 });
  const rename = (net) => ({ b: 'qs0', c: 'qs1' })[net] ?? net.replace(/^y/, 'ny');
  const cells = design.cells.map((cell) => ({
    ...{ ...cell, inputs: cell.inputs.map(rename), output: rename(cell.output) },
  }));
  const add = (type, inputs, output) =>
    cells.push({ type, name: `u${cells.length}`, inputs, output });
  for (const at of [0, 1, 2]) {
    add('MUX', [`ny${at}`, at === 0 ? 'b' : `qs${at - 1}`, 'c'], `nd${at}`);
    add('FF', [`nd${at}`, 'clk'], `qs${at}`);
  }
  add('BUF', ['qs2'], 'scan_out');
  add('BUF', [rename(design.outputs.at(-1))], 'y');
  return { ...design, cells, outputs: ['scan_out', 'y'] };
}

const sourceOf = (design, given?) =>
  verilogOf(design, given).replace(/\bc\b/g, 'scan_enable').replace(/\bb\b/g, 'scan_in');

describe.each(Array.from({ length: runs(10) }, (_, nth) => nth))('random design %i', (nth) => {
  const design = partlyScanned(nth);
  const circuit = circuitOf(sourceOf(design));
  const chosen = { jobs: 1, faults: pinFaultsOf(design) };

  it.skipIf(!hasTool('iverilog'))(
    'fails in Icarus with each fault of a long capture',
    async () => {
      const { patterns, faults } = await generateTests(circuit, chosen);
      const testbench = formatPatterns(circuit, patterns, { format: 'v' });
      const { folder, write } = workspace({ 'cells.v': LIBRARY, 'tb.v': testbench });
      const play = (fault) => {
        write('top.v', sourceOf(design, { fault }));
        return icarus(folder, 'tb.v', 'top.v', 'cells.v').stdout;
      };
      expect(play(undefined)).toContain('PASS');
      const ofPins = new Set(chosen.faults);
      for (const { fault, pattern } of faults) {
        if (!patterns[pattern - 1]?.laterInputs || !ofPins.has(fault)) continue;
        expect(play(fault), fault).toContain('FAIL');
      }
    },
    60_000,
  );

  it('has a certificate for each untestable fault, and no pattern shows one', async () => {
    const tests = await generateTests(circuit, chosen);
    const { files } = await proveUntestable(circuit, chosen);
    const { verified, rejected } = await checkCertificates(circuit, files);
    expect(rejected).toEqual([]);
    expect(verified).toEqual(namesWith('untestable', tests));
    const stil = parseTest(circuit, formatPatterns(circuit, tests.patterns, { format: 'stil' }));
    const grade = await gradeTests(circuit, stil, chosen);
    expect(grade.wrongResponses).toEqual([]);
    expect(namesWith('detected', grade).filter((fault) => verified.includes(fault))).toEqual([]);
  }, 60_000);
});
