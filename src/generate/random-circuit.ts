import type { CircuitDescription, GateDescription } from '../circuit/description.js';
import type { Random } from '../support/random.js';
import type { LogicKind, Shape } from './shape.js';
import { isWide } from './structure.js';

const ODDITY_CHANCE = 0.06; // Higher meets rare structures sooner, but ordinary logic less.

export const randomCircuit = (shape: Shape, random: Random): CircuitDescription =>
  new Sketch(shape, random).draw();

/** Grows a circuit from its inputs, which are made as gates need them. */
class Sketch {
  private readonly inputs: string[] = [];
  private readonly states: string[] = [];
  private readonly gates: GateDescription[] = [];
  /** The nets that later gates may read. */
  private readonly depths = new Map<string, number>();
  private readonly unread = new Set<string>();

  constructor(
    private readonly shape: Shape,
    private readonly random: Random,
  ) {}

  draw(): CircuitDescription {
    const { shape, random, gates } = this;
    const size = 1 + random.below(shape.maxGates);
    // Without fanout, each flip-flop needs a tree of its own to feed it, and one is always there.
    const most = Math.min(shape.maxFlipFlops, shape.reconvergence > 0 ? Infinity : 1);
    const flipFlops = this.chance(0.6) ? random.below(most + 1) : 0;
    const plantAt = this.chance(shape.redundancy) ? random.below(Math.max(size - 1, 1)) : -1;
    for (let step = 0; gates.length < size && step < 4 * size; step++) {
      if (this.states.length < flipFlops && this.chance(0.5)) this.addSource(this.states, 'q');
      if (step === plantAt) this.plantRedundancy();
      else this.addGate();
    }
    return this.close();
  }

  private addGate(): void {
    const { kinds, maxFanin, maxDepth } = this.shape;
    // Draws two kinds and takes the one with more inputs: buffers and constants test little.
    const first = this.pick(kinds);
    const kind = isWide(first) ? first : this.pick(kinds);
    let arity = kind === 'ZERO' || kind === 'ONE' ? 0 : 1;
    const least = isWide(kind) && !this.odd() ? ++arity : arity;
    if (least === 2 && this.chance(0.3)) arity += this.random.below(maxFanin - 1);
    const inputs = this.pickInputs(arity, maxDepth - 1);
    if (inputs.length >= least) this.connect(kind, inputs);
  }

  /** `outer(a, inner(a, b))`: either b is never seen, or one of a's branches can be tied off. */
  private plantRedundancy(): void {
    const { kinds, maxDepth, maxGates, reconvergence } = this.shape;
    const controlled = kinds.filter((kind) => /^N?(AND|OR)$/.test(kind));
    const fits = reconvergence > 0 && maxDepth >= 2 && this.gates.length + 2 <= maxGates;
    const pair = fits && controlled.length > 0 ? this.pickInputs(2, maxDepth - 2) : [];
    if (pair.length < 2) return;
    const inner = this.connect(this.pick(controlled), pair);
    this.connect(this.pick(controlled), [pair[0], inner]);
    this.depths.delete(inner);
  }

  private pickInputs(count: number, maxDepth: number): string[] {
    const { maxInputs, reconvergence } = this.shape;
    const picked: string[] = [];
    while (picked.length < count) {
      const mayRepeat = reconvergence > 0 && this.odd();
      const usable = [...this.depths]
        .filter(([net, depth]) => depth <= maxDepth && (mayRepeat || !picked.includes(net)))
        .map(([net]) => net);
      const unread = usable.filter((net) => this.unread.has(net));
      const shared = reconvergence > 0 ? usable.filter((net) => !this.unread.has(net)) : [];
      const mayGrow = this.inputs.length < maxInputs;
      if (shared.length > 0 && this.chance(reconvergence)) picked.push(this.pick(shared));
      else if (unread.length > 0 && !(mayGrow && this.chance(0.4))) picked.push(this.pick(unread));
      else if (mayGrow) picked.push(this.addSource(this.inputs, 'i'));
      else if (shared.length > 0) picked.push(this.pick(shared));
      else break;
    }
    return picked;
  }

  private addSource(list: string[], prefix: string): string {
    const name = `${prefix}${list.length + 1}`;
    list.push(name);
    return this.offer(name, 0);
  }

  private connect(kind: LogicKind, inputs: string[]): string {
    const name = `g${this.gates.length + 1}`;
    const bits = (): string[] =>
      Array.from({ length: 2 ** inputs.length }, () => String(this.random.below(2)));
    const table = kind === 'LUT' && { table: BigInt(`0b${bits().join('')}`) };
    this.gates.push({ name, kind, inputs, ...table });
    for (const input of inputs) this.unread.delete(input);
    return this.offer(name, 1 + Math.max(0, ...inputs.map((net) => this.depths.get(net) ?? 0)));
  }

  private offer(net: string, depth: number): string {
    this.depths.set(net, depth);
    this.unread.add(net);
    return net;
  }

  /** Sends what no gate reads to flip-flops and outputs. */
  private close(): CircuitDescription {
    const { unread, gates, shape } = this;
    const logic = gates.map(({ name }) => name).filter((net) => this.depths.has(net));
    const dropped = (net: string): boolean => unread.has(net) && !this.odd();
    const inputs = this.inputs.filter((net) => !dropped(net));
    const states = this.states.filter((net) => !dropped(net));
    const ends = logic.filter((net) => unread.has(net));
    const flipFlops = states.map((name): GateDescription => {
      const isShared = shape.reconvergence > 0 && (ends.length < 2 || this.chance(0.3));
      const next = isShared ? this.pick([...logic, ...inputs, ...states]) : ends.shift();
      return { name, kind: 'DFF', inputs: [next as string] };
    });
    const outputs = ends.filter((_, index) => index === ends.length - 1 || !this.odd());
    if (shape.reconvergence > 0) {
      const isTapped = (net: string): boolean =>
        !unread.has(net) && this.chance(shape.reconvergence / 5);
      outputs.push(...logic.filter(isTapped));
      if (this.odd()) outputs.push(this.pick([...inputs, ...states, ...outputs]));
    }
    return { name: 'generated', inputs, outputs, gates: [...flipFlops, ...gates] };
  }

  private pick<T>(items: readonly T[]): T {
    return items[this.random.below(items.length)];
  }

  private chance(probability: number): boolean {
    return this.random.below(1 << 20) < probability * (1 << 20);
  }

  private odd(): boolean {
    return this.shape.oddities && this.chance(ODDITY_CHANCE);
  }
}
