import { expect, it } from 'vitest';
import { stateOfAtom } from '../../encodings/machine.js';
import { ScanPlan } from '../../src/protocol/pattern/scan-plan.js';
import { guessTwins } from '../../src/sequential/proofs/twins.js';
import { assemblyOf } from '../../src/workflows/circuit.js';
import { bench } from '../helpers/circuits.js';

const copy = (name, kind) =>
  `${name}0 = DFF(${name}d)\n${name}1 = DFF(${name}0)\n${name}d = ${kind}(i, ${name}1)\nOUTPUT(${name}1)\n`;

it('pairs the flip-flops of equal copies, and not those behind other logic', () => {
  const circuit = bench(`INPUT(i)\n${copy('a', 'XOR')}${copy('b', 'OR')}${copy('c', 'XOR')}`);
  const { machine } = new ScanPlan(assemblyOf(circuit), { scan: 'none', resetState: '0' });
  const pairs = guessTwins(machine).map((cube) =>
    cube.map((one) => circuit.flipFlops[stateOfAtom(one)]).join(),
  );
  expect(pairs).toEqual(['a0,c0', 'a0,c0', 'a1,c1', 'a1,c1']);
});
