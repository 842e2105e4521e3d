import type { GateDescription } from '../circuit/description.js';
import type { Random } from '../support/random.js';
import { withoutPin } from './edits.js';
import type { LogicKind, Shape } from './shape.js';
import { isWide } from './structure.js';

/** Nets for a twin's pins. Each is undefined if the shape has no room for it. */
export interface NetSupply {
  /** A net for one more pin beside these. */
  other(nets: readonly string[]): string | undefined;
  /** A net that always has the value of this one. */
  same(net: string): string | undefined;
  inverse(net: string): string | undefined;
}

const COMPLEMENTS: readonly (readonly LogicKind[])[] = [
  ['AND', 'NAND'],
  ['OR', 'NOR'],
  ['XOR', 'XNOR'],
];

/**
 * A wide gate with one small change, or with none. Code that merges, caches or matches gates goes
 * wrong on such pairs, and chance alone almost never draws them.
 */
export function nearTwin(
  gate: GateDescription,
  { kinds, maxFanin, oddities }: Shape,
  supply: NetSupply,
  random: Random,
): GateDescription {
  const { kind, inputs, table } = gate;
  const pin = random.below(inputs.length);
  const next = (pin + 1) % inputs.length;
  const rewired = (net?: string): GateDescription =>
    net === undefined ? gate : { ...gate, inputs: inputs.with(pin, net) };
  const widened = (net?: string): GateDescription =>
    net === undefined
      ? gate
      : { ...gate, inputs: inputs.toSpliced(random.below(inputs.length + 1), 0, net) };
  const swap = (): GateDescription => ({
    ...gate,
    inputs: inputs.with(pin, inputs[next]).with(next, inputs[pin]),
  });

  // A change that is listed twice is one that code often takes for no change.
  const changes: (() => GateDescription)[] = [
    () => gate,
    swap,
    () => rewired(supply.other(inputs)),
    () => rewired(supply.inverse(inputs[pin])),
  ];
  if (inputs.length > (oddities ? 1 : 2)) changes.push(() => withoutPin(gate, pin));
  if (inputs.length < maxFanin) {
    const repeat = (): GateDescription => widened(supply.same(inputs[pin]));
    changes.push(repeat, repeat, () => widened(supply.other(inputs)));
  }
  if (table !== undefined) {
    const flip = (): GateDescription => ({
      ...gate,
      table: table ^ (1n << BigInt(random.below(2 ** inputs.length))),
    });
    changes.push(flip, flip, swap);
  } else {
    const others = kinds.filter((other) => other !== kind && other !== 'LUT' && isWide(other));
    const complement = others.filter((other) =>
      COMPLEMENTS.some((pair) => pair.includes(other) && pair.includes(kind as LogicKind)),
    );
    for (const choices of [others, complement]) {
      if (choices.length > 0) changes.push(() => ({ ...gate, kind: random.pick(choices) }));
    }
  }
  return random.pick(changes)();
}
