import fc from 'fast-check';
import { expect, it } from 'vitest';
import { injection } from '../../encodings/target.js';
import { constantsOf } from '../../src/circuit/constants.js';
import { forEachLine } from '../../src/circuit/lines.js';
import { Netlist } from '../../src/circuit/netlist.js';
import { emptyCube, formatVector } from '../../src/circuit/vector.js';
import { parseBench } from '../../src/formats/bench.js';
import { readPlainBench } from '../../src/formats/plain-bench.js';
import { formatCircuit, parseCircuit } from '../../src/index.js';
import { listAllFaults } from '../../src/models/faults/stuck-at.js';
import { simulate } from '../../src/simulation/plain.js';
import { circuits } from '../../src/testing/index.js';
import { designOf } from '../../src/workflows/circuit.js';
import { SMALL } from '../helpers/circuits.js';

function outcomeOf(text) {
  try {
    const { names, gates, inputs, outputs, netsByName } = parseBench(text, 'c');
    return { names, gates, inputs, outputs, netsByName };
  } catch (error) {
    return error.message;
  }
}

it('reads a .bench file alike in the kernel and outside it, whatever damage it has', () => {
  const plain =
    '# c\nINPUT(a)\n input ( b[0] ) # x\n\nOUTPUT(y)\nq=dff(y)\ny = AND(a,\tq, n)\nn = INV(b[0])\nm=and(vdd)';
  const kinds = new Map(Object.entries({ AND: 'AND', DFF: 'DFF', INV: 'NOT' }));
  expect(readPlainBench(plain, kinds, new Netlist('c'))).toBe(true);
  const insert = fc.constantFrom('', 'a', 'AND', 'INPUT(q)\n', ...' \t\n\v#(),=;\\\0');
  const edit = fc.tuple(fc.nat(plain.length), fc.nat(2), insert);
  fc.assert(
    fc.property(fc.array(edit, { maxLength: 2 }), (edits) => {
      let text = plain;
      for (const [at, cut, added] of edits) text = text.slice(0, at) + added + text.slice(at + cut);
      // The kernel takes only ASCII.
      expect(outcomeOf(text)).toEqual(outcomeOf(`${text}\n# é`));
    }),
    { numRuns: 1000 },
  );
});

it('finds the constants that simulation does, and a fault for each value of each line', () => {
  fc.assert(
    fc.property(circuits(SMALL), fc.array(fc.boolean()), (circuit, levels) => {
      const held = circuit.inputs.slice(0, levels.length).map((name, at) => [name, +levels[at]]);
      const constrain = Object.fromEntries(held);
      const design = designOf(parseCircuit(formatCircuit(circuit), { constrain }));
      const { graph } = design;
      expect(constantsOf(graph)).toEqual(simulate(graph, emptyCube(graph.sourceCount)));
      const faults = [];
      forEachLine(design, (line) => faults.push(injection(line, 0), injection(line, 1)));
      expect([...listAllFaults(design)]).toEqual(faults);
    }),
  );
});

it('spells vectors of any length', () => {
  for (const text of ['xxxxxxxxx', '', 'x', '01x10', 'x1', '1x0x0110'])
    expect(formatVector(Uint8Array.from(text, (bit) => '01x'.indexOf(bit)))).toBe(text);
});
