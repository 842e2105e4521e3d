// A grade goes by what the file has a tester do. Expected responses come from the models written here.
import { readFileSync } from 'node:fs';
import { describe, expect, it } from 'vitest';
import { gradeTests, parseCircuit, parsePatterns, parseTest } from '../../src/index.js';
import { Random } from '../../src/support/random.js';
import { fixture, icarus, verilog } from '../helpers/cells.js';
import { bench } from '../helpers/circuits.js';
import { workspace } from '../helpers/command.js';
import { hasTool } from '../helpers/outside.js';

const text = (name) => readFileSync(fixture(`played/${name}`), 'utf8');
const design = (name, options) => verilog(text(name), { lib: 'played/cells.v', ...options });

async function grade(circuit, source, options = {}, parse = parseTest) {
  const warnings = [];
  const test = parse(circuit, source, { ...options, onWarning: (one) => warnings.push(one) });
  const graded = await gradeTests(circuit, test, { ...options, collapse: 'none' });
  const detected = graded.faults.filter(({ status }) => status === 'detected');
  return { ...graded, detected: detected.map(({ fault }) => fault), warnings };
}

describe('a grade of STIL', () => {
  it.each([parseTest, parsePatterns])('credits no chain test that it lacks: %o', async (parse) => {
    const { detected } = await grade(design('two_cells.v'), text('zeros_only.stil'), {}, parse);
    expect(detected).toEqual(expect.arrayContaining(['si /1', 'f1/Q /1']));
    for (const fault of ['si /0', 'f1/Q /0', 'clk /0']) expect(detected).not.toContain(fault);
  });

  it.each([
    ['reset_alone.v', 'reset_alone.stil', {}, 'f1/rn /1'],
    ['pipe.v', 'measure_no_pulse.stil', { scan: 'none' }, 'a /0'],
    ['prior.v', 'prior.stil', {}, 'a /1'],
  ])('plays %s with %s', async (netlist, stil, options, fault) => {
    const { detected, wrongResponses } = await grade(design(netlist), text(stil), options);
    expect(wrongResponses).toEqual([]);
    expect(detected).toContain(fault);
  });

  it('says so if nothing is compared', async () => {
    expect(await grade(design('gate.v'), text('all_masked.stil'))).toMatchObject({
      detected: [],
      warnings: [expect.stringContaining('nothing is compared')],
    });
  });

  it('names a wrong response on the command line', () => {
    const { run } = workspace({ 'p.stil': text('measure_no_pulse.stil').replace('= H', '= L') });
    expect(run('grade', fixture('played/pipe.v'), 'p.stil', '--scan', 'none')).toMatchObject({
      status: 1,
      stderr: expect.stringContaining("pattern 2 expects 0 at output 'y', but the circuit gives 1"),
    });
  });

  it('holds a constrained input that the file leaves open, and refuses another level', async () => {
    const held = (value) => design('pipe.v', { constrain: { a: value } });
    const stil = text('measure_no_pulse.stil');
    const open = stil.replace(`"ck" + "a"`, '"ck"').replace('P1', 'P').replace('= 01', '= 0');
    expect((await grade(held(1), open)).wrongResponses).toEqual([]);
    await expect(grade(held(0), stil)).rejects.toThrow(/line 13: .*'a'.*--constrain/);
  });

  it('plays clocks that pulse in turn within one capture', async () => {
    const circuit = parseCircuit(`module m(input c1, c2, se, si, sj, a, output so, sp); reg p, q;
      always @(posedge c1) p <= se ? si : a; assign sp = p;
      always @(posedge c2) q <= se ? sj : p; assign so = q; endmodule`);
    const stil = `STIL 1.0; Signals { c1 In; c2 In; se In; si In; sj In; a In; so Out; sp Out; }
      Timing { WaveformTable t { Waveforms { 'c1 + c2 + se + si + sj + a' { 01 { '0ns' D/U; } }
        c1 { P { '0ns' D; '5ns' U; '6ns' D; } } c2 { P { '0ns' D; '7ns' U; '8ns' D; } }
        'so + sp' { LHX { '4ns' L/H/X; } } } } }
      Procedures { scan { W t; Shift { V { se = 1; si = #; sj = #; so = #; c1 = P; c2 = P; } } } }
      Pattern p { W t; V { c1 = 0; c2 = 0; } Call scan { si = 0; sj = 0; }
        V { se = 0; a = 1; c1 = P; c2 = P; } Call scan { so = H; } }`;
    const { detected, wrongResponses } = await grade(circuit, stil);
    expect(wrongResponses).toEqual([]);
    expect(detected).toContain('a /0');
  });

  describe('on a .bench file', () => {
    const pipe = bench('INPUT(a); OUTPUT(y); q = DFF(a); y = NOT(q)');
    const stil = text('measure_no_pulse.stil').replace('= H', '= L');
    const options = { scan: 'none' };

    it("takes the file's clock for the flip-flops, which keep their values without it", async () => {
      const idle = stil.replace(/V \{ "_pi" = 01/, 'V { "_pi" = 00; } $&');
      const { detected, wrongResponses } = await grade(pipe, idle, options);
      expect([detected.toSorted(), wrongResponses]).toEqual([['a /0', 'q /0', 'y /1'], []]);
    });

    it('takes each vector for a clock cycle if the file has no clock', async () => {
      const rows = stil.replace(/"ck" (In;|\+ |\{ 01.*)/g, '').replace(/= [P0]1/g, '= 1');
      const { detected, wrongResponses } = await grade(pipe, rows, options);
      expect([detected.toSorted(), wrongResponses]).toEqual([['a /0', 'q /0', 'y /1'], []]);
    });
  });
});

it.each(['full', 'none'])('compares no expected x in a .test file, with scan %s', async (scan) => {
  const circuit = bench('INPUT(a); OUTPUT(y); OUTPUT(z); y = NOT(a); z = BUF(a)');
  const { detected } = await grade(circuit, '1: 1 0x', { scan });
  expect(detected).toContain('y /1');
  expect(detected).not.toContain('z /0');
});

/** A cycle sets the inputs, compares the outputs, and may pulse the clock. */
function stilOf({ clock, inputs, outputs }, cycles) {
  const vector = ({ levels, expected, pulses }) =>
    `V { ins = ${levels.join('')}; outs = ${expected.map((bit) => 'LH'[bit] ?? 'X').join('')}; ${clock} = ${pulses ? 'P' : 0}; }`;
  const once = (cycle, at) => `s${at} { W t; Shift { V { ${inputs[0]} = #; } } ${vector(cycle)} }`;
  const declared = (names, kind) => names.map((name) => `${name} ${kind};`).join(' ');
  return `STIL 1.0; Signals { ${declared([clock, ...inputs], 'In')} ${declared(outputs, 'Out')} }
    SignalGroups { ins = '${inputs.join(' + ')}'; outs = '${outputs.join(' + ')}'; }
    Timing { WaveformTable t { Period '10ns'; Waveforms {
      ins { 01 { '0ns' D/U; } } outs { LHX { '0ns' X; '4ns' L/H/X; } }
      ${clock} { 0P { '0ns' D; '5ns' D/U; '8ns' D; } } } } }
    MacroDefs { ${cycles.map((cycle, at) => (cycle.isScan ? once(cycle, at) : '')).join(' ')} }
    Pattern p { W t; ${cycles.map((cycle, at) => (cycle.isScan ? `Macro s${at};` : vector(cycle))).join('\n')} }`;
}

/** The faults of those nets that fail the cycles in Icarus, with every register at 0 and at 1 first. */
function shownInIcarus(name, { clock, inputs, outputs, registers }, cycles, faults) {
  const steps = cycles.map(({ levels, expected, pulses }) => {
    const checks = expected.map((bit, at) =>
      bit === undefined ? '' : `if (${outputs[at]} === ${1 - bit}) failed = 1;`,
    );
    return `{${inputs}} = 'b${levels.join('')}; #4 ${checks.join(' ')} #1 ${clock} = ${Number(pulses)}; #3 ${clock} = 0; #2;`;
  });
  const instances = [undefined, ...faults].flatMap((fault, at) =>
    [0, 1].map((value) => {
      const [net, stuck] = fault?.split(' /') ?? [];
      return `module t${at}_${value}; reg ${clock} = 0, ${inputs}, failed = 0; wire ${outputs};
        ${name} dut(${[clock, ...inputs, ...outputs].map((port) => `.${port}(${port})`)});
        initial begin ${net ? `force dut.${net} = ${stuck};` : ''}
          #1 ${registers.map((one) => `dut.${one} = ${value};`).join(' ')} ${steps.join('\n')}
          if (failed) $display("${fault ?? 'none'}"); end endmodule`;
    }),
  );
  const { folder } = workspace({ 'bench.v': instances.join('\n') });
  const lines = icarus(folder, 'bench.v', fixture(`played/${name}.v`)).stdout.split('\n');
  expect(lines).not.toContain('none');
  return faults.filter((fault) => lines.filter((line) => line === fault).length === 2);
}

function tapCycles() {
  const random = new Random(3);
  let [state, chain] = ['idle', []];
  const cycle = (tms, trst = 1) => {
    const [tdi, a] = [random.below(2), random.below(2)];
    const [q0, q1, q2] = chain;
    const expected = [q2, q1 === undefined ? undefined : 1 - (q0 & q1)];
    if (state === 'shift') chain = [tdi, q0, q1];
    if (state === 'capture') chain = q2 === undefined ? [] : [a ^ q2, q0 & a, q0 | q1];
    const next = { idle: ['idle', 'select'], select: ['capture', 'idle'] }[state];
    state = (next ?? ['shift', 'idle'])[tms];
    return { levels: [trst, tms, tdi, a], expected, pulses: true };
  };
  const scan = () => [1, 0, 0, 0, 0, 1].map((tms) => cycle(tms));
  return [cycle(0, 0), cycle(0), ...Array.from({ length: 8 }, scan).flat()];
}

/** Patterns of one capture, of several, and of none, between loads. */
function counterCycles() {
  const random = new Random(5);
  let [q0, q1, late] = [];
  const cycle = (se, pulses, looks) => {
    const [si, en] = [random.below(2), se ? 0 : Number(random.below(4) > 0)];
    const expected = [q1, looks ? late & en : undefined];
    if (pulses) [q0, q1, late] = se ? [si, q0, q0 & q1] : [q0 ^ en, q1 ^ (q0 & en), q0 & q1];
    return { levels: [se, si, en], expected, pulses, isScan: se === 1 };
  };
  const load = () => [cycle(1, true), cycle(1, true)];
  const pattern = (captures) => [
    ...load(),
    ...Array.from({ length: captures }, (_, at) => cycle(0, true, at > 0)),
    ...(captures === 1 ? [] : [cycle(0, false, captures > 0)]),
  ];
  return [...[1, 3, 1, 0, 4, 2, 1, 1, 3, 2].flatMap(pattern), ...load()];
}

describe.each([
  {
    name: 'tap',
    ports: { clock: 'tck', inputs: ['trst_n', 'tms', 'tdi', 'a'], outputs: ['tdo', 'y'] },
    registers: ['s0', 's1', 'q0', 'q1', 'q2', 'open'],
    cycles: tapCycles(),
    wanted: ['tdi /0', 'tms->n1 /0', 'shift /0', 'd1 /1', 'a /1'],
  },
  {
    name: 'counter',
    ports: { clock: 'ck', inputs: ['se', 'si', 'en'], outputs: ['so', 'y'] },
    registers: ['q0', 'q1', 'late'],
    cycles: counterCycles(),
    wanted: ['full /0', 'late /0', 'carry /0', 'si /0', 'ck /0'],
  },
])('the cycles for $name', ({ name, ports, registers, cycles, wanted }) => {
  const circuit = parseCircuit(text(`${name}.v`), { file: `${name}.v` });

  it.each([{}, { scan: 'none' }])('are played with %j', async (options) => {
    const { detected, wrongResponses } = await grade(circuit, stilOf(ports, cycles), options);
    expect(wrongResponses).toEqual([]);
    expect(detected).toEqual(expect.arrayContaining(wanted));
  });

  it('have one wrong bit found', async () => {
    const last = cycles.at(-1);
    const wrong = cycles.with(-1, { ...last, expected: [1 - last.expected[0], undefined] });
    expect((await grade(circuit, stilOf(ports, wrong))).wrongResponses).toHaveLength(1);
  });

  it.skipIf(!hasTool('iverilog'))('show each credited stem fault in Icarus', async () => {
    const { detected } = await grade(circuit, stilOf(ports, cycles));
    const stems = detected.filter((fault) => /^\w+ \/[01]$/.test(fault));
    expect(stems.length).toBeGreaterThan(15);
    expect(shownInIcarus(name, { ...ports, registers }, cycles, stems)).toEqual(stems);
  });
});

describe('patterns of one capture and of two in one file', () => {
  const pair = verilog(readFileSync(fixture('pair.v')));
  const ascii = readFileSync(fixture('pair.ascii'), 'utf8');
  const mixed = ascii.replace(
    'pattern = 1;',
    `pattern = 1 clock_sequential;
      apply "all_load" 0 = chain "long" = "10"; chain "short" = "X1"; end;
      force "PI" "110000" 1; pulse "/ck" 2;
      force "PI" "100000" 3; measure "PO" "001" 4; pulse "/ck" 5;
      apply "all_unload" 6 = chain "long" = "10"; chain "short" = "1X"; end;
    pattern = 2;`,
  );
  const wrongIn = async (source) =>
    (await grade(pair, source)).wrongResponses.map(({ pattern }) => pattern);

  it('keep their numbers, on the scan graph and on the machine', async () => {
    expect((await grade(pair, mixed)).summary).toMatchObject({ patterns: 3, wrongResponses: 0 });
    expect(await wrongIn(mixed.replace('"001" 4', '"000" 4'))).toEqual([2]);
    expect(await wrongIn(mixed.replace('"001" 2', '"000" 2'))).toEqual([3]);
  });
});

it("plays the set-up and the shifts that Tessent's ASCII defines", async () => {
  const pulse = (tms, time) =>
    `force "/tms" ${tms} ${time}; force "/tck" 1 ${time + 1}; force "/tck" 0 ${time + 2};`;
  const source = (unload) => `SETUP = clock "/tck" = off_state = 0; end;
    procedure test_setup "test_setup" = force "/tck" 0 0; force "/trst_n" 0 0; ${pulse(0, 1)}
      force "/trst_n" 1 4; ${pulse(1, 5)} ${pulse(0, 8)} ${pulse(0, 11)} end;
    scan_group "g" = scan_chain "c" = scan_in = "/tdi"; scan_out = "/tdo"; length = 3; end;
      procedure shift "g_in" = force_sci "c" 0; ${pulse(0, 1)} end;
      procedure shift "g_out" = measure_sco "c" 0; ${pulse(0, 1)} end;
      procedure load "g_load" = apply "g_in" 3 0; end;
      procedure unload "g_unload" = apply "g_out" 3 0; end; end; end;
    CHAIN_TEST = pattern = 0; apply "test_setup" 0;
      apply "g_load" 1 = chain "c" = "011"; end; apply "g_unload" 2 = chain "c" = "${unload}"; end; end;`;
  const circuit = parseCircuit(text('tap.v'), { file: 'tap.v' });
  const { detected, wrongResponses } = await grade(circuit, source('011'));
  expect(wrongResponses).toEqual([]);
  expect(detected).toEqual(expect.arrayContaining(['tdi /0', 'tdi /1', 'clock /0']));
  expect((await grade(circuit, source('010'))).wrongResponses).toHaveLength(1);
});
