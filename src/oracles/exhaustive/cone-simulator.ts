import {
  type Gate,
  type GateGraph,
  inversion,
  Kind,
  pinLine,
  plainKind,
  stemLine,
} from '../../../encodings/graph.js';
import {
  conditionGate,
  conditionValue,
  injectedLine,
  injectedValue,
  type Target,
} from '../../../encodings/target.js';
import { faninCone } from './cones.js';

/**
 * A net has two rails of words, with a bit for each pattern. Rail `net ^ v` says where the net has
 * the value v, so X is on neither, and `net ^ 1` is its complement.
 */
type Net = number;

interface Copies {
  readonly good: Net;
  readonly faulty: Net;
}

interface Step {
  readonly kind: Kind;
  readonly output: Net;
  readonly inputs: readonly Net[];
}

/**
 * Simulates one cone with and without a fault, in three values. It has its own gate evaluation, so
 * that a bug in the simulators that it is compared with cannot hide in both.
 */
export class ConeSimulator {
  /** The graph's sources in the cone. Methods take a source by its place here. */
  readonly sources: Gate[] = [];
  private readonly steps: Step[] = [];
  /** 1 where the conditions hold and the sink has opposite values in the two copies. */
  private readonly detection: Net;
  private readonly rails: Int32Array;

  constructor(
    graph: GateGraph,
    { injection, conditions }: Target,
    sink: Gate,
    private readonly words: number,
  ) {
    const gates = faninCone(graph, [sink, ...conditions.map(conditionGate)]);
    for (const gate of gates) if (gate < graph.sourceCount) this.sources.push(gate);
    const line = injectedLine(injection);
    const stuck = this.add(injectedValue(injection) ? Kind.One : Kind.Zero, []);
    const copies = new Map<Gate, Copies>();
    const copiesOf = (gate: Gate): Copies => copies.get(gate) as Copies;
    gates.forEach((gate, place) => {
      const [sound, faulted]: Net[][] = [[], []];
      for (let pin = graph.faninStart[gate]; pin < graph.faninStart[gate + 1]; pin++) {
        const { good, faulty } = copiesOf(graph.fanins[pin]);
        sound.push(good);
        faulted.push(pinLine(graph, pin) === line ? stuck : faulty);
      }
      const good = gate < graph.sourceCount ? 2 * place : this.add(graph.kinds[gate], sound);
      const isAffected = faulted.some((net, at) => net !== sound[at]);
      const faulty = isAffected ? this.add(graph.kinds[gate], faulted) : good;
      copies.set(gate, { good, faulty: stemLine(gate) === line ? stuck : faulty });
    });
    const differs = this.add(Kind.Xor, [copiesOf(sink).good, copiesOf(sink).faulty]);
    const met = Array.from(
      conditions,
      (required) => copiesOf(conditionGate(required)).good ^ (1 - conditionValue(required)),
    );
    this.detection = this.add(Kind.And, [differs, ...met]);
    this.rails = new Int32Array((this.detection + 2) * words);
  }

  /** Gives a source its 32 values in one word. It is X in the `unknown` bits. */
  set(source: number, word: number, values: number, unknown = 0): void {
    this.rails[2 * source * this.words + word] = ~values & ~unknown;
    this.rails[(2 * source + 1) * this.words + word] = values & ~unknown;
  }

  /** Simulates the first `count` words, and gives the bits of each in which the target is detected. */
  detect(count: number): Int32Array {
    for (const { kind, output, inputs } of this.steps) {
      const plain = output ^ inversion(kind);
      if (plainKind(kind) === Kind.Xor) this.xor(plain, inputs[0], inputs[1], count);
      // A constant 0 is an OR of nothing, and a buffer is an OR of one input.
      else if (kind < Kind.Source)
        this.gate(plain, inputs, plainKind(kind) === Kind.And ? 0 : 1, count);
    }
    const start = (this.detection + 1) * this.words;
    return this.rails.subarray(start, start + count);
  }

  private add(kind: Kind, inputs: readonly Net[]): Net {
    const output = 2 * (this.sources.length + this.steps.length);
    this.steps.push({ kind, output, inputs });
    return output;
  }

  /** The output has the controlling value where any input has, and the other where all have that. */
  private gate(output: Net, inputs: readonly Net[], controlling: number, count: number): void {
    const { rails, words } = this;
    const any = (output ^ controlling) * words;
    const all = (output ^ controlling ^ 1) * words;
    for (let word = 0; word < count; word++) {
      let some = 0;
      let every = -1;
      for (let at = 0; at < inputs.length; at++) {
        some |= rails[(inputs[at] ^ controlling) * words + word];
        every &= rails[(inputs[at] ^ controlling ^ 1) * words + word];
      }
      rails[any + word] = some;
      rails[all + word] = every;
    }
  }

  private xor(output: Net, a: Net, b: Net, count: number): void {
    const { rails, words } = this;
    for (let word = 0; word < count; word++) {
      const a0 = rails[a * words + word];
      const a1 = rails[(a ^ 1) * words + word];
      const b0 = rails[b * words + word];
      const b1 = rails[(b ^ 1) * words + word];
      rails[output * words + word] = (a0 & b0) | (a1 & b1);
      rails[(output ^ 1) * words + word] = (a0 & b1) | (a1 & b0);
    }
  }
}
