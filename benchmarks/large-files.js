// Files of any size for each reader. Each function takes a count of gates, cells or lines.

const numbers = (count) => Array.from({ length: count }, (_, i) => i);
const lines = (...parts) => `${parts.flat(2).join('\n')}\n`;

/** Net i reads the net before it and one further back; the first tenth are inputs. */
function mesh(size) {
  const inputs = numbers(Math.ceil(size / 10));
  const gates = numbers(size).map((i) => {
    const net = inputs.length + i;
    return [net, net - 1, i % 4 ? (i * 7919) % (net - 1) : 0];
  });
  return { inputs, gates, last: inputs.length + size - 1 };
}

function bench(size) {
  const { inputs, gates, last } = mesh(size);
  return lines(
    inputs.map((i) => `INPUT(n${i})`),
    `OUTPUT(n${last})`,
    gates.map(([y, a, b]) => (y % 10 ? `n${y} = NAND(n${a}, n${b})` : `n${y} = DFF(n${a})`)),
  );
}

function verilog(size, gate) {
  const { inputs, gates, last } = mesh(size);
  const ports = ['input clk', ...inputs.map((i) => `input n${i}`), `output n${last}`];
  return lines(
    `module core(${ports.join(',\n')});`,
    gates.slice(0, -1).map(([y]) => `wire n${y};`),
    gates.map((nets) => gate(...nets)),
    'endmodule',
  );
}

const primitive = (y, a, b) => `nand (n${y}, n${a}, n${b});`;
const cell = (y, a, b) =>
  y % 10
    ? `NAND0 g${y} (.A(n${a}), .B(n${b}), .Y(n${y}));`
    : `FF g${y} (.D(n${a}), .CK(clk), .Q(n${y}));`;

/** One instance with as many ports as the design has inputs. */
function wrapped(size) {
  const { inputs, last } = mesh(size);
  const pins = inputs.map((i) => `.n${i}(x[${i}])`);
  return lines(
    verilog(size, primitive),
    `module top(input [${inputs.length - 1}:0] x, output y);`,
    `core u (${pins.join(',\n')}, .n${last}(y));`,
    'endmodule',
  );
}

function blif(size) {
  const { inputs, gates, last } = mesh(size);
  return lines(
    '.model core',
    inputs.map((i) => `.inputs n${i}`),
    `.outputs n${last}`,
    gates.map(([y, a, b]) => (y % 10 ? `.names n${a} n${b} n${y}\n11 0` : `.latch n${a} n${y} 0`)),
  );
}

function aiger(size) {
  const { inputs, gates, last } = mesh(size);
  return lines(
    `aag ${last + 1} ${inputs.length} 0 1 ${size}`,
    inputs.map((i) => 2 * i + 2),
    2 * last + 2,
    gates.map(([y, a, b]) => `${2 * y + 2} ${2 * a + 3} ${2 * b + 2}`),
  );
}

function yosys(size) {
  const { inputs, gates, last } = mesh(size);
  const ports = {
    x: { direction: 'input', bits: inputs },
    y: { direction: 'output', bits: [last] },
  };
  const cells = Object.fromEntries(
    gates.map(([y, a, b]) => [
      `g${y}`,
      { type: '$_NAND_', connections: { A: [a], B: [b], Y: [y] } },
    ]),
  );
  return JSON.stringify({ modules: { core: { ports, cells } } });
}

function liberty(cells) {
  const timing = `timing () { cell_rise (t) { values (${numbers(7).map(() => `"${numbers(7)}"`)}); } }`;
  const inputs = (names) => `pin (${names}) { direction : input; }`;
  const output = (name, logic) =>
    `pin (${name}) { direction : output; function : "${logic}";\n${timing}\n${timing} }`;
  return lines(
    'library (large) {',
    `cell (FF) { ff (S, SN) { next_state : D; clocked_on : CK; } ${inputs('D, CK')} ${output('Q', 'S')} }`,
    numbers(cells).map((i) => `cell (NAND${i}) { ${inputs('A, B')} ${output('Y', '!(A B)')} }`),
    '}',
  );
}

/** Half of them on branches of the first input, whose fanout grows with the circuit. */
function faults(size, suffix) {
  const { gates } = mesh(size);
  return lines(
    gates.map(([y, , b]) => (y % 10 && y % 2 === 0 ? `n${b}->n${y} ` : `n${y} `) + suffix),
  );
}

/** Gates with an input each, and one input in common, so that all paths are short. */
const comb = (size) =>
  lines(
    'INPUT(all)',
    numbers(size).map((i) => `INPUT(a${i})\nOUTPUT(y${i})\ny${i} = AND(all, a${i})`),
  );

const netlist = (file, make) => ({
  usual: 100_000,
  files: (size) => ({ [file]: make(size), 'small.lib': liberty(1) }),
  args: ['info', file, '--lib', 'small.lib'],
});

const faultFile = (model, circuit, make) => ({
  usual: 100_000,
  files: (size) => ({ 'c.bench': circuit(size), 'c.faults': make(size) }),
  args: ['faults', 'c.bench', '--faults', 'c.faults', '--model', model],
});

export const READERS = {
  bench: netlist('c.bench', bench),
  'verilog-gates': netlist('c.v', (size) => verilog(size, primitive)),
  'verilog-cells': netlist('c.v', (size) => verilog(size, cell)),
  'verilog-assign': netlist('c.v', (size) =>
    verilog(size, (y, a, b) => `assign n${y} = ~(n${a} & n${b});`),
  ),
  'verilog-ports': netlist('c.v', wrapped),
  blif: netlist('c.blif', blif),
  aiger: netlist('c.aag', aiger),
  yosys: netlist('c.json', yosys),
  liberty: {
    usual: 10_000,
    files: (size) => ({ 'c.v': verilog(20, cell), 'large.lib': liberty(size) }),
    args: ['info', 'c.v', '--lib', 'large.lib'],
  },
  patterns: {
    usual: 100_000,
    files: (size) => ({
      'c.bench': comb(99),
      'c.test': lines(
        numbers(size).map((i) => `${i + 1}: ${(i * 7919).toString(2).padStart(100, '1')}`),
      ),
    }),
    args: ['grade', 'c.bench', 'c.test', '--jobs', '1'],
  },
  'stuck-at': faultFile('stuck-at', bench, (size) => faults(size, '/0')),
  transition: faultFile('transition', bench, (size) => faults(size, '/R')),
  bridging: faultFile('bridging', comb, (size) =>
    lines(numbers(size - 1).map((i) => `y${i} y${i + 1} /AND`)),
  ),
  'path-delay': faultFile('path-delay', comb, (size) =>
    lines(numbers(size).map((i) => `${i % 2 ? 'all' : `a${i}`}->y${i}->y${i}_PO /R`)),
  ),
};
