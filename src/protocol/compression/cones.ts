// The logic before some gates as it acts under held inputs, without its constants and buffers.
import { inversion, Kind, plainKind } from '../../../encodings/graph.js';
import { isConstant, isNegated, type Literal, TRUE } from '../../../encodings/literals.js';
import type { DecompressorGate } from '../../circuit/compression.js';
import { type Gates, inputsOf, rootOf } from '../recognise/copies.js';

/** Signals count the leaves first, and then the gates. */
export interface Cone {
  readonly leaves: readonly number[];
  readonly gates: readonly DecompressorGate[];
  /** By root. */
  readonly signals: readonly number[];
}

/** Logic that is deeper than this, or that loops, is no part of a shift path. */
const DEEPEST = 500;

export class ConeFinder {
  /** By gate: whether nothing but leaves lies before it. */
  private readonly isClosed = new Map<number, boolean>();

  constructor(
    private readonly logic: Gates,
    private readonly copyAt: (gate: number) => Literal,
    private readonly isLeaf: (gate: number) => boolean,
  ) {}

  readsOnlyLeaves(copy: Literal, depth = 0): boolean {
    if (isConstant(copy)) return false;
    const gate = rootOf(copy);
    if (this.isLeaf(gate)) return true;
    if (!this.isClosed.has(gate) && depth < DEEPEST) {
      this.isClosed.set(gate, false);
      const read = this.readBy(gate).filter((input) => !isConstant(input));
      const isClosed = read.every((input) => this.readsOnlyLeaves(input, depth + 1));
      this.isClosed.set(gate, read.length > 0 && isClosed);
    }
    return this.isClosed.get(gate) ?? false;
  }

  /** Each of the roots must read only leaves. */
  coneOf(roots: readonly Literal[]): Cone {
    const seen = new Set(roots.map(rootOf));
    for (const gate of seen)
      for (const input of this.isLeaf(gate) ? [] : this.readBy(gate))
        if (!isConstant(input)) seen.add(rootOf(input));
    const leaves = [...seen].filter(this.isLeaf).sort((a, b) => a - b);
    const signals = new Map(leaves.map((leaf, at) => [leaf, at]));
    const gates: DecompressorGate[] = [];
    const add = (kind: DecompressorGate['kind'], inputs: number[]): number =>
      leaves.length + gates.push({ kind, inputs }) - 1;
    const invertIf = (inverts: unknown, signal: number): number =>
      inverts ? add(Kind.Not, [signal]) : signal;
    const signalOf = (copy: Literal): number => {
      const gate = rootOf(copy);
      if (!signals.has(gate)) {
        const [kind, read] = [this.logic.kinds[gate], this.readBy(gate)];
        const plain = plainKind(kind) as DecompressorGate['kind'];
        const ones = plain === Kind.Xor ? read.filter((input) => input === TRUE).length : 0;
        const value = add(plain, read.filter((input) => !isConstant(input)).map(signalOf));
        signals.set(gate, invertIf((inversion(kind) + ones) % 2, value));
      }
      return invertIf(isNegated(copy), signals.get(gate) as number);
    };
    return { leaves, gates, signals: roots.map(signalOf) };
  }

  private readBy(gate: number): Literal[] {
    return Array.from(inputsOf(this.logic, gate), this.copyAt);
  }
}
