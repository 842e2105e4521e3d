import type { Monitor } from '../../circuit/monitor.js';
import type { Netlist } from '../../circuit/netlist.js';
import { InputError } from '../../support/errors.js';
import { matching } from '../../support/names.js';
import { suggest } from '../../support/suggest.js';
import { quote, quoteSome } from '../../support/wording.js';

export interface Restrictions {
  /**
   * Inputs to hold, by name, slice or wildcard. A bus takes one value for all its bits, or a string of them.
   * A two-way pin takes only `z`, and then the tester never drives it.
   */
  readonly constrain?: Readonly<Record<string, 0 | 1 | string>>;
  /** Outputs, output buses and flip-flops that no test may look at, such as `q[3:0]` or `dbg_*`. */
  readonly mask?: readonly string[];
  /** @internal */
  readonly mission?: Mission;
}

/** @internal How the design is used in the field. */
export interface Mission {
  readonly monitors: readonly Monitor[];
  /** By reset: the level at which it is on. It is also among the constraints, with the other level. */
  readonly reset?: Readonly<Record<string, 0 | 1>>;
  readonly afterReset?: () => AfterReset;
}

/** @internal */
export interface AfterReset {
  /** For how many cycles the reset must be on. */
  readonly cycles: number;
  /** By name: the flip-flops that then have a value. */
  readonly values: ReadonlyMap<string, number>;
}

/** As a manifest or a shard records them. Monitors are only named, so the reader must give them again. */
export interface StoredRestrictions extends Pick<Restrictions, 'constrain' | 'mask'> {
  readonly assume?: readonly string[];
  readonly reset?: Readonly<Record<string, 0 | 1>>;
}

/** @internal */
export const storedRestrictions = ({ mission, ...others }: Restrictions): StoredRestrictions => ({
  ...others,
  ...(mission?.monitors.length && { assume: mission.monitors.map(({ name }) => name) }),
  ...(mission?.reset && { reset: mission.reset }),
});

export const UNDRIVEN = 'z';

function select(name: string, names: readonly string[], what: string): number[] {
  const bits = matching(name, names);
  if (bits.length > 0) return bits;
  const remedy = suggest(name, names, `It has ${quoteSome(names)}.`);
  throw new InputError(`the circuit has no ${what} ${quote(name)}. ${remedy}`);
}

function constraintsOn(
  inputs: readonly string[],
  { constrain = {} }: Restrictions,
): Map<number, number | typeof UNDRIVEN> {
  const held = new Map<number, number | typeof UNDRIVEN>();
  for (const [name, given] of Object.entries(constrain)) {
    const [bits, value] = [select(name, inputs, 'input'), String(given).toLowerCase()];
    if (!/^[01z]+$/.test(value) || (value.length !== 1 && value.length !== bits.length)) {
      throw new InputError(
        `cannot hold ${quote(name)} at ${quote(value)}. Give 0 or 1${bits.length > 1 ? `, or ${bits.length} bits` : ''}.`,
      );
    }
    bits.forEach((input, at) => {
      const bit = value[at] ?? value;
      held.set(input, bit === UNDRIVEN ? bit : Number(bit));
    });
  }
  return held;
}

/** The part of a design's test access that the user's options give. */
export const userAccess = (
  netlist: Netlist,
  restrictions: Restrictions,
): { masked: Set<number>; monitors?: readonly Monitor[] } => ({
  masked: maskOf(netlist, restrictions),
  monitors: restrictions.mission?.monitors,
});

export function maskOf(netlist: Netlist, { mask = [] }: Restrictions): Set<number> {
  const masked = new Set<number>();
  if (mask.length === 0) return masked;
  const observed = [...netlist.outputs, ...netlist.gates.filter(({ kind }) => kind === 'DFF')];
  const names = observed.map(({ net }) => netlist.names[net]);
  for (const name of mask) {
    const own = netlist.names[netlist.netsByName.get(name) ?? -1];
    for (const column of select(names.includes(own) ? own : name, names, 'output or flip-flop'))
      masked.add(column);
  }
  return masked;
}

/** The constraints by net or wire. `undriven` are the two-way pins that the tester leaves alone. */
export function resolveConstraints<Input extends number>(
  inputs: readonly Input[],
  nameOf: (input: Input) => string,
  restrictions: Restrictions,
  twoWay: ReadonlySet<Input> = new Set(),
): { held: Map<Input, number>; undriven: Set<Input> } {
  const [held, undriven] = [new Map<Input, number>(), new Set<Input>()];
  for (const [at, value] of constraintsOn(inputs.map(nameOf), restrictions)) {
    const input = inputs[at];
    if (twoWay.has(input) !== (value === UNDRIVEN)) {
      const remedy = twoWay.has(input)
        ? 'The design may drive it too, so give z to keep the tester from driving it.'
        : 'Only a two-way pin takes z. Give 0 or 1.';
      throw new InputError(`cannot hold ${quote(nameOf(input))} at ${value}. ${remedy}`);
    }
    if (value === UNDRIVEN) undriven.add(input);
    else held.set(input, value);
  }
  return { held, undriven };
}
