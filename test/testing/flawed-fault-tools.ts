// A fault simulator and a fault collapser. Each is correct unless it is given one of its bugs.
import { isFlipFlop, logicBehind, sinksOf, sourcesOf } from '../../src/generate/structure.js';
import { locateFault, OUTPUTS } from '../../src/testing/fault-site.js';

function evaluate({ kind, table }, bits) {
  if (kind === 'LUT') return Number(table >> BigInt(`0b${bits.toReversed().join('')}`)) & 1;
  const inversion = Number(/^(N|XNOR|ONE)/.test(kind));
  if (/AND/.test(kind)) return Number(!bits.includes(0)) ^ inversion;
  if (/^N?OR/.test(kind)) return Number(bits.includes(1)) ^ inversion;
  return bits.reduce((a, b) => a ^ b, inversion);
}

export const simulateFaults = (bug) => (circuit, patterns, faults) => {
  const sources = sourcesOf(circuit);
  const flipFlops = circuit.gates.filter(isFlipFlop);
  const logic =
    bug === 'gates taken as sorted'
      ? circuit.gates.filter((gate) => !isFlipFlop(gate))
      : logicBehind(circuit, sinksOf(circuit));
  const respond = (pattern, site) => {
    const values = new Map(sources.map((net, at) => [net, Number(pattern[at])]));
    const isAt = (reader, pin) =>
      site.reader === reader && (site.pin === pin || bug === 'branch found by its net');
    const read = (reader, nets) =>
      nets.map((net, pin) =>
        site?.net === net && (!site.reader || isAt(reader, pin)) ? site.value : values.get(net),
      );
    for (const gate of logic) values.set(gate.name, evaluate(gate, read(gate.name, gate.inputs)));
    const nextStates = flipFlops.flatMap(({ name, inputs }) => read(name, inputs));
    return [...read(OUTPUTS, circuit.outputs), ...nextStates].join('');
  };
  const good = [...new Set(patterns)].map((pattern) => [pattern, respond(pattern)]);
  return faults.filter((fault) => {
    const site = locateFault(circuit, fault);
    return good.some(([pattern, response]) => respond(pattern, site) !== response);
  });
};

/** Drops each fault on a gate's pin that is equivalent to one on its output. */
export const collapseFaults = (bug) => (circuit, faults) =>
  faults.filter((fault) => {
    const { net, reader, value } = locateFault(circuit, fault);
    const readers = circuit.gates.flatMap((gate) =>
      gate.inputs.filter((input) => input === net).map(() => gate),
    );
    const isControlled = ({ kind }) => [/^(N?AND|NOT|BUF)$/, /^(N?OR|NOT|BUF)$/][value].test(kind);
    if (reader) return !readers.some((gate) => gate.name === reader && isControlled(gate));
    const fansOut = readers.length > 1 && bug !== 'stem merged with like branches';
    return fansOut || circuit.outputs.includes(net) || !readers[0] || !readers.every(isControlled);
  });
