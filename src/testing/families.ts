import type { GateDescription } from '../circuit/description.js';
import { buildCircuit, type Circuit } from '../workflows/circuit.js';
import type { GateKind } from '../circuit/netlist.js';
import { InputError } from '../support/errors.js';
import { quote } from '../support/wording.js';

class GateCollector {
  readonly list: GateDescription[] = [];

  add(kind: GateKind, inputs: readonly string[], name = `n${this.list.length + 1}`): string {
    this.list.push({ name, kind, inputs });
    return name;
  }

  /** A half adder for two bits, a full adder for three. */
  addBits([a, b, c]: readonly string[], sum?: string, carry?: string): [string, string] {
    if (c === undefined) return [this.add('XOR', [a, b], sum), this.add('AND', [a, b], carry)];
    const [partial, generated] = this.addBits([a, b]);
    const [total, propagated] = this.addBits([partial, c], sum);
    return [total, this.add('OR', [generated, propagated], carry)];
  }

  finish(name: string, inputs: readonly string[], outputs: readonly string[]): Circuit {
    return buildCircuit({ name, inputs, outputs, gates: this.list });
  }
}

function bus(prefix: string, width: number, least = 1, most = 2 ** 20): string[] {
  if (!Number.isInteger(width) || width < least || width > most) {
    const given = quote(String(width));
    throw new InputError(`the width takes a whole number from ${least} to ${most}, not ${given}.`);
  }
  return Array.from({ length: width }, (_, bit) => `${prefix}${bit}`);
}

/** A ripple-carry adder: inputs `a0`…, `b0`… and `cin`; outputs `s0`… and `cout`. Bit 0 is lowest. */
export function adder(width: number): Circuit {
  const [a, b, sums] = ['a', 'b', 's'].map((prefix) => bus(prefix, width));
  const gates = new GateCollector();
  let carry = 'cin';
  sums.forEach((sum, bit) => {
    [, carry] = gates.addBits([a[bit], b[bit], carry], sum, bit === width - 1 ? 'cout' : undefined);
  });
  return gates.finish(`adder${width}`, [...a, ...b, 'cin'], [...sums, 'cout']);
}

/** An array multiplier, 2 bits wide or more: inputs `a0`… and `b0`…; twice as many outputs `p0`…. */
export function multiplier(width: number): Circuit {
  const [a, b] = ['a', 'b'].map((prefix) => bus(prefix, width, 2, 512));
  const gates = new GateCollector();
  const sums = a.map((net) => gates.add('AND', [net, b[0]]));
  for (let row = 1; row < width; row++) {
    let carry: string | undefined;
    a.forEach((net, column) => {
      const bits = [gates.add('AND', [net, b[row]]), sums[row + column], carry];
      [sums[row + column], carry] = gates.addBits(bits.filter((bit) => bit !== undefined));
    });
    sums.push(carry as string);
  }
  const product = sums.map((sum, bit) => gates.add('BUF', [sum], `p${bit}`));
  return gates.finish(`multiplier${width}`, [...a, ...b], product);
}

/** Inputs `a0`… and `enable`. Output `yN` is 1 when it is enabled and the inputs spell N. */
export function decoder(width: number): Circuit {
  const address = bus('a', width, 1, 16);
  const gates = new GateCollector();
  const literals = address.map((net) => [gates.add('NOT', [net]), net]);
  const outputs = bus('y', 2 ** width).map((name, code) =>
    gates.add('AND', [...literals.map((pair, bit) => pair[(code >> bit) & 1]), 'enable'], name),
  );
  return gates.finish(`decoder${width}`, [...address, 'enable'], outputs);
}

/** A balanced tree of XORs from two or more inputs `a0`… to the output `parity`. */
export function parityTree(width: number): Circuit {
  const inputs = bus('a', width, 2);
  const gates = new GateCollector();
  const queue = [...inputs];
  for (let at = 0; at < queue.length - 1; at += 2) {
    const name = at === queue.length - 2 ? 'parity' : undefined;
    queue.push(gates.add('XOR', queue.slice(at, at + 2), name));
  }
  return gates.finish(`parity${width}`, inputs, ['parity']);
}

/** Flip-flops `q0`… count up while the input `enable` is 1. The output `carry` marks the wrap. */
export function counter(width: number): Circuit {
  const gates = new GateCollector();
  let carry = 'enable';
  bus('q', width).forEach((state, bit) => {
    [, carry] = gates.addBits([state, carry], `d${bit}`, bit === width - 1 ? 'carry' : undefined);
    gates.add('DFF', [`d${bit}`], state);
  });
  return gates.finish(`counter${width}`, ['enable'], ['carry']);
}

/**
 * Three levels of AND and OR in which the fault `violated /1` is testable exactly if the formula is
 * satisfiable: Fujiwara and Toida's proof that even such circuits are NP-complete to test. Clauses
 * are as in DIMACS, where -2 negates variable 2, which is the input `x2`.
 */
export function monotoneCircuit(clauses: readonly (readonly number[])[]): Circuit {
  if (!clauses.flat().every((literal) => Number.isInteger(literal) && literal !== 0)) {
    throw new InputError('a literal is a whole number other than 0, as in [[1, -2], [2]].');
  }
  const variables = [...new Set(clauses.flat().map(Math.abs))].sort((a, b) => a - b);
  const inputs = variables.map((variable) => `x${variable}`);
  const gates = new GateCollector();
  const anyOf = (nets: string[], name?: string): string =>
    gates.add(nets.length > 0 ? 'OR' : 'ZERO', nets, name);
  const [violations, satisfactions]: string[][] = [[], []];
  clauses.forEach((clause, index) => {
    const [plain, negated] = [1, -1].map((sign) =>
      clause.filter((literal) => sign * literal > 0).map((literal) => `x${sign * literal}`),
    );
    // A clause of both signs is split in two, at an input of its own.
    if (plain[0] && negated[0]) for (const list of [plain, negated, inputs]) list.push(`s${index}`);
    if (negated[0]) violations.push(gates.add('AND', negated));
    if (plain[0] || !negated[0]) satisfactions.push(anyOf(plain));
  });
  gates.add('AND', [anyOf(violations, 'violated'), ...satisfactions], 'y');
  return gates.finish('monotone', inputs, ['y']);
}
