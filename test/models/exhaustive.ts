import fc from 'fast-check';
import { ALL_FEATURES, simulate } from '../../src/testing/index.js';
import { logicBehind, sinksOf, sourcesOf } from '../../src/generate/structure.js';
import { fillsOf } from '../helpers/circuits.js';

/** Few enough sources to try every pair of vectors. */
export const TINY = { ...ALL_FEATURES, maxInputs: 2, maxFlipFlops: 3, maxGates: 10 };

export const launchings = fc.record({
  launch: fc.constantFrom('loc', 'los', 'enhanced'),
  holdInputs: fc.constantFrom(false, false, true),
  ignoreOutputs: fc.constantFrom(false, false, true),
});

export const vectorsOf = (circuit) => fillsOf('x'.repeat(sourcesOf(circuit).length));

export function gateValue({ kind, table }, bits) {
  const ones = bits.filter(Boolean).length;
  if (kind === 'LUT') return Number((table >> BigInt(`0b0${bits.toReversed().join('')}`)) & 1n);
  if (kind === 'ZERO' || kind === 'ONE') return Number(kind === 'ONE');
  const plain = kind.startsWith('X')
    ? ones % 2
    : /AND/.test(kind)
      ? ones === bits.length
      : ones > 0;
  return Number(plain) ^ Number(/^X?N/.test(kind));
}

export const logicOf = (circuit) =>
  logicBehind(
    circuit,
    circuit.gates.map(({ name }) => name),
  );

/** Every net's value. `spoil` may replace a net's value, given the bits that its gate reads. */
export function netValues(circuit, vector, spoil = (net, value) => value) {
  const values = new Map(sourcesOf(circuit).map((net, at) => [net, spoil(net, +vector[at], [])]));
  for (const gate of logicOf(circuit)) {
    const bits = gate.inputs.map((net) => values.get(net));
    values.set(gate.name, spoil(gate.name, gateValue(gate, bits), bits));
  }
  return values;
}

export const responseOf = (circuit, values) =>
  sinksOf(circuit)
    .map((net) => values.get(net))
    .join('');

/** Every pair of vectors that a tester could apply. */
export function legalPairs(circuit, { launch, holdInputs }) {
  const inputs = circuit.inputs.length;
  return vectorsOf(circuit).flatMap((first) => {
    const state = first.slice(inputs);
    const next = {
      loc: simulate(circuit, first).slice(circuit.outputs.length),
      los: `x${state}`.slice(0, state.length),
      enhanced: 'x'.repeat(state.length),
    }[launch];
    const second = (holdInputs ? first.slice(0, inputs) : 'x'.repeat(inputs)) + next;
    return fillsOf(second).map((stimulus) => ({ first, stimulus }));
  });
}

/** The legal pairs that a written test stands for. There must be some. */
export function pairsWithin(pairs, { first, stimulus }) {
  const cube = RegExp(`^${first}${stimulus}$`.replaceAll('x', '.'));
  const within = pairs.filter((pair) => cube.test(pair.first + pair.stimulus));
  if (within.length === 0) throw new Error(`${first} ${stimulus} is an illegal launch`);
  return within;
}

/** Holds a test set's verdicts and patterns against a judgement of each single test. */
export function wrongVerdicts({ faults, patterns }, allTests, testsWithin, isTest) {
  return faults.filter(({ fault, status, pattern }) =>
    status === 'detected'
      ? !testsWithin(patterns[pattern - 1]).every((test) => isTest(fault, test))
      : status !== 'untestable' || allTests.some((test) => isTest(fault, test)),
  );
}

export function memoised(compute) {
  const known = new Map();
  return (...args) => {
    const key = args.join('\n');
    if (!known.has(key)) known.set(key, compute(...args));
    return known.get(key);
  };
}

export const GATES = { ...TINY, kinds: ['AND', 'NAND', 'OR', 'NOR', 'XOR', 'XNOR', 'NOT', 'BUF'] };
const controlling = ({ kind }) => (/AND/.test(kind) ? 0 : /^N?OR/.test(kind) ? 1 : undefined);

/** Each path as its start and the pins that it enters by, under its name. */
export function allPaths(circuit, ignoreOutputs) {
  const paths = new Map();
  function follow(name, start, pins, net) {
    const outputs = circuit.outputs.filter((output) => output === net);
    outputs.forEach((_, at) => {
      const label = `${net}_PO${outputs.length > 1 ? `(${at + 1})` : ''}`;
      if (!ignoreOutputs) paths.set(`${name}->${label}`, { start, pins });
    });
    for (const gate of circuit.gates) {
      const repeats = gate.inputs.filter((input) => input === net).length > 1;
      gate.inputs.forEach((input, pin) => {
        const longer = `${name}->${gate.name}${repeats ? `(${pin + 1})` : ''}`;
        if (input !== net) return;
        if (gate.kind === 'DFF') paths.set(longer, { start, pins });
        else follow(longer, start, [...pins, { gate, pin }], gate.name);
      });
    }
  }
  for (const start of sourcesOf(circuit)) follow(start, start, [], start);
  return paths;
}

/** The nets that cannot glitch between the two vectors. */
export function steadyNets(circuit, first, second) {
  const steady = new Set(sourcesOf(circuit).filter((net) => first.get(net) === second.get(net)));
  for (const gate of logicOf(circuit)) {
    const holds = (net) => steady.has(net) && second.get(net) === controlling(gate);
    if (gate.inputs.some(holds) || gate.inputs.every((net) => steady.has(net)))
      steady.add(gate.name);
  }
  return steady;
}

/** Whether the gate's other inputs let an edge on the pin through. A robust test gives its `steady` nets. */
export const passesEdge = ({ gate, pin }, after, steady) =>
  gate.inputs.toSpliced(pin, 1).every((side) => {
    const waits = after.get(gate.inputs[pin]) === 1 - controlling(gate);
    return after.get(side) !== controlling(gate) && (!steady || waits || steady.has(side));
  });
