import {
  cut,
  excise,
  prune,
  replaceGate,
  substitute,
  withoutPin,
  type Description,
} from './edits.js';
import type { Shape } from './shape.js';
import {
  hasOddities,
  isFlipFlop,
  isWide,
  logicBehind,
  readingsOf,
  sinksOf,
  unreadNets,
} from './structure.js';

type Bounds = Pick<Shape, 'oddities' | 'maxInputs' | 'reconvergence'>;

/** Trying every input in every place is worth its cost only in a circuit this small. */
const MOST_GATES_TO_REWIRE = 24;

/** Smaller circuits made from this one, the boldest cuts first. Nets keep their names. */
export function* smallerCircuits(circuit: Description, bounds: Bounds): Generator<Description> {
  const { name, inputs, outputs, gates } = circuit;
  for (const candidate of candidates({ name, inputs, outputs, gates })) {
    if (isSmaller(candidate, circuit) && isWithin(candidate, bounds)) yield candidate;
  }
}

function* candidates(circuit: Description): Generator<Description> {
  // An unread net may be the cause of the failure, so other edits keep them.
  const unread = unreadNets(circuit);
  if (unread.length > 0) yield prune(circuit);
  for (const edited of edits(circuit, unread)) yield prune(edited, unread);
  for (const net of unread) yield prune(circuit, unread.toSpliced(unread.indexOf(net), 1));
}

function* edits(circuit: Description, unread: readonly string[]): Generator<Description> {
  const { inputs, outputs, gates } = circuit;
  const flipFlops = gates.filter(isFlipFlop);
  if (flipFlops.length > 0) yield excise(circuit, flipFlops);
  for (const [from, to] of spans(outputs.length)) {
    yield { ...circuit, outputs: outputs.toSpliced(from, to - from) };
  }
  const ordered = [...flipFlops, ...logicBehind(circuit, [...sinksOf(circuit), ...unread])];
  for (const [from, to] of spans(ordered.length)) {
    yield cut(circuit, ordered.slice(from, to));
    yield excise(circuit, ordered.slice(from, to));
  }
  for (const gate of ordered.slice(flipFlops.length)) {
    for (const [pin, input] of gate.inputs.entries()) {
      yield substitute(circuit, gate.name, input);
      if (isWide(gate.kind) && gate.inputs[1]) yield replaceGate(circuit, withoutPin(gate, pin));
    }
  }
  if (gates.length > MOST_GATES_TO_REWIRE) return;
  const keys = gates.map((gate) => `${gate.kind} ${gate.inputs}`);
  for (const [at, gate] of gates.entries()) {
    const twin = gates[keys.indexOf(keys[at])];
    if (twin !== gate) yield substitute(circuit, gate.name, twin.name);
  }
  for (const input of inputs) {
    for (const net of [...gates.map(({ name }) => name), ...inputs]) {
      yield substitute(circuit, net, input);
    }
    for (const gate of gates) {
      for (const pin of gate.inputs.keys()) {
        yield replaceGate(circuit, { ...gate, inputs: gate.inputs.with(pin, input) });
      }
    }
  }
}

/** The whole of a list, then its halves, its quarters, and so on down to single items. */
export function* spans(length: number): Generator<[from: number, to: number]> {
  for (let size = length; size > 0; size = size === 1 ? 0 : Math.ceil(size / 2)) {
    for (let from = 0; from < length; from += size) yield [from, Math.min(from + size, length)];
  }
}

/** A strict order, so that shrinking ends. */
function isSmaller(a: Description, b: Description): boolean {
  const difference =
    a.gates.length - b.gates.length ||
    readingsOf(a).length - readingsOf(b).length ||
    a.inputs.length - b.inputs.length;
  return difference < 0;
}

/** No edit adds a kind, a level, a pin or a flip-flop, so only the rest needs a look. */
function isWithin(circuit: Description, { oddities, maxInputs, reconvergence }: Bounds): boolean {
  if (sinksOf(circuit).length === 0 || circuit.inputs.length > maxInputs) return false;
  if (!oddities && hasOddities(circuit)) return false;
  const readings = readingsOf(circuit);
  return reconvergence > 0 || new Set(readings).size === readings.length;
}
