import { describe, expect, test } from 'vitest';
import {
  checkCertificates,
  explainFault,
  formatPatterns,
  generateTests,
  gradeDumps,
  gradeTests,
  parseCircuit,
  type ParseOptions,
  proveUntestable,
} from '../../src/index.js';
import { Random } from '../../src/support/random.js';

const SELECTOR = `
INPUT(s0)\nINPUT(s1)\nINPUT(a)\nINPUT(b)\nOUTPUT(y)\nOUTPUT(clash)
pa = AND(s0, a)\npb = AND(s1, b)\ny = OR(pa, pb)\nclash = AND(s0, s1)`;
const ARBITER = `
INPUT(r0)\nINPUT(r1)\nINPUT(ready)\nOUTPUT(g0)\nOUTPUT(g1)\nOUTPUT(lost)
not_r0 = NOT(r0)\ng0 = AND(r0, ready)\ng1 = AND(r1, not_r0, ready)\nbusy = NOT(ready)
waits = AND(r0, busy)\nwaited = DFF(waits)\nlost = AND(waited, not_r0)`;
const PATIENT = {
  file: 'patient.v',
  source: `module requests(input clk, input r0, r1, g0, output alone, patient);
    reg was_open = 0;
    always @(posedge clk) was_open <= r0 && !g0;
    assign alone = r0 + r1 <= 2'd1;
    assign patient = !was_open || r0;
  endmodule`,
};
const FROM_ZERO = { scan: 'none', resetState: '0' } as const;
const assuming = (source: string, ...assume: NonNullable<ParseOptions['assume']>) =>
  parseCircuit(source, { assume });

describe('under full scan', () => {
  test.each([{}, { fill: 'x' }, { fill: '1' }, { compact: 'max' }, { detects: 3 }] as const)(
    'every pattern is legal with %o',
    async (options) => {
      const { patterns, faults, summary } = await generateTests(
        assuming(SELECTOR, '$onehot({s0, s1})'),
        { ...options, collapse: 'none' },
      );
      for (const { stimulus } of patterns) expect(stimulus).toMatch(/^(01|10)/);
      expect(faults.find(({ fault }) => fault === 'clash /0')).toMatchObject({
        status: 'untestable',
        reason: 'assumption',
      });
      expect(summary.testCoverage).toBeLessThan(100);
      const free = await generateTests(parseCircuit(SELECTOR), { collapse: 'none' });
      expect(faults.map(({ fault }) => fault)).toEqual(free.faults.map(({ fault }) => fault));
    },
  );

  test.each(['transition', 'path-delay', 'bridging'] as const)(
    'so is one for %s',
    async (model) => {
      const { patterns } = await generateTests(assuming(SELECTOR, '!clash', 'pa || pb || !y'), {
        model,
      });
      expect(patterns.length).toBeGreaterThan(0);
      for (const { first = '', stimulus } of patterns)
        for (const vector of [first, stimulus]) expect(vector).not.toMatch(/^11/);
    },
  );

  test('explain names only the rule at fault', async () => {
    const explained = await explainFault(assuming(SELECTOR, 'a | b', '!(s0 & s1)'), 'clash /0');
    expect(explained).toMatchObject({
      reason: 'assumption',
      rootCauses: [{ kind: 'assumption', name: "'!(s0 & s1)'" }],
    });
  });

  test('grade finds the first pattern that breaks a rule', async () => {
    const { summary } = await gradeTests(assuming(SELECTOR, '!clash'), ['1000', '1100', '1111']);
    expect(summary.breaches).toEqual([{ rule: "'!clash'", pattern: 2 }]);
  });

  test('refuses what no pattern meets, a monitor with state, and illegal patterns to keep', async () => {
    await expect(generateTests(assuming(SELECTOR, 'clash', 'a', '!s1'))).rejects.toThrow(
      "'clash' and '!s1' cannot hold together",
    );
    await expect(generateTests(assuming(ARBITER, PATIENT))).rejects.toThrow('--scan none');
    await expect(generateTests(assuming(SELECTOR, '!clash'), { from: ['1100'] })).rejects.toThrow(
      'pattern 1 breaks',
    );
  });
});

test.each([
  ['full scan', SELECTOR, '!(s0 && s1)', 'a || b', {}, 'clash /0'],
  ['no scan', ARBITER, PATIENT, '!(r0 && r1)', FROM_ZERO, 'lost /0'],
])('certificates for %s need their monitor', async (_, source, monitor, other, scan, fault) => {
  const circuit = assuming(source, monitor);
  const { files } = await proveUntestable(circuit, { ...scan, faults: [fault] });
  const checked = await checkCertificates(circuit, files);
  expect(checked.verified).toEqual([fault]);
  expect(checked.assumed.join()).toMatch(/s0 && s1|'patient' of patient.v/);
  for (const swapped of [assuming(source, other), parseCircuit(source)]) {
    const { verified, rejected } = await checkCertificates(swapped, files);
    expect(verified).toEqual([]);
    // The proof itself must fail, and not only the digest.
    expect(rejected[0].reason).not.toMatch(/holds here too/);
  }
});

describe('without scan', () => {
  test('the sequence is legal throughout', async () => {
    const circuit = assuming(ARBITER, PATIENT);
    const { patterns, faults, summary } = await generateTests(circuit, FROM_ZERO);
    let isOpen = false;
    for (const { stimulus } of patterns) {
      expect(stimulus).toMatch(isOpen ? /^10/ : /^(0.|10)/);
      isOpen = stimulus === '100';
    }
    expect(summary.aborted).toBe(0);
    expect(faults.filter(({ reason }) => reason === 'assumption')).not.toHaveLength(0);
    const { breaches } = (await gradeTests(circuit, ['101', '100', '010'], FROM_ZERO)).summary;
    expect(breaches).toEqual([{ rule: "'patient' of patient.v", pattern: 3 }]);
  });

  test('assumptions that end every run are refused, with the cycle and the rule', async () => {
    const source = `module m(input clk, r0, output fine, young);
      reg [3:0] age = 0;
      always @(posedge clk) age <= age + 1;
      assign fine = r0, young = age < 5;
    endmodule`;
    await expect(
      generateTests(assuming(ARBITER, { source, file: 'm.v' }), FROM_ZERO),
    ).rejects.toThrow("by cycle 6: 'young' of m.v cannot hold");
  });

  const COUNTER = `module counter(input clk, rst_n, up, output reg low, high);
    always @(posedge clk or negedge rst_n) if (!rst_n) low <= 1; else low <= low ^ up;
    always @(posedge clk) high <= low;
  endmodule`;

  test('a reset gives the first state, and then stays off', async () => {
    const circuit = parseCircuit(COUNTER, { reset: { rst_n: 0 }, assume: ['!(up && !low)'] });
    const { summary, patterns } = await generateTests(circuit, { scan: 'none' });
    expect(summary.resetState).toBe('11');
    expect(patterns[0].response).toBe('11');
    for (const { stimulus, response } of patterns) {
      expect(stimulus[1]).toBe('1');
      expect(stimulus[2] + response[0]).not.toBe('10');
    }
    // From an unknown state, the waveform gives these responses only if it applies the reset.
    const source = formatPatterns(circuit, patterns, { format: 'vcd', scan: 'none' });
    const played = (await gradeDumps(circuit, { source, file: 'run.vcd' })).summary;
    expect(played.detected).toBeGreaterThan(summary.detected / 2);
    expect(played).toMatchObject({ wrongResponses: 0 });
    expect(played.breaches).toBeUndefined();
    expect(() => formatPatterns(circuit, patterns, { format: 'v', scan: 'none' })).toThrow(
      '--reset',
    );
    await expect(
      generateTests(parseCircuit(COUNTER, { reset: { rst_n: 1 } }), { scan: 'none' }),
    ).rejects.toThrow('gives no flip-flop a value');
  });

  test('grade gives the time at which a dump breaks a rule, after its reset', async () => {
    const ports = ['clk', 'rst_n', 'up', 'low', 'high'];
    const source = `$timescale 1ns $end $scope module dut $end
      ${ports.map((name) => `$var wire 1 ${name[0]} ${name} $end`).join('\n')}
      $upscope $end $enddefinitions $end
      #0 0c 0r 1u 1l xh\n#5 1c 1h\n#10 0c\n#15 1c\n#20 0c\n#22 1r\n#25 1c 0l\n#30 0c\n#35 1c 1l 0h\n#40 0c\n`;
    const circuit = parseCircuit(COUNTER, { reset: { rst_n: 0 }, assume: ['!(up && $past(up))'] });
    const { summary } = await gradeDumps(circuit, { source, file: 'run.vcd' });
    expect(summary.wrongResponses).toBe(0);
    expect(summary.breaches).toMatchObject([{ file: 'run.vcd', pattern: 4, at: '30 ns' }]);
  });
});

describe('a monitor in Verilog', () => {
  const BUSES = 'module d(input [3:0] a, input [2:0] b, output y); assign y = ^{a, b}; endmodule';
  const block = (body: string) => ({
    file: 'm.sv',
    source: `module m(input logic [3:0] a, input logic [2:0] b, output logic ok);
      localparam TOP = 4'd9; logic [3:0] t; always_comb begin ${body} end endmodule`,
  });
  const signed = (value: number, bits: number): number => (value << (32 - bits)) >> (32 - bits);
  const cases: [string | ReturnType<typeof block>, (a: number, b: number) => boolean][] = [
    ['a + b > 17', (a, b) => a + b > 17],
    ["a + b < 4'd3", (a, b) => (a + b) % 16 < 3],
    ["a - b >= 4'd12", (a, b) => ((a - b) & 15) >= 12],
    ['a > 7 -> b[0] |-> b[1]', (a, b) => a <= 7 || b % 4 !== 1],
    [
      "b[2] && a inside {1, [5:7], 4'b1?1?}",
      (a, b) => b > 3 && [1, 5, 6, 7, 10, 11, 14, 15].includes(a),
    ],
    ['a * b == 12', (a, b) => a * b === 12],
    ['$signed(a) <= $signed(b)', (a, b) => signed(a, 4) <= signed(b, 3)],
    ['(1 << b) & a', (a, b) => ((1 << b) & a) !== 0],
    ['(a >> b) == 1', (a, b) => a >> b === 1],
    ['$countones(a) == b', (a, b) => a.toString(2).replaceAll('0', '').length === b],
    ['$onehot0(a[3:1]) && b[0]', (a, b) => [0, 1, 2, 4].includes(a >> 1) && b % 2 === 1],
    [
      block("ok = 0; casez (a) 4'b1??1, 4'd2: ok = b != 0; 4'b1???: ok = 1; endcase"),
      (a, b) => ((a & 9) === 9 || a === 2 ? b !== 0 : a >= 8),
    ],
    [
      block('t = a; if (b[0]) t = t + 1; case (t) TOP, 0: ok = 0; default: ok = 1; endcase'),
      (a, b) => ![9, 0].includes((a + (b & 1)) % 16),
    ],
  ];

  test.each(cases)('means what %o says', async (monitor, holds) => {
    const circuit = assuming(BUSES, monitor);
    const legal: string[] = [];
    const illegal: string[] = [];
    for (let row = 0; row < 128; row++)
      (holds(row >> 3, row & 7) ? legal : illegal).push(row.toString(2).padStart(7, '0'));
    expect((await gradeTests(circuit, legal)).summary.breaches).toBeUndefined();
    for (const row of new Random(1).shuffled(illegal).slice(0, 12))
      expect((await gradeTests(circuit, [row])).summary.breaches).toHaveLength(1);
  });

  test.each([
    ['a == bb', "no net 'bb'"],
    ['a[7]', 'is outside'],
    ['a &&', "in the assumption 'a &&'"],
    [block('if (b) ok = 1;'), "m.sv:2: 'ok' would be a latch"],
    [block('ok = !stray;'), "nothing drives 'stray'"],
  ])('%o is refused', (monitor, message) => {
    expect(() => assuming(BUSES, monitor)).toThrow(message);
  });
});
