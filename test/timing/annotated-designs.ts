// Random cell netlists with their SDF, and a simulator for them that shares no code with the product.

/** By cell: its inputs, and each output's function, which is both Verilog and JavaScript. */
const CELLS = {
  INV: ['A', { Y: '~A' }],
  NAND2: ['A B', { Y: '~(A & B)' }],
  OR3: ['A B C', { Y: 'A | B | C' }],
  XOR2: ['A B', { Y: 'A ^ B' }],
  XNOR3: ['A B C', { Y: '~(A ^ B ^ C)' }],
  AOI21: ['A B C', { Y: '~((A & B) | C)' }],
  MUX2: ['A B S', { Y: '(A & ~S) | (B & S)' }],
  ADD: ['A B C', { S: 'A ^ B ^ C', K: '(A & B) | (C & (A ^ B))' }],
};

export const MODELS = [
  ...Object.entries(CELLS).map(([type, [inputs, outputs]]) => {
    const body = Object.entries(outputs).map(([pin, logic]) => `assign ${pin} = ${logic};`);
    const ports = `input ${inputs.replaceAll(' ', ', ')}, output ${Object.keys(outputs)}`;
    return `module ${type}(${ports}); ${body.join(' ')} endmodule`;
  }),
  'module DFF(input D, CK, output reg Q, output QN); always @(posedge CK) Q <= D; assign QN = ~Q; endmodule',
].join('\n');

/** Delays are whole numbers, as `[fall, rise]`. An arc has one such pair for each edge of its input. */
export function randomDesign(random, types = Object.keys(CELLS)) {
  const pair = (most) => [random.below(most + 1), random.below(most + 1)];
  const nets = ['a', 'b', 'c', 'f_Q', 'f_QN'];
  const load = (pin, net = nets[nets.length - 1 - random.below(Math.min(nets.length, 7))]) => ({
    pin,
    net,
    wire: random.below(2) ? pair(2) : [0, 0],
  });
  const cells = Array.from({ length: 3 + random.below(6) }, (_, index) => {
    const [name, type] = [`u${index}`, types[random.below(types.length)]];
    const pins = CELLS[type][0].split(' ');
    const inputs = pins.map((pin) => load(`${name}/${pin}`));
    const outputs = Object.entries(CELLS[type][1]).map(([pin, logic]) => ({
      pin: `${name}/${pin}`,
      net: `${name}_${pin}`,
      logic: functionOf(pins, logic),
      arcs: pins.map(() => (random.below(3) ? Array(2).fill(pair(9)) : [pair(9), pair(9)])),
    }));
    nets.push(...outputs.map(({ net }) => net));
    return { name, type, inputs, outputs };
  });
  const read = new Set(cells.flatMap(({ inputs }) => inputs.map(({ net }) => net)));
  const ports = nets.slice(5).flatMap((net) => (read.has(net) ? [] : load(net, net)));
  return { cells, ports, data: load('f/D'), clockTo: { Q: pair(5), QN: pair(5) } };
}

/** The states of a cell's other inputs in which an output follows that input, as `sdf_cond` has them. */
function statesOf(pins, at, logic) {
  return Array.from({ length: 2 ** pins.length }, (_, row) =>
    pins.map((_, bit) => (row >> bit) & 1),
  )
    .filter((bits) => bits[at] === 0 && logic(...bits) !== logic(...bits.with(at, 1)))
    .map((bits) => ({
      bits,
      inverts: logic(...bits) === 1,
      text: pins
        .flatMap((pin, other) => (other === at ? [] : `${bits[other] ? '' : '!'}${pin}`))
        .join('&'),
    }));
}

const functionOf = (pins, logic) => new Function(...pins, `return (${logic}) & 1`);

/** The cells, with an arc for each such state. */
export const LIBERTY = (() => {
  const tables = ['cell_rise', 'cell_fall', 'rise_transition', 'fall_transition']
    .map((name) => `${name}(scalar) { values("0"); }`)
    .join(' ');
  const thresholds = ['input', 'output', 'slew_lower', 'slew_upper'].flatMap((name) =>
    ['rise', 'fall'].map(
      (way) => `${name}_threshold_pct_${way} : ${name === 'slew_upper' ? 80 : 20};`,
    ),
  );
  const input = (pin) => `pin(${pin}) { direction : input; }`;
  const output = (pin, logic, arcs) =>
    `pin(${pin}) { direction : output; function : "${logic.replaceAll('~', '!')}";
     ${arcs.map((arc) => `timing() { ${arc} ${tables} }`).join('\n')} }`;
  const cells = Object.entries(CELLS).map(([type, [inputs, outputs]]) => {
    const pins = inputs.split(' ');
    const arcsOf = (logic) =>
      pins.flatMap((pin, at) =>
        statesOf(pins, at, functionOf(pins, logic)).map(
          ({ text, inverts }) =>
            `related_pin : "${pin}"; timing_sense : ${inverts ? 'negative' : 'positive'}_unate;
             ${text && `when : "${text}"; sdf_cond : "${text}";`}`,
        ),
      );
    const driven = Object.entries(outputs).map(([pin, logic]) => output(pin, logic, arcsOf(logic)));
    return `cell(${type}) { ${[...pins.map(input), ...driven].join('\n')} }`;
  });
  const clocked = ['related_pin : "CK"; timing_type : rising_edge;'];
  return `library(made_up) { time_unit : "1ns"; delay_model : table_lookup; ${thresholds.join(' ')}
    ${cells.join('\n')}
    cell(DFF) { ff(IQ, IQN) { next_state : "D"; clocked_on : "CK"; } ${input('D')} ${input('CK')}
      ${output('Q', 'IQ', clocked)} ${output('QN', 'IQN', clocked)} } }`;
})();

/** Gives most arcs a delay for each state of the cell, and ties some inputs to the `held` ports. */
export function addConditions({ cells }, random, held = []) {
  for (const { type, inputs, outputs } of cells) {
    const pins = CELLS[type][0].split(' ');
    for (const input of inputs)
      if (held.length > 0 && !random.below(8)) input.net = held[random.below(held.length)];
    for (const output of outputs) {
      output.states = pins.map((_, at) =>
        pins.length > 1 && random.below(4)
          ? statesOf(pins, at, output.logic).map((state) => ({
              ...state,
              delays: [random.below(10), random.below(10)],
            }))
          : undefined,
      );
      output.arcs = output.arcs.map(([pair]) => [pair, pair]);
    }
  }
}

const pinOf = ({ pin }) => pin.split('/')[1];

export function verilogOf({ cells, ports, data }) {
  const connections = (pins) => pins.map((one) => `.${pinOf(one)}(${one.net})`);
  return `module top(input a, b, c, ck, output ${ports.map(({ net }) => net)});
    DFF f(.D(${data.net}), .CK(ck), .Q(f_Q), .QN(f_QN));
    ${cells.map(({ name, type, inputs, outputs }) => `${type} ${name}(${connections([...inputs, ...outputs])});`).join('\n')}
    endmodule`;
}

export function sdfOf({ cells, ports, data, clockTo }) {
  const times = ([fall, rise]) => `(${rise}) (${fall})`;
  const cell = (type, name, entries) =>
    `(CELL (CELLTYPE "${type}") (INSTANCE ${name}) (DELAY (ABSOLUTE ${entries.join('\n')})))`;
  const paths = ({ inputs, outputs }) =>
    outputs.flatMap((output) =>
      output.arcs.flatMap(([falling, rising], at) => {
        const path = (from, delays) => `(IOPATH ${from} ${pinOf(output)} ${times(delays)})`;
        const from = pinOf(inputs[at]);
        const states = output.states?.[at];
        if (states) return states.map(({ text, delays }) => `(COND ${text} ${path(from, delays)})`);
        if (falling === rising) return path(from, rising);
        return [path(`(negedge ${from})`, falling), path(`(posedge ${from})`, rising)];
      }),
    );
  const wires = [...cells.flatMap(({ inputs }) => inputs), ...ports, data].map(
    ({ net, pin, wire }) => `(INTERCONNECT ${net.replace('_', '/')} ${pin} ${times(wire)})`,
  );
  const clocked = Object.entries(clockTo).map(
    ([pin, delays]) => `(IOPATH (posedge CK) ${pin} ${times(delays)})`,
  );
  return `(DELAYFILE (DIVIDER /) ${cell('top', '', wires)} ${cell('DFF', 'f', clocked)}
    ${cells.map((one) => cell(one.type, one.name, paths(one))).join('\n')})`;
}

/** A waveform is a list of `[time, value]` that starts at minus infinity. A later edge cancels those that it overtakes. */
function delayed([first, ...changes], delayOf) {
  let waveform = [first];
  for (const [time, value] of changes) {
    const at = time + delayOf(value, time);
    waveform = waveform.filter(([other]) => other < at);
    if (waveform.at(-1)[1] !== value) waveform.push([at, value]);
  }
  return waveform;
}

const valueAt = (waveform, time) => waveform.findLast(([at]) => at <= time)[1];

/**
 * The waveforms of the outputs, then of the flip-flop's input. As in Verilog, a cell's output takes
 * the arc of the input that changed last, or the shortest if several changed together. `slow` gives
 * the extra delay of a pin, or of an input port, for a change to a value. An input that is
 * changing meets a condition with either value.
 */
export function simulate({ cells, ports, data, clockTo }, first, second, slow = () => 0) {
  const nets = {};
  const drive = (net, pin, waveform) => (nets[net] = delayed(waveform, (to) => slow(pin, to)));
  const step = (column, inverted = 0) => [
    [-Infinity, first[column] ^ inverted],
    [0, second[column] ^ inverted],
  ];
  ['a', 'b', 'c'].forEach((net, column) => drive(net, net, step(column)));
  for (const [inverted, pin] of ['Q', 'QN'].entries()) {
    const waveform = delayed(step(4, inverted), (to) => clockTo[pin][to]);
    drive(`f_${pin}`, `f/${pin}`, waveform);
  }
  const atPin = ({ net, pin, wire }) => delayed(nets[net], (to) => wire[to] + slow(pin, to));
  for (const { inputs, outputs } of cells) {
    const pins = inputs.map(atPin);
    const times = [...new Set(pins.flat().map(([time]) => time))].sort((a, b) => a - b);
    for (const { net, pin, logic, arcs, states } of outputs) {
      const atOnce = times
        .map((time) => [time, logic(...pins.map((one) => valueAt(one, time)))])
        .filter(([, value], at, all) => value !== all[at - 1]?.[1]);
      const arcAt = (to, time) => {
        const moves = pins.map((one) => one.some(([when]) => when === time));
        const holds = ({ bits }) =>
          pins.every((one, at) => moves[at] || valueAt(one, time) === bits[at]);
        const delaysOf = (one, at) =>
          states?.[at]?.filter(holds).map(({ delays }) => delays[to]) ??
          arcs[at][valueAt(one, time)][to];
        return Math.min(...pins.flatMap((one, at) => (moves[at] ? delaysOf(one, at) : [])));
      };
      drive(net, pin, delayed(atOnce, arcAt));
    }
  }
  return [...ports, data].map(atPin);
}

export const responseAt = (waveforms, time) => waveforms.map((one) => valueAt(one, time)).join('');
