// Ordinary netlist transforms. Each is correct unless it is given one of its bugs.
import { withoutPin } from '../../src/generate/edits.js';
import { isFlipFlop, logicBehind, sinksOf, sourcesOf } from '../../src/generate/structure.js';

const inverts = (kind) => /^(N|XNOR)/.test(kind);
const baseOf = (kind) => ({ NAND: 'AND', NOR: 'OR', XNOR: 'XOR' })[kind] ?? kind;
const isSymmetric = (kind) => /AND|OR/.test(kind);

/** Visits the logic in order. `visit` returns the gate to keep, or the net that stands for it. */
export function rewrite(circuit, visit) {
  const standIns = new Map();
  const drivers = new Map();
  const resolve = (nets) => nets.map((net) => standIns.get(net) ?? net);
  const add = (kind, inputs) => {
    const name = `new${drivers.size}`;
    drivers.set(name, { name, kind, inputs });
    return name;
  };
  for (const gate of logicBehind(circuit, sinksOf(circuit))) {
    const result = visit({ ...gate, inputs: resolve(gate.inputs) }, drivers, add);
    if (typeof result === 'string') standIns.set(gate.name, result);
    else drivers.set(gate.name, { ...result, name: gate.name });
  }
  const flipFlops = circuit.gates
    .filter(isFlipFlop)
    .map((gate) => ({ ...gate, inputs: resolve(gate.inputs) }));
  const gates = [...flipFlops, ...drivers.values()];
  return { inputs: circuit.inputs, outputs: resolve(circuit.outputs), gates };
}

export const hashStructure = (bug) => (circuit) => {
  const known = new Map();
  return rewrite(circuit, (gate, drivers) => {
    const literal = (net) => {
      if (drivers.get(net)?.kind !== 'NOT') return net;
      return `${bug === 'inversion of a pin lost' ? '' : '!'}${drivers.get(net).inputs[0]}`;
    };
    let pins = isSymmetric(gate.kind) ? gate.inputs.map(literal) : gate.inputs;
    if (isSymmetric(gate.kind) || bug === 'LUT pins sorted') pins = pins.toSorted();
    if (bug === 'pins kept as a set' && isSymmetric(gate.kind)) pins = [...new Set(pins)];
    if (bug === 'three pins in the key') pins = pins.slice(0, 3);
    const key = `${gate.kind} ${pins} ${bug === 'LUT table ignored' ? '' : gate.table}`;
    if (known.has(key)) return known.get(key);
    known.set(key, gate.name);
    return gate;
  });
};

function cofactor(gate, pin, value) {
  const rows = Array.from({ length: 2 ** gate.inputs.length }, (_, row) => BigInt(row));
  const from = (row) => row ^ BigInt(value << pin);
  const table = rows.reduce((bits, row) => bits | (((gate.table >> from(row)) & 1n) << row), 0n);
  return withoutPin({ ...gate, table }, pin);
}

export const propagateConstants = (bug) => (circuit) =>
  rewrite(circuit, (gate, drivers) => {
    const constant = (value) => ({ kind: value ? 'ONE' : 'ZERO', inputs: [] });
    const values = gate.inputs.map((net) => ({ ZERO: 0, ONE: 1 })[drivers.get(net)?.kind]);
    const free = gate.inputs.filter((_, pin) => values[pin] === undefined);
    if (free.length === values.length) return gate;
    if (gate.kind === 'LUT') {
      const tied = [...values.keys()].filter((pin) => values[pin] !== undefined);
      if (bug !== 'LUT pins renumbered midway') tied.reverse();
      const rest = tied.reduce((lut, pin) => cofactor(lut, pin, values[pin]), gate);
      return rest.inputs.length > 0 ? rest : constant(rest.table & 1n);
    }
    const inversion = Number(inverts(gate.kind));
    if (/^N?(AND|OR)$/.test(gate.kind)) {
      const controlling = Number(/OR/.test(gate.kind));
      if (values.includes(controlling)) return constant(controlling ^ inversion);
      if (free.length > 0) return { ...gate, inputs: free };
      return constant((1 - controlling) ^ (bug === 'emptied gate not inverted' ? 0 : inversion));
    }
    const ones = values.filter((value) => value === 1).length;
    const phase = inversion ^ (bug === 'two ones invert an XOR' ? Number(ones > 0) : ones % 2);
    return free.length > 0 ? { kind: phase ? 'XNOR' : 'XOR', inputs: free } : constant(phase);
  });

/** Counts readers, and deletes each gate whose count falls to zero. */
export const removeDeadLogic = (bug) => (circuit) => {
  const readers = new Map();
  const count = (nets, step) =>
    nets.forEach((net) => readers.set(net, (readers.get(net) ?? 0) + step));
  count(circuit.outputs, 1);
  for (const { inputs } of circuit.gates)
    count(bug === 'repeated pin released twice' ? [...new Set(inputs)] : inputs, 1);
  const isDead = (gate) => !isFlipFlop(gate) && !(readers.get(gate.name) > 0);
  let { gates } = circuit;
  for (let dead; (dead = gates.find(isDead));) {
    count(dead.inputs, -1);
    gates = gates.filter((gate) => gate !== dead);
  }
  return { ...circuit, gates };
};

export const removeBuffers = (bug) => (circuit) =>
  rewrite(circuit, (gate, drivers) => {
    if (gate.inputs.length !== 1 || gate.kind === 'LUT') return gate;
    const [input] = gate.inputs;
    const isInverter =
      bug === 'XNOR of one pin is a buffer' ? /^N/.test(gate.kind) : inverts(gate.kind);
    if (!isInverter) return input;
    const driver = drivers.get(input);
    const isUndone =
      bug === 'NOT undoes any N gate' ? /^N/.test(driver?.kind) : driver?.kind === 'NOT';
    return isUndone ? driver.inputs[0] : { kind: 'NOT', inputs: [input] };
  });

/** Turns AND and OR gates of inverted pins into their duals. */
export const applyDeMorgan = (bug) => (circuit) =>
  rewrite(circuit, (gate, drivers) => {
    const dual = { AND: 'NOR', NAND: 'OR', OR: 'NAND', NOR: 'AND' }[gate.kind];
    const isInverted = (net) => drivers.get(net)?.kind === 'NOT';
    const checked = bug === 'only two pins checked' ? gate.inputs.slice(0, 2) : gate.inputs;
    if (!dual || !checked.every(isInverted)) return gate;
    const before = (net) => (isInverted(net) ? drivers.get(net).inputs[0] : net);
    return { kind: dual, inputs: gate.inputs.map(before) };
  });

export const mapToNands = (bug) => (circuit) =>
  rewrite(circuit, (gate, drivers, add) => {
    const nand = (...inputs) => add('NAND', inputs);
    const not = (net) => {
      const { kind, inputs } = drivers.get(net) ?? {};
      const isInverter = kind === 'NAND' && inputs[0] === inputs.at(-1);
      const isSafe = bug === 'NAND(a, b, a) taken for an inverter' || new Set(inputs).size === 1;
      return isInverter && isSafe ? inputs[0] : nand(net, net);
    };
    const xor = (a, b) => nand(nand(a, not(b)), nand(not(a), b));
    const plain = {
      AND: () => not(nand(...gate.inputs)),
      OR: () => nand(...gate.inputs.map(not)),
      XOR: () => gate.inputs.reduce(xor),
      NOT: () => gate.inputs[0],
    }[baseOf(gate.kind)]?.();
    if (plain === undefined) return gate;
    return inverts(gate.kind) ? not(plain) : plain;
  });

export const decomposeWideGates = (bug) => (circuit) =>
  rewrite(circuit, (gate, drivers, add) => {
    if (!isSymmetric(gate.kind)) return gate;
    const inner =
      bug === 'XNOR at every level' && gate.kind === 'XNOR' ? 'XNOR' : baseOf(gate.kind);
    const queue = [...gate.inputs];
    while (queue.length > 2) queue.push(add(inner, queue.splice(0, 2)));
    return { ...gate, inputs: queue };
  });

/** Kahn's algorithm. A gate that comes too early has lost a pin, as it would in a one-pass reader. */
export const sortTopologically = (bug) => (circuit) => {
  const logic = circuit.gates.filter((gate) => !isFlipFlop(gate));
  const pinsOf = ({ inputs }) =>
    bug === 'repeated pin awaited once' ? [...new Set(inputs)] : inputs;
  const waiting = new Map(logic.map((gate) => [gate, pinsOf(gate).length]));
  const sorted = logic.filter((gate) => waiting.get(gate) === 0);
  const ready = [...sourcesOf(circuit), ...sorted.map(({ name }) => name)];
  for (const net of ready) {
    for (const gate of logic) {
      for (const input of gate.inputs) {
        if (input !== net || waiting.set(gate, waiting.get(gate) - 1).get(gate) !== 0) continue;
        sorted.push({ ...gate, inputs: gate.inputs.filter((pin) => ready.includes(pin)) });
        ready.push(gate.name);
      }
    }
  }
  return { ...circuit, gates: [...circuit.gates.filter(isFlipFlop), ...sorted] };
};

/** Lets a gate take over the pins of the gates of its own function that feed it. */
export const flattenGates = (bug) => (circuit) =>
  rewrite(circuit, (gate, drivers) => {
    if (!isSymmetric(gate.kind)) return gate;
    const isNand = gate.kind === 'NAND' && bug === 'NAND flattened into NAND';
    const inner = isNand ? 'NAND' : baseOf(gate.kind);
    const isMerged = (net) => drivers.get(net)?.kind === inner;
    const inputs = gate.inputs.filter((net) => !isMerged(net));
    for (const pin of gate.inputs.filter(isMerged).flatMap((net) => drivers.get(net).inputs)) {
      const isSpare = inner !== 'XOR' || bug === 'shared pin of two XORs kept once';
      if (!isSpare || !inputs.includes(pin)) inputs.push(pin);
    }
    return { ...gate, inputs };
  });
