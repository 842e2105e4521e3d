// Designs of cells that grow in one respect, and the library that they use.

const pins = (inputs, outputs) =>
  [
    ...inputs.split(' ').map((pin) => `pin (${pin}) { direction : input; }`),
    ...Object.entries(outputs).map(
      ([pin, logic]) => `pin (${pin}) { direction : output; function : "${logic}"; }`,
    ),
  ].join(' ');
const flipFlop = (next) => `ff (IQ, IQN) { clocked_on : "CK"; next_state : "${next}"; }`;
const latch = (enable) => `latch (IQ, IQN) { enable : "${enable}"; data_in : "D"; }`;

const CELLS = {
  INV: pins('A', { Y: '!A' }),
  AND2: pins('A B', { Y: 'A & B' }),
  OR2: pins('A B', { Y: 'A | B' }),
  XOR2: pins('A B', { Y: 'A ^ B' }),
  MUX2: pins('A B S', { Y: '(A & !S) | (B & S)' }),
  DFF: flipFlop('D') + pins('D CK', { Q: 'IQ' }),
  SDFF: flipFlop('(D & !SE) | (SI & SE)') + pins('D SI SE CK', { Q: 'IQ' }),
  LATCH: latch('G') + pins('D G', { Q: 'IQ' }),
  LATCHN: latch('!G') + pins('D G', { Q: 'IQ' }),
  CLOCKGATE:
    'latch (IQ, IQN) { enable : "!CK"; data_in : "E | TE"; }' + pins('E TE CK', { Q: 'IQ & CK' }),
};

export const LIBRARY = `library (scaling) {
${Object.entries(CELLS)
  .map(([name, body]) => `  cell (${name}) { area : 1; ${body} }`)
  .join('\n')}
}
`;

const WORD = 8;
const times = (count, make) => Array.from({ length: count }, (_, at) => make(at));

class Netlist {
  inputs = [];
  outputs = [];
  lines = [];

  input(name) {
    this.inputs.push(name);
    return name;
  }

  bus(name, width) {
    return times(width, (at) => this.input(`${name}${at}`));
  }

  /** Returns the net that the new cell drives. */
  add(cell, connections) {
    const net = `n${this.lines.length}`;
    const all = { ...connections, [/FF|LATCH|CLOCK/.test(cell) ? 'Q' : 'Y']: net };
    const list = Object.entries(all).map(([pin, wire]) => `.${pin}(${wire})`);
    this.lines.push(`  wire ${net}; ${cell} u${this.lines.length} (${list.join(', ')});`);
    return net;
  }

  registered(name, width) {
    return this.bus(name, width).map((D) => this.add('DFF', { D, CK: 'clk' }));
  }

  /** Joins neighbours, level by level, until one net is left. */
  reduce(nets, join) {
    for (let level = 0; nets.length > 1; level++) {
      const below = nets;
      nets = times(Math.ceil(below.length / 2), (at) =>
        2 * at + 1 < below.length ? join(below[2 * at], below[2 * at + 1], level) : below[2 * at],
      );
    }
    return nets[0];
  }

  tree(cell, nets) {
    return this.reduce(nets, (A, B) => this.add(cell, { A, B }));
  }

  select(nets, address) {
    return this.reduce(nets, (A, B, level) => this.add('MUX2', { A, B, S: address[level] }));
  }

  /** One net for each of the first `count` addresses. */
  decode(address, count) {
    if (address.length === 1) return [this.add('INV', { A: address[0] }), address[0]];
    const half = address.length >> 1;
    const low = this.decode(address.slice(0, half), 2 ** half);
    const high = this.decode(address.slice(half), Math.ceil(count / low.length));
    return times(count, (at) =>
      this.add('AND2', { A: low[at % low.length], B: high[Math.floor(at / low.length)] }),
    );
  }

  toVerilog() {
    return [
      `module top (${[...this.inputs, ...this.outputs].join(', ')});`,
      ...this.inputs.map((name) => `  input ${name};`),
      ...this.outputs.map((name) => `  output ${name};`),
      ...this.lines,
      'endmodule\n',
    ].join('\n');
  }
}

/** `build` returns the outputs. */
const design = (isClocked, build) => (size) => {
  const netlist = new Netlist();
  if (isClocked) netlist.input('clk');
  netlist.outputs = build(netlist, size);
  return netlist.toVerilog();
};
const addressBits = (count) => Math.ceil(Math.log2(count));

/** Each latch lies between two flip-flops. */
const latchRow = (enableOf) =>
  design(true, (netlist, size) => {
    const [data, enable] = [netlist.input('d'), netlist.registered('en', 1)[0]];
    let last = data;
    times(size, () => {
      const stored = netlist.add('DFF', {
        D: netlist.add('XOR2', { A: last, B: data }),
        CK: 'clk',
      });
      last = netlist.add('LATCH', { D: stored, G: enableOf(netlist, enable, stored, last) });
    });
    return [netlist.add('DFF', { D: last, CK: 'clk' })];
  });

const registerFile = design(true, (netlist, size) => {
  const words = Math.ceil(size / WORD);
  const data = netlist.registered('d', WORD);
  const [write, read] = ['w', 'r'].map((name) => netlist.registered(name, addressBits(words)));
  const rows = netlist.decode(write, words).map((E) => {
    const G = netlist.add('CLOCKGATE', { E, TE: "1'b0", CK: 'clk' });
    return data.map((D) => netlist.add('LATCH', { D, G }));
  });
  const column = (bit) => rows.map((row) => row[bit]);
  return times(WORD, (bit) =>
    netlist.add('DFF', { D: netlist.select(column(bit), read), CK: 'clk' }),
  );
});

/** A pipeline of short registers, each with an enable from the one before. */
const gatedRegisters = (clockOf, width = 4) =>
  design(true, (netlist, size) => {
    const enable = netlist.input('en');
    let word = netlist.registered('d', width);
    times(size, () => {
      const CK = clockOf(netlist, netlist.add('XOR2', { A: word[0], B: enable }));
      word = word.map((A, at) =>
        netlist.add('DFF', { D: netlist.add('XOR2', { A, B: word.at(at - 1) }), CK }),
      );
    });
    return word;
  });

const latchAndGate = (netlist, D) =>
  netlist.add('AND2', { A: netlist.add('LATCHN', { D, G: 'clk' }), B: 'clk' });

const multiplexer = (choose) =>
  design(false, (netlist, size) => [
    choose(netlist, netlist.bus('d', size), netlist.bus('s', addressBits(size))),
  ]);

/** By name: a function from a size to Verilog. */
export const DESIGNS = {
  'latches-one-enable': latchRow((_, enable) => enable),
  'latches-own-enables': latchRow((netlist, A, B) => netlist.add('XOR2', { A, B })),
  'latches-on-clock': latchRow(() => 'clk'),
  'latches-in-series': design(true, (netlist, size) => {
    const [last, ...enables] = netlist.registered('d', 3);
    const open = (D, at) => netlist.add('LATCH', { D, G: enables[at % 2] });
    return [netlist.add('DFF', { D: times(size, (at) => at).reduce(open, last), CK: 'clk' })];
  }),
  'register-file': registerFile,
  'clock-gate-cells': gatedRegisters((netlist, E) =>
    netlist.add('CLOCKGATE', { E, TE: "1'b0", CK: 'clk' }),
  ),
  'latch-and-gates': gatedRegisters(latchAndGate),
  // Scan insertion gives a larger register a multiplexer for its clock.
  'latch-and-gates-wide': gatedRegisters(latchAndGate, 5),
  'no-clock-gates': gatedRegisters(() => 'clk'),
  'mux-tree': multiplexer((netlist, data, address) => netlist.select(data, address)),
  'mux-and-or': multiplexer((netlist, data, address) => {
    const chosen = netlist.decode(address, data.length);
    return netlist.tree(
      'OR2',
      data.map((A, at) => netlist.add('AND2', { A, B: chosen[at] })),
    );
  }),
};
