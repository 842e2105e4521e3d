/** A small PODEM without guidance. It is correct unless it is given one of these bugs. */
export const BUGS = [
  'XOR taken for OR',
  'third input of an XOR ignored',
  'XNOR not inverted',
  'stem taken for branch',
  'missed backtrack',
  'decision not undone',
  'single path only',
  'abort called untestable',
  'first output only',
  'x taken for 0',
  'flip-flops not observed',
  'stuck value inverted',
];

const X = 2;

function evaluate(kind, inputs, bug) {
  const inversion = /^N/.test(kind) || (kind === 'XNOR' && bug !== 'XNOR not inverted') ? 1 : 0;
  const isParity = /^X/.test(kind) && bug !== 'XOR taken for OR';
  const controlling = isParity ? undefined : Number(!/AND/.test(kind));
  if (inputs.includes(controlling)) return controlling ^ inversion;
  if (inputs.includes(X)) return X;
  if (!isParity) return (1 - controlling) ^ inversion;
  const seen = bug === 'third input of an XOR ignored' ? inputs.slice(0, 2) : inputs;
  return seen.reduce((a, b) => a ^ b, inversion);
}

export const flawedPodem = (bug) => (circuit, fault) => {
  const [, site, branch, digit] = /^(\w+)(?:->(\w+))? \/([01])$/.exec(fault);
  const reader = bug === 'stem taken for branch' ? undefined : branch;
  const stuck = Number(digit) ^ Number(bug === 'stuck value inverted');
  const sources = [...circuit.inputs, ...circuit.flipFlops];
  const gates = new Map(circuit.gates.map((gate) => [gate.name, gate]));
  let sinks = circuit.outputs.map((net) => [net, `${net}_PO`]);
  if (bug === 'first output only') sinks = sinks.slice(0, 1);
  if (bug !== 'flip-flops not observed') {
    sinks.push(...circuit.flipFlops.map((name) => [gates.get(name).inputs[0], name]));
  }
  const cube = sources.map(() => X);
  const differs = ([good, faulty]) => good + faulty === 1;

  function respond() {
    const pairs = new Map(sources.map((net, at) => [net, [cube[at], cube[at]]]));
    const read = (net, by) => {
      if (!pairs.has(net)) pairs.set(net, compute(gates.get(net)));
      const [good, faulty] = pairs.get(net);
      return [good, net === site && (reader ?? by) === by ? stuck : faulty];
    };
    const compute = ({ name, kind, inputs }) => {
      const values = inputs.map((net) => read(net, name));
      const pair = [0, 1].map((copy) =>
        evaluate(
          kind,
          values.map((value) => value[copy]),
          bug,
        ),
      );
      const isRefused = bug === 'single path only' && values.filter(differs).length > 1;
      return isRefused ? [pair[0], pair[0]] : pair;
    };
    return sinks.map(([net, by]) => read(net, by));
  }

  let backtracks = 0;
  function search(depth) {
    const response = respond();
    const lax = (pair) => pair.map((value) => (bug === 'x taken for 0' ? value % X : value));
    if (response.map(lax).some(differs)) return true;
    if (!response.flat().includes(X) || depth === cube.length) return false;
    cube[depth] = 0;
    if (search(depth + 1)) return true;
    if (bug === 'abort called untestable' && ++backtracks > 10) return false;
    cube[depth] = 1;
    if (!(bug === 'missed backtrack' && depth === 2) && search(depth + 1)) return true;
    if (bug !== 'decision not undone') cube[depth] = X;
    return false;
  }
  return search(0) ? cube.map((value) => '01x'[value]).join('') : 'untestable';
};
