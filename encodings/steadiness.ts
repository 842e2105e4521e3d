import { type GateGraph, inversion, Kind, plainKind } from './graph.js';
import type { AddGate, Frame } from './time-frames.js';

/** By gate: whether it is 1 all the time between two vectors, and whether it may be at any time. */
export type Steadiness = readonly [always: Frame, ever: Frame];

/**
 * Hazard-freedom as gates. It is three-valued simulation in two rails, with each source that
 * changes as the unknown: what stays known then cannot glitch, whatever the delays are.
 */
export function addSteadiness(
  { gateCount, kinds, faninStart, fanins }: GateGraph,
  [first, second]: readonly [Frame, Frame],
  add: AddGate,
): Steadiness {
  const rails = [new Int32Array(gateCount), new Int32Array(gateCount)] as const;
  const [always, ever] = rails;
  const surelyBoth = (one: number, zero: number): number =>
    add(Kind.And, [always[one], add(Kind.Not, [ever[zero]])]);
  for (let gate = 0; gate < gateCount; gate++) {
    const kind = kinds[gate];
    const inputs = Array.from(fanins.subarray(faninStart[gate], faninStart[gate + 1]));
    if (inputs.length === 0) {
      always[gate] = add(Kind.And, [first[gate], second[gate]]);
      ever[gate] = add(Kind.Or, [first[gate], second[gate]]);
    } else if (plainKind(kind) === Kind.Xor) {
      const [a, b] = inputs;
      const differ = add(Kind.Or, [surelyBoth(a, b), surelyBoth(b, a)]);
      const bothOne = add(Kind.And, [always[a], always[b]]);
      const agree = add(Kind.Or, [bothOne, add(Kind.Nor, [ever[a], ever[b]])]);
      always[gate] = inversion(kind) ? agree : differ;
      ever[gate] = add(Kind.Not, [inversion(kind) ? differ : agree]);
    } else {
      rails.forEach((rail, which) => {
        const from = rails[which ^ inversion(kind)];
        rail[gate] = add(
          kind,
          inputs.map((input) => from[input]),
        );
      });
    }
  }
  return rails;
}
