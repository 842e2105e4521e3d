import { Random } from '../../src/support/random.js';
import { locateFault, OUTPUTS } from '../../src/testing/fault-site.js';
import { buildCircuit } from '../../src/index.js';
import { randomCircuit } from '../../src/generate/random-circuit.js';
import { resolveShape } from '../../src/generate/shape.js';
import { isFlipFlop, logicBehind, sinksOf } from '../../src/generate/structure.js';
import { fillsOf } from '../helpers/circuits.js';
import { isThorough, runs } from '../helpers/effort.js';

/** Every kind but LUTs, whose X depends on how they are spelt out as gates. */
const MACHINES = {
  kinds: ['AND', 'NAND', 'OR', 'NOR', 'XOR', 'XNOR', 'NOT', 'BUF', 'ZERO', 'ONE'],
  maxInputs: 3,
  maxGates: 14,
  maxFlipFlops: 4,
  oddities: true,
};

const not = (bit) => ({ 0: '1', 1: '0', x: 'x' })[bit];
const and = (bits) => (bits.includes('0') ? '0' : bits.includes('x') ? 'x' : '1');
const nor = (bits) => and(bits.map(not));
const xor = (bits) => (bits.includes('x') ? 'x' : String(bits.filter((b) => b === '1').length % 2));
const PLAIN = { AND: and, NOR: nor, XOR: xor, BUF: and, ONE: and };
const INVERSES = { NAND: and, OR: nor, XNOR: xor, NOT: and, ZERO: and };

export const areOpposite = (good, faulty) =>
  [...good].some((bit, at) => bit !== 'x' && faulty[at] === not(bit));

/** A machine in three-valued logic, from the netlist's text alone. States and rows are strings. */
export function machine(circuit, { scan = 'none', resetState = 'x' }, fault) {
  const site = fault && locateFault(circuit, fault);
  const logic = logicBehind(circuit, sinksOf(circuit));
  const flipFlops = circuit.gates.filter(isFlipFlop);
  const scanned = flipFlops.filter(({ name }) => scan !== 'none' && scan.includes(name));
  const hidden = flipFlops.filter((gate) => !scanned.includes(gate));
  const sources = [...circuit.inputs, ...[...scanned, ...hidden].map(({ name }) => name)];

  function step(state, stimulus) {
    const values = new Map(sources.map((net, at) => [net, (stimulus + state)[at]]));
    const read = (reader, nets) =>
      nets.map((net, pin) =>
        site?.net === net && (!site.reader || (site.reader === reader && site.pin === pin))
          ? String(site.value)
          : values.get(net),
      );
    for (const { name, kind, inputs } of logic) {
      const bits = read(name, inputs);
      values.set(name, PLAIN[kind]?.(bits) ?? not(INVERSES[kind](bits)));
    }
    const next = (gates) => gates.map(({ name, inputs }) => read(name, inputs)).join('');
    return {
      response: read(OUTPUTS, circuit.outputs).join('') + next(scanned),
      state: next(hidden),
    };
  }

  const initial = resetState.padEnd(hidden.length, resetState).slice(0, hidden.length);
  function respond(stimuli) {
    let state = initial;
    return stimuli.map((stimulus) => {
      const cycle = step(state, stimulus);
      state = cycle.state;
      return cycle.response;
    });
  }
  return { step, respond, initial, width: circuit.inputs.length + scanned.length };
}

/** The fewest cycles that detect the fault, by every vector in every pair of states; or Infinity. */
export function shortestTest(circuit, options, fault) {
  const [good, faulty] = [machine(circuit, options), machine(circuit, options, fault)];
  const vectors = fillsOf('x'.repeat(good.width));
  const reached = new Map([[`${good.initial} ${good.initial}`, 0]]);
  for (const [pair, cycles] of reached) {
    const states = pair.split(' ');
    for (const vector of vectors) {
      const [a, b] = [good.step(states[0], vector), faulty.step(states[1], vector)];
      if (areOpposite(a.response, b.response)) return cycles + 1;
      const next = `${a.state} ${b.state}`;
      if (!reached.has(next)) reached.set(next, cycles + 1);
    }
  }
  return Infinity;
}

/** The first cycle that detects the fault, counted from 1. */
export function firstDetection(circuit, options, fault, stimuli) {
  const [good, faulty] = [undefined, fault].map((one) =>
    machine(circuit, options, one).respond(stimuli),
  );
  return good.findIndex((response, at) => areOpposite(response, faulty[at])) + 1 || undefined;
}

/** Seeded machines of one to four flip-flops. FAULTPROOF_THOROUGH makes them ten times as many. */
export function* machines(count, salt) {
  const random = new Random(Number(process.env.FAULTPROOF_SEED ?? 1), salt);
  for (let left = isThorough ? 10 * count : runs(count); left > 0;) {
    const circuit = buildCircuit(randomCircuit(resolveShape(MACHINES), random));
    if (circuit.flipFlops.length < 1 + (left % 4)) continue;
    left--;
    yield { circuit, random };
  }
}

/** No scan from an unknown state, or by chance a partial scan, a reset state, or both. */
export function anyStart({ flipFlops }, random) {
  const scan = random.below(2) ? 'none' : flipFlops.filter(() => random.below(3) === 0);
  const hidden = flipFlops.length - (scan === 'none' ? 0 : scan.length);
  const resetState = Array.from({ length: hidden }, () => '0011x'[random.below(5)]).join('');
  return random.below(2) && hidden > 0 ? { scan, resetState } : { scan };
}
