import { type GateGraph, inversion, Kind, type Pin, plainKind } from '../../encodings/graph.js';
import { emptyCube, type Vector, X } from '../circuit/vector.js';
import type { View } from '../protocol/pattern/layout.js';
import { simulate } from '../simulation/plain.js';

/** What may become of a change on its way through some logic, as a set of bits. */
export enum Sense {
  None,
  Keeps,
  Inverts,
  Either,
}

const VALUES_ACROSS = [
  [[], []],
  [[0], [1]],
  [[1], [0]],
  [
    [0, 1],
    [0, 1],
  ],
];

/** The changes on the other side of the logic that go with a change to this value on one side. */
export const valuesAcross = (sense: Sense, value: number): readonly number[] =>
  VALUES_ACROSS[sense][value];

const reversed = (sense: Sense): Sense => ((sense << 1) | (sense >> 1)) & Sense.Either;

export const inSeries = (first: Sense, second: Sense): Sense =>
  (first & Sense.Keeps ? second : Sense.None) |
  (first & Sense.Inverts ? reversed(second) : Sense.None);

/** The gates that never change during a test, and the ways through gates that they leave open. */
export class Constants {
  /** By gate: its value, or X if it may change. */
  readonly values: Vector;
  /** By pin: the `Sense` from it to its gate. */
  readonly senses: Uint8Array;

  /** `tests` has the graph under both vectors, and so knows the resets that a delay test keeps off. */
  constructor(graph: GateGraph, tests?: Pick<View, 'graph' | 'frames'>) {
    const kinds = graph.kinds.slice();
    if (tests) {
      const fixed = simulate(tests.graph, emptyCube(tests.graph.sourceCount));
      const [first, second] = tests.frames;
      for (let gate = 0; gate < graph.gateCount; gate++) {
        if (graph.faninStart[gate + 1] > graph.faninStart[gate]) continue;
        const value = fixed[first[gate]] === fixed[second[gate]] ? fixed[first[gate]] : X;
        kinds[gate] = value === X ? Kind.Unknown : Kind.Zero + value;
      }
    } else kinds.fill(Kind.Unknown, 0, graph.sourceCount);
    this.values = simulate({ ...graph, kinds, sourceCount: 0 }, emptyCube(0));
    this.senses = Uint8Array.from(graph.fanins, (_, pin) => this.senseOf(graph, pin));
  }

  private senseOf({ kinds, faninStart, fanins, pinOwners }: GateGraph, pin: Pin): Sense {
    const { values } = this;
    const gate = pinOwners[pin];
    if (values[gate] !== X || values[fanins[pin]] !== X) return Sense.None;
    let inverted = inversion(kinds[gate]);
    if (plainKind(kinds[gate]) === Kind.Xor) {
      for (let side = faninStart[gate]; side < faninStart[gate + 1]; side++) {
        if (side === pin) continue;
        if (values[fanins[side]] === X) return Sense.Either;
        inverted ^= values[fanins[side]];
      }
    }
    return inverted ? Sense.Inverts : Sense.Keeps;
  }
}
