import { parseCircuit } from '../../src/index.js';

export const bench = (inputs, outputs, gates) =>
  parseCircuit(
    [
      ...inputs.split(' ').map((name) => `INPUT(${name})`),
      ...outputs.split(' ').map((name) => `OUTPUT(${name})`),
      ...gates,
    ].join('\n'),
  );

/** `s /1` shows only if it takes both branches at once, which needs a = b = 1. */
export const BOTH_PATHS = bench('s a b', 'y', ['p = AND(s, a)', 'q = AND(s, b)', 'y = AND(p, q)']);

/** A multiplexer with its consensus term, so that `r /0` is untestable. */
export const CONSENSUS = bench('s a b', 'y', [
  'n = NOT(s)',
  'p = AND(s, a)',
  'q = AND(n, b)',
  'r = AND(a, b)',
  'y = OR(p, q, r)',
]);

/** The parity of all inputs taken in two orders, and compared: `y /0` is untestable but hard. */
export function parityMiter(width) {
  const inputs = Array.from({ length: width }, (_, i) => `x${i}`);
  const shuffled = [...inputs.filter((_, i) => i % 2), ...inputs.filter((_, i) => i % 2 === 0)];
  const gates = [`p = XOR(${inputs})`, `q = XOR(${shuffled})`, 'y = XOR(p, q)'];
  return bench(inputs.join(' '), 'y', gates);
}
