// The responses in the fixtures follow from pair.v alone, and owe nothing to our simulator.
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { gradeTests, parsePatterns } from '../../src/index.js';
import { fixture, verilog } from '../helpers/cells.js';
import { workspace } from '../helpers/command.js';

const [netlist, ascii, pat] = ['v', 'ascii', 'pat'].map((extension) =>
  readFileSync(fixture(`pair.${extension}`), 'utf8'),
);
const pair = verilog(netlist);
const read = (text, options = {}) => parsePatterns(pair, text, { file: 'p', ...options });
const rows = (patterns) => patterns.map(({ stimulus, response }) => `${stimulus} ${response}`);

async function wrongResponses(text, options = {}) {
  const { summary } = await gradeTests(pair, read(text, options), options);
  expect(summary.detected).toBeGreaterThan(0);
  return summary.wrongResponses;
}

describe("Tessent's ASCII patterns", () => {
  it.each([
    ['as written', ascii],
    ['with CRLF and a byte order mark', `\ufeff${ascii.replaceAll('\n', '\r\n')}`],
    ['with keywords in capitals', ascii.replace(/^ *[a-z_]+/gm, (word) => word.toUpperCase())],
  ])('are played through the chains: %s', async (_, text) => {
    expect(rows(read(text))).toEqual(['000011011 011100', '000010100 100011']);
    expect(await wrongResponses(text)).toBe(0);
  });

  it('have their unloads checked', async () => {
    expect(await wrongResponses(ascii.replace('"0X"', '"1X"'))).toBe(1);
  });

  it('launch a transition with their first pulse', async () => {
    const twoPulses = `${ascii.slice(0, ascii.indexOf('SCAN_TEST'))} SCAN_TEST =
      pattern = 0 clock_sequential;
      apply "all_load" 0 = chain "long" = "10"; chain "short" = "X1"; end;
      force "PI" "110000" 1; pulse "/ck" 2;
      force "PI" "100000" 3; measure "PO" "001" 4; pulse "/ck" 5;
      apply "all_unload" 6 = chain "long" = "10"; chain "short" = "1X"; end;
      end;`;
    const options = { model: 'transition' };
    expect(read(twoPulses, options)).toMatchObject([
      { first: '000011011', stimulus: '000010100', response: '100011' },
    ]);
    expect(await wrongResponses(twoPulses, options)).toBe(0);
    expect(() => read(twoPulses)).toThrow(/give --model/);
  });

  it.each([
    ['"/a[1]"', '"/b[1]"', /^p:5: 'pair' has no input 'b\[1\]'/],
    ['scan_in = "/si1"', 'scan_in = "/se"', /^p:13: the design has no chain like 'long'/],
    ['"110000"', '"11000"', /^p:50: expected 6 bits, but found 5/],
    ['"110000"', '"11000Q"', /^p:50: 'Q' is no bit/],
    ['"1X"', '"0X"', /^p:38: 'so2' should give 0 here.*Do the chains differ/],
    ['chain "short" = "0";', '', /^p:59: this leaves out some of the design's chains/],
    ['pulse "/ck" 3;', 'apply "all_master_observe" 1 3;', /^p:52: the procedure .* is not played/],
    ['SCAN_TEST', 'CYCLE_TEST', /^p:44: these are FlexTest's/],
  ])('are refused with %s changed to %s', (old, changed, message) => {
    expect(() => read(ascii.replace(old, changed))).toThrow(message);
  });
});

describe("FAN_ATPG's .pat", () => {
  it('is read by the names at its head, with the scan enable off', async () => {
    expect(rows(read(pat))).toEqual(['00xx11011 0xx100', '00xx10100 1xx011']);
    expect(await wrongResponses(pat)).toBe(0);
    expect(await wrongResponses(pat.replace(/010$/m, '110'))).toBe(1);
  });

  it('holds delay tests, which need their model', async () => {
    const text = `${pat.slice(0, pat.indexOf('BASIC'))}LAUNCH_ON_CAPTURE
      _num_of_pattern_1
      _pattern_1 11 | 01 | 101 |  | 0 | 1 | 101`;
    expect(await wrongResponses(text, { model: 'transition' })).toBe(0);
    expect(() => read(text)).toThrow(/^p:4: .*Give --model transition --launch loc/);
  });

  it.each([
    ['f3 ', 'f4 ', /^p:1: .*'f4'/],
    ['_pattern_2 01', '_pattern_2 011', /^p:7: field 1 of this row has 3 bits/],
    ['of_pattern_2', 'of_pattern_3', /^p:5: this announces 3 patterns.*cut short/],
  ])('is refused with %s changed to %s', (old, changed, message) => {
    expect(() => read(pat.replace(old, changed))).toThrow(message);
  });
});

it.each(['pair.ascii', 'pair.pat'])('grade recognises %s by its contents', (file) => {
  const { json } = workspace({ patterns: readFileSync(fixture(file)) });
  const summary = json('grade', fixture('pair.v'), 'patterns', '--lib', fixture('cells.lib'));
  expect(summary).toMatchObject({ patterns: 2, wrongResponses: 0 });
});
