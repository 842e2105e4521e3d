import fc from 'fast-check';
import { describe, expect, test } from 'vitest';
import { formatCircuit, listFaults } from '../../src/index.js';
import * as kit from '../../src/testing/index.js';
import { hasOddities, readingsOf } from '../../src/generate/structure.js';

const { ALL_FEATURES, allTests, circuits, circuitsWithFault, circuitsWithPatterns, detects } = kit;
const logicOf = (circuit) => circuit.gates.filter(({ kind }) => kind !== 'DFF');

function depthOf(circuit, net) {
  const gate = logicOf(circuit).find(({ name }) => name === net);
  return gate ? 1 + Math.max(0, ...gate.inputs.map((input) => depthOf(circuit, input))) : 0;
}

/** Generated circuits, and what each may shrink to. */
function withShrinks(shape, count) {
  const arbitrary = circuits(shape);
  const shrinks = (circuit) => [...arbitrary.shrink(circuit).take(60)].map(({ value }) => value);
  return fc.sample(arbitrary, count).flatMap((circuit) => [circuit, ...shrinks(circuit)]);
}

const smallestFailure = (arbitrary, holds) =>
  fc.check(fc.property(arbitrary, holds), { numRuns: 1000 }).counterexample[0];

describe('circuits', () => {
  test('keep to their shape, also when shrunk', () => {
    const limits = { maxInputs: 3, maxGates: 9, maxFanin: 3, maxDepth: 3, maxFlipFlops: 2 };
    for (const circuit of withShrinks({ kinds: ['NAND', 'LUT'], ...limits }, 100)) {
      const logic = logicOf(circuit);
      const fits = ({ name, kind, inputs }) =>
        /NAND|LUT/.test(kind) && inputs.length <= 3 && depthOf(circuit, name) <= 3;
      const small = circuit.inputs.length <= 3 && logic.length <= 9 && !circuit.flipFlops[2];
      expect(small && logic.every(fits) && !hasOddities(circuit), formatCircuit(circuit)).toBe(
        true,
      );
    }
  });

  test('have no fanout without reconvergence', () => {
    for (const circuit of withShrinks({ ...ALL_FEATURES, reconvergence: 0 }, 150)) {
      expect(new Set(readingsOf(circuit)).size).toBe(readingsOf(circuit).length);
    }
  });

  test('have an untestable fault when one is planted', () => {
    const share = (redundancy) =>
      fc
        .sample(circuits({ redundancy, reconvergence: 0.01, maxInputs: 12, maxGates: 4 }), 200)
        .filter((circuit) => listFaults(circuit).some((f) => !allTests(circuit, f)[0])).length;
    expect(share(1)).toBe(200);
    expect(share(0)).toBeLessThan(20);
  });

  test('show every feature when asked', () => {
    const text = fc.sample(circuits(ALL_FEATURES), 300).map(formatCircuit).join('');
    const wideXor = /XOR\(\w+, \w+, /;
    const repeatedPin = /\((\w+), \1\)/;
    for (const feature of [/DFF/, /LUT/, /gnd/, /vdd/, /OUTPUT\(i/, /AND\(\w+\)/]) {
      expect(text).toMatch(feature);
    }
    expect(text).toMatch(wideXor);
    expect(text).toMatch(repeatedPin);
  });

  test('have near twins that are both outputs', () => {
    const found = new Set();
    for (const { gates, outputs } of fc.sample(circuits(ALL_FEATURES), 200)) {
      const seen = gates.filter(({ name, inputs }) => inputs[1] && outputs.includes(name));
      const inverts = (net, other) =>
        gates.some(
          ({ name, kind, inputs }) => name === net && `${kind} ${inputs}` === `NOT ${other}`,
        );
      for (const [a, b] of seen.flatMap((a) => seen.map((b) => [a, b]))) {
        if (a.kind !== b.kind) continue;
        const pins = [...a.inputs.keys()].filter((pin) => a.inputs[pin] !== b.inputs[pin]);
        const isRepeat = (net, pin) =>
          b.inputs.includes(net) && `${a.inputs.toSpliced(pin, 1)}` === `${b.inputs}`;
        if (a.inputs.some(isRepeat)) found.add('repeat');
        if (a.inputs.length !== b.inputs.length) continue;
        if (pins.length === 1)
          found.add(inverts(a.inputs[pins[0]], b.inputs[pins[0]]) ? 'inversion' : 'pin');
        if (pins.length === 0 && /^10*$/.test((a.table ^ b.table).toString(2))) found.add('bit');
      }
    }
    expect([...found].sort()).toEqual(['bit', 'inversion', 'pin', 'repeat']);
  });

  test.each([
    [{ maxGate: 3 }, "Did you mean 'maxGates'?"],
    [{ maxGates: 0 }, 'maxGates takes'],
    [{ kinds: ['DFF'] }, 'kinds takes'],
    [{ reconvergence: 2 }, 'reconvergence takes'],
  ])('refuse the shape %j', (shape, message) => {
    expect(() => circuits(shape)).toThrow(message);
  });
});

describe('shrinking', () => {
  test('leaves only the gate that matters', () => {
    const hasNoXor = ({ gates }) => gates.every(({ kind }) => kind !== 'XOR');
    expect(smallestFailure(circuits({ maxGates: 60 }), hasNoXor).gates).toHaveLength(1);
  });

  test('follows a fault', () => {
    const isTestable = ({ circuit, fault }) => allTests(circuit, fault).length > 0;
    const { circuit } = smallestFailure(circuitsWithFault(), isTestable);
    expect(circuit.gates.length).toBeLessThanOrEqual(3);
  });

  test('follows patterns', () => {
    const missesBranches = ({ circuit, patterns }) =>
      listFaults(circuit).every(
        (fault) => !fault.includes('->') || !patterns.some((p) => detects(circuit, p, fault)),
      );
    const { circuit, patterns } = smallestFailure(circuitsWithPatterns(), missesBranches);
    expect(patterns).toHaveLength(1);
    expect(circuit.gates.length).toBeLessThanOrEqual(2);
  });
});
