import { expect, it } from 'vitest';
import { atom, Claim } from '../../encodings/machine.js';
import { assemblyOf } from '../../src/workflows/circuit.js';
import { formatVector, parseVector } from '../../src/circuit/vector.js';
import { FaultNames } from '../../src/models/faults/stuck-at.js';
import { ScanPlan } from '../../src/protocol/pattern/scan-plan.js';
import { History } from '../../src/sequential/hitec/history.js';
import { Hitec } from '../../src/sequential/hitec/hitec.js';
import { LaneMachine } from '../../src/simulation/cycles/lane-machine.js';
import { TestSequence } from '../../src/simulation/cycles/test-sequence.js';
import { Deadline } from '../../src/support/deadline.js';
import { bench } from '../helpers/circuits.js';

// Three 1s in a row on `a` set `seen`, which shows at `y` only while `show` is 1.
const DETECTOR = bench(
  'INPUT(a); INPUT(show); OUTPUT(y); p = DFF(a); q = DFF(p); all = AND(a, p, q); ' +
    'seen = DFF(all); y = AND(seen, show)',
);

/** The sequence has set `seen` once without showing it, and has moved on. */
async function afterMissedChance(fault) {
  const { design, machine } = new ScanPlan(assemblyOf(DETECTOR), { scan: 'none' });
  const faults = Int32Array.of(new FaultNames(design).parse(fault));
  const current = new TestSequence(new LaneMachine(machine, 1), faults);
  await current.extend('00 10 10 10 00 00 00'.split(' ').map(parseVector), new Deadline());
  return { machine, current, undetected: current.undetectedFault(0) };
}

it('reaches a visited state by the fewest of the vectors that reached it before', async () => {
  const { current, undetected } = await afterMissedChance('y /0');
  const history = new History(current);
  const replay = (wanted) => history.replayInto(wanted, [parseVector('x1')], undetected);
  expect(replay([atom(2, Claim.Good1)]).map(formatVector)).toEqual(['10', '10', '10', '01']);
  expect(replay([atom(2, Claim.Good1), atom(0, Claim.Good0)])).toBeUndefined();
});

it('gives no replay that fails to detect the fault', async () => {
  const { current, undetected } = await afterMissedChance('a->all /1');
  const wanted = [atom(2, Claim.Good1)];
  expect(new History(current).replayInto(wanted, [parseVector('x1')], undetected)).toBeUndefined();
});

it('takes an effect that simulation saw in a flip-flop on to an output', async () => {
  const { machine, current, undetected } = await afterMissedChance('all /0');
  const [, secondPass] = new Hitec(machine, 1000, new Deadline()).passes;
  const { test } = await secondPass(current, undetected);
  expect(test.map(formatVector)).toEqual(['10', '10', '10', 'x1']);
});
