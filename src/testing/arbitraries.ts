import fc from 'fast-check';
import { buildCircuit, type Circuit } from '../workflows/circuit.js';
import { listFaults } from '../workflows/faults.js';
import { Random } from '../support/random.js';
import { randomCircuit } from '../generate/random-circuit.js';
import { simulate } from './reference.js';
import { type CircuitShape, resolveShape, type Shape } from '../generate/shape.js';
import { smallerCircuits, spans } from '../generate/shrink.js';
import { sourcesOf } from '../generate/structure.js';

const MOST_PATTERNS = 8; // More detects more faults in a case, but is slower to run and to shrink.
/** Now and then there are enough to overflow a simulator's word, or its vector of words. */
const MOST_PATTERNS_RARELY = 160;

const MONITOR = resolveShape({ maxInputs: 3, maxGates: 4, maxFlipFlops: 2, redundancy: 0 });

/** Shrinks by editing the value itself, which goes much further than shrinking its random seed. */
class Structural<T> extends fc.Arbitrary<T> {
  constructor(
    private readonly make: (random: Random) => T,
    private readonly smaller: (value: T) => IterableIterator<T>,
  ) {
    super();
  }

  generate(source: fc.Random): fc.Value<T> {
    return new fc.Value(this.make(new Random(source.nextInt(0, 2 ** 31 - 1))), undefined);
  }

  // eslint-disable-next-line @typescript-eslint/no-unused-vars -- the type guard must name it
  canShrinkWithoutContext(_value: unknown): _value is T {
    return false;
  }

  shrink(value: T): fc.Stream<fc.Value<T>> {
    return fc.stream(this.smaller(value)).map((next) => new fc.Value(next, undefined));
  }
}

function* shrunk(circuit: Circuit, shape: Shape): Generator<Circuit> {
  for (const smaller of smallerCircuits(circuit, shape)) yield buildCircuit(smaller);
}

/** Random circuits. They shrink by losing outputs, gates and pins, and print as `.bench` text. */
export function circuits(shape?: CircuitShape): fc.Arbitrary<Circuit> {
  const resolved = resolveShape(shape);
  return new Structural(
    (random) => buildCircuit(randomCircuit(resolved, random)),
    (circuit) => shrunk(circuit, resolved),
  );
}

/** A circuit and the name of one fault from its full list. The two shrink together. */
export function circuitsWithFault(
  shape?: CircuitShape,
): fc.Arbitrary<{ circuit: Circuit; fault: string }> {
  const resolved = resolveShape(shape);
  return new Structural(
    (random) => {
      const circuit = buildCircuit(randomCircuit(resolved, random));
      const faults = allFaults(circuit);
      return { circuit, fault: faults[random.below(faults.length)] };
    },
    function* (larger) {
      // The same fault is the likeliest to fail again, but an edit may have renamed or moved it.
      for (const isSame of [true, false]) {
        for (const circuit of shrunk(larger.circuit, resolved)) {
          const faults = allFaults(circuit).filter((fault) => (fault === larger.fault) === isSame);
          for (const fault of faults) yield { circuit, fault };
        }
      }
    },
  );
}

/** A circuit and one or more stimuli of 0s and 1s for it. They shrink together. */
export function circuitsWithPatterns(
  shape?: CircuitShape,
): fc.Arbitrary<{ circuit: Circuit; patterns: string[] }> {
  const resolved = resolveShape(shape);
  return new Structural(
    (random) => {
      const circuit = buildCircuit(randomCircuit(resolved, random));
      const length = 1 + random.below(random.below(8) ? MOST_PATTERNS : MOST_PATTERNS_RARELY);
      const sources = sourcesOf(circuit);
      const stimulus = (): string => sources.map(() => random.below(2)).join('');
      return { circuit, patterns: Array.from({ length }, stimulus) };
    },
    function* ({ circuit, patterns }) {
      for (const [from, to] of spans(patterns.length)) {
        if (to - from === patterns.length) continue;
        yield { circuit, patterns: patterns.toSpliced(from, to - from) };
      }
      for (const smaller of shrunk(circuit, resolved)) {
        // A net that has become an input keeps the values that it had.
        const probed = { ...circuit, outputs: sourcesOf(smaller) };
        const carry = (old: string): string =>
          simulate(probed, old).slice(0, probed.outputs.length);
        yield { circuit: smaller, patterns: patterns.map(carry) };
      }
    },
  );
}

/**
 * A circuit with flip-flops, by default up to four, and a monitor for `assume` that reads some of its
 * nets. The two shrink together. The monitor may rule out every run.
 */
export function machinesWithMonitor(
  shape?: CircuitShape,
): fc.Arbitrary<{ circuit: Circuit; monitor: Circuit }> {
  const resolved = resolveShape({ maxFlipFlops: 4, ...shape });
  const netsOf = ({ inputs, gates }: Circuit): string[] => [
    ...inputs,
    ...gates.map(({ name }) => name),
  ];
  const fits = (circuit: Circuit, monitor: Circuit): boolean =>
    monitor.inputs.every((net) => netsOf(circuit).includes(net));
  return new Structural(
    (random) => {
      const circuit = buildCircuit(randomCircuit(resolved, random));
      const nets = [
        ...new Set([...circuit.inputs.slice(0, 1), ...random.shuffled(netsOf(circuit))]),
      ];
      const { inputs, outputs, gates } = randomCircuit(MONITOR, random);
      const own = (net: string): string =>
        inputs.includes(net) ? nets[inputs.indexOf(net) % nets.length] : `rule_${net}`;
      const monitor = buildCircuit({
        inputs: [...new Set(inputs.map(own))],
        outputs: ['legal'],
        gates: [
          ...gates.map((gate) => ({ ...gate, name: own(gate.name), inputs: gate.inputs.map(own) })),
          // With a way out through the last net that it reads, most runs go on for a while.
          { name: 'legal', kind: 'OR', inputs: [...outputs, ...inputs.slice(-1)].map(own) },
        ],
      });
      return { circuit, monitor };
    },
    function* ({ circuit, monitor }) {
      for (const smaller of shrunk(monitor, MONITOR))
        if (fits(circuit, smaller)) yield { circuit, monitor: smaller };
      for (const smaller of shrunk(circuit, resolved))
        if (fits(smaller, monitor)) yield { circuit: smaller, monitor };
    },
  );
}

export const allFaults = (circuit: Circuit): string[] => listFaults(circuit, { collapse: 'none' });
