import type { CircuitDescription, GateDescription } from '../circuit/description.js';
import type { GateKind } from '../circuit/netlist.js';
import type { Random } from '../support/random.js';
import type { LogicKind, Shape } from './shape.js';
import { isWide } from './structure.js';
import { drawStyle, type Style } from './style.js';
import { nearTwin, type NetSupply } from './twins.js';

/** Rewriting rules look for these on a gate's pins, and for inverters most of all. */
const LIKELY_FEEDERS: readonly LogicKind[] = ['NOT', 'NOT', 'NOT', 'BUF', 'ZERO', 'ONE'];

export const randomCircuit = (shape: Shape, random: Random): CircuitDescription =>
  new Sketch(shape, drawStyle(shape, random), random).draw();

/** Grows a circuit from its inputs, which are made as gates need them. */
class Sketch {
  private readonly inputs: string[] = [];
  private readonly states: string[] = [];
  private readonly gates: GateDescription[] = [];
  /** The nets that later gates may read. */
  private readonly depths = new Map<string, number>();
  private readonly unread = new Set<string>();
  /** Outputs even if gates read them, so that nothing masks the difference between twins. */
  private readonly twins = new Set<string>();
  /** How many gates there may be for now. */
  private limit = 0;

  constructor(
    private readonly shape: Shape,
    private readonly style: Style,
    private readonly random: Random,
  ) {}

  draw(): CircuitDescription {
    const { shape, random } = this;
    // The larger of two, which leaves room for ordinary logic beside twins and feeders.
    const size = 1 + Math.max(random.below(shape.maxGates), random.below(shape.maxGates));
    // Without fanout, each flip-flop needs a tree of its own to feed it, and one is always there.
    const most = Math.min(shape.maxFlipFlops, shape.reconvergence > 0 ? Infinity : 1);
    const flipFlops = this.chance(0.6) ? random.below(most + 1) : 0;
    if (this.chance(shape.redundancy)) {
      this.grow(random.below(Math.max(size - 1, 1)), flipFlops);
      this.plantRedundancy();
    }
    this.grow(size, flipFlops);
    // Nothing reads this input, so it is kept only as an oddity.
    if (this.inputs.length < shape.maxInputs) this.addSource(this.inputs, 'i');
    return this.close();
  }

  private grow(size: number, flipFlops: number): void {
    this.limit = size;
    for (let step = 0; this.gates.length < size && step < 4 * size; step++) {
      if (this.states.length < flipFlops && this.chance(0.5)) this.addSource(this.states, 'q');
      if (this.chance(this.style.twins) && this.addTwin()) continue;
      // Draws two kinds and takes the one with more inputs: buffers and constants test little.
      const first = this.random.pick(this.style.kinds);
      const kind = isWide(first) ? first : this.random.pick(this.style.kinds);
      const feeder = this.chance(this.style.feeders) ? this.drawFeeder() : undefined;
      this.addGate(kind, this.shape.maxDepth, feeder);
    }
  }

  private drawFeeder(): LogicKind {
    const likely = LIKELY_FEEDERS.filter((kind) => this.shape.kinds.includes(kind));
    return this.random.pick(likely.length > 0 && this.chance(0.8) ? likely : this.style.kinds);
  }

  /** With a feeder, most pins are driven by new gates of that kind. */
  private addGate(kind: LogicKind, maxDepth: number, feeder?: LogicKind): string | undefined {
    let arity = kind === 'ZERO' || kind === 'ONE' ? 0 : 1;
    const least = isWide(kind) && !this.odd() ? ++arity : arity;
    if (least === 2 && this.chance(this.style.width))
      arity += this.random.below(this.shape.maxFanin - 1);
    const inputs: string[] = [];
    const taken: string[] = [];
    for (let pin = 0; pin < arity; pin++) {
      const isFed = feeder && maxDepth > 1 && this.hasRoomForTwo() && this.chance(0.7);
      const net = isFed ? this.addGate(feeder, maxDepth - 1) : this.pickNet(inputs, maxDepth - 1);
      if (net === undefined) continue;
      inputs.push(net);
      // Or the feeder of a later pin would take it for unread, and make fanout.
      if (this.unread.delete(net)) taken.push(net);
    }
    if (inputs.length >= least) return this.connect(kind, inputs);
    for (const net of taken) this.unread.add(net);
    return undefined;
  }

  private addTwin(): boolean {
    const originals = this.gates.filter((gate) => isWide(gate.kind) && this.mayCopy(gate));
    if (originals.length === 0) return false;
    const original = this.random.pick(originals);
    const { kind, inputs, table } = nearTwin(original, this.shape, this.supply(), this.random);
    this.twins.add(original.name).add(this.connect(kind, inputs, table));
    return true;
  }

  private supply(): NetSupply {
    const { kinds, maxDepth, oddities } = this.shape;
    const through = (kind: LogicKind, net: string): string | undefined =>
      kinds.includes(kind) && this.hasRoomForTwo() && this.depthOf([net]) < maxDepth
        ? this.connect(kind, [net])
        : undefined;
    return {
      other: (nets) => this.pickNet(nets, maxDepth - 1),
      inverse: (net) => through('NOT', net),
      // Where pins may not repeat, a copy of the driver makes them repeat once it is merged.
      same: (net) => {
        if (oddities) return net;
        const driver = this.gates.find(({ name }) => name === net);
        return driver && this.mayCopy(driver) && this.hasRoomForTwo()
          ? this.connect(driver.kind, driver.inputs, driver.table)
          : through('BUF', net);
      },
    };
  }

  /** A second reader of a planted redundancy could make it testable. */
  private mayCopy({ name, inputs }: GateDescription): boolean {
    return [name, ...inputs].every((net) => this.depths.has(net));
  }

  private hasRoomForTwo(): boolean {
    return this.gates.length + 2 <= this.limit;
  }

  /** `outer(a, inner(a, b))`: either b is never seen, or one of a's branches can be tied off. */
  private plantRedundancy(): void {
    const { kinds, maxDepth, maxGates, reconvergence } = this.shape;
    const controlled = kinds.filter((kind) => /^N?(AND|OR)$/.test(kind));
    const fits = reconvergence > 0 && maxDepth >= 2 && this.gates.length + 2 <= maxGates;
    const a = fits && controlled.length > 0 ? this.pickNet([], maxDepth - 2) : undefined;
    const b = a && this.pickNet([a], maxDepth - 2);
    if (!a || !b) return;
    const inner = this.connect(this.random.pick(controlled), [a, b]);
    this.connect(this.random.pick(controlled), [a, inner]);
    this.depths.delete(inner);
  }

  /** A net for the next pin of a gate that has these so far. */
  private pickNet(picked: readonly string[], maxDepth: number): string | undefined {
    const { random } = this;
    const { maxInputs, reconvergence } = this.shape;
    if (picked.length > 0 && reconvergence > 0 && this.odd()) return random.pick(picked);
    const usable = [...this.depths]
      .filter(([net, depth]) => depth <= maxDepth && !picked.includes(net))
      .map(([net]) => net);
    const unread = usable.filter((net) => this.unread.has(net));
    const shared = reconvergence > 0 ? usable.filter((net) => !this.unread.has(net)) : [];
    const mayGrow = this.inputs.length < maxInputs;
    if (shared.length > 0 && this.chance(reconvergence)) return random.pick(shared);
    if (unread.length > 0 && !(mayGrow && this.chance(0.4))) return random.pick(unread);
    if (mayGrow) return this.addSource(this.inputs, 'i');
    return shared.length > 0 ? random.pick(shared) : undefined;
  }

  private addSource(list: string[], prefix: string): string {
    const name = `${prefix}${list.length + 1}`;
    list.push(name);
    return this.offer(name, 0);
  }

  private connect(kind: GateKind, inputs: readonly string[], table?: bigint): string {
    const name = `g${this.gates.length + 1}`;
    if (kind === 'LUT') table ??= this.drawTable(2 ** inputs.length);
    this.gates.push({ name, kind, inputs, ...(table !== undefined && { table }) });
    for (const input of inputs) this.unread.delete(input);
    return this.offer(name, this.depthOf(inputs));
  }

  /** Some tables are nearly or wholly constant, like those of the plain gates. */
  private drawTable(rows: number): bigint {
    const density = this.random.pick([0.5, 0.5, 0.5, 1 / rows, 1 - 1 / rows]);
    const bits = Array.from({ length: rows }, () => Number(this.chance(density)));
    return BigInt(`0b${bits.join('')}`);
  }

  /** The depth of a gate on these nets. */
  private depthOf(inputs: readonly string[]): number {
    return 1 + Math.max(0, ...inputs.map((net) => this.depths.get(net) ?? 0));
  }

  private offer(net: string, depth: number): string {
    this.depths.set(net, depth);
    this.unread.add(net);
    return net;
  }

  /** Sends what no gate reads to flip-flops and outputs. */
  private close(): CircuitDescription {
    const { unread, gates, shape, style, random } = this;
    const logic = gates.map(({ name }) => name).filter((net) => this.depths.has(net));
    const dropped = (net: string): boolean => unread.has(net) && !this.odd();
    const inputs = this.inputs.filter((net) => !dropped(net));
    const states = this.states.filter((net) => !dropped(net));
    const ends = logic.filter((net) => unread.has(net));
    let next: string | undefined;
    const flipFlops = states.map((name): GateDescription => {
      const isTwin = next !== undefined && this.chance(style.twins / 2);
      const isShared = shape.reconvergence > 0 && (ends.length < 2 || this.chance(0.3));
      if (!isTwin) next = isShared ? random.pick([...logic, ...inputs, ...states]) : ends.shift();
      return { name, kind: 'DFF', inputs: [next as string] };
    });
    const outputs = ends.filter((_, index) => index === ends.length - 1 || !this.odd());
    if (shape.reconvergence > 0) {
      const isTapped = (net: string): boolean =>
        !unread.has(net) && (this.twins.has(net) || this.chance(shape.reconvergence / 5));
      outputs.push(...logic.filter(isTapped));
      if (this.odd()) outputs.push(random.pick([...inputs, ...states, ...outputs]));
    }
    const all = [...flipFlops, ...gates];
    if (style.isShuffled) for (const list of [inputs, outputs, all]) random.shuffled<unknown>(list);
    return { name: 'generated', inputs, outputs, gates: all };
  }

  private chance(probability: number): boolean {
    return this.random.below(1 << 20) < probability * (1 << 20);
  }

  private odd(): boolean {
    return this.chance(this.style.oddity);
  }
}
