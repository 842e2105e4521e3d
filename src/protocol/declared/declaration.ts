import { type CellNetlist, connectionsOf } from '../../design/cell-netlist.js';
import { withSeparatePorts } from '../../design/editor.js';
import type { Wire } from '../../design/module.js';
import { isPowerName } from '../../design/supplies.js';
import { InputError, type Place } from '../../support/errors.js';
import { suggest } from '../../support/suggest.js';
import { quote } from '../../support/wording.js';
import { type PortWires, portWiresOf } from '../recognise/ports.js';

export interface DeclaredChain<Pin> {
  readonly input: Pin;
  readonly output: Pin;
  readonly length?: number;
  readonly inverted?: boolean;
  /** From the input on. */
  readonly cells?: readonly string[];
  readonly place: Place;
}

export interface DeclaredShift<Pin> {
  /** Beside those of the captures, or in their place. */
  readonly held: ReadonlyMap<Pin, number>;
  readonly pulsed: readonly Pin[];
  readonly inputs: readonly Pin[];
  readonly outputs: readonly Pin[];
  /** If there are none, any chains between those pins will do. */
  readonly chains: readonly DeclaredChain<Pin>[];
  /** Present if the chains lie behind a decompressor: the lengths of those that are declared. */
  readonly internalLengths?: readonly number[];
  readonly place: Place;
}

/** How the user says that a design is tested. */
export interface Declaration<Pin> {
  /** The off-state of each input that pulses: clocks, and perhaps sets and resets. */
  readonly offStates: ReadonlyMap<Pin, number>;
  /** In captures. */
  readonly held: ReadonlyMap<Pin, number>;
  /** The steps of the set-up, each with the inputs that it changes. */
  readonly sequence: readonly ReadonlyMap<Pin, number>[];
  /** Without it, chains are recognised. */
  readonly shift?: DeclaredShift<Pin>;
  readonly place: Place;
}

/** A declaration as a file has it. */
export interface NamedDeclaration extends Declaration<string> {
  readonly signals: ReadonlySet<string>;
  /** How the file's format spells these ports. */
  spell(names: readonly string[]): readonly string[];
}

/** @throws InputError unless each signal is a port that can do what the file has it do. */
export function onWires(
  { signals, spell, offStates, held, sequence, shift, place }: NamedDeclaration,
  cellNetlist: CellNetlist,
  { inputs, outputs, twoWay }: PortWires,
): Declaration<Wire> {
  const separate = withSeparatePorts(cellNetlist);
  const own = portWiresOf(separate, connectionsOf(separate), (wire) => twoWay.has(wire));
  const namesOf = (wires: readonly Wire[]): readonly string[] =>
    spell(wires.map((wire) => separate.names[wire]));
  const ports = namesOf(separate.ports.flatMap(({ wires }) => wires));
  const known = new Set(ports);
  const stranger = [...signals].find((name) => !known.has(name) && !isPowerName(name));
  if (stranger !== undefined) {
    const remedy = suggest(stranger, ports, 'Is this file for another circuit?');
    throw new InputError(
      `${quote(cellNetlist.name)} has no port ${quote(stranger)}. ${remedy}`,
      place,
    );
  }
  const finder = (named: readonly Wire[], wires: readonly Wire[], what: string) => {
    const byName = new Map(namesOf(named).map((name, at) => [name, wires[at]]));
    return (name: string): Wire => {
      const wire = byName.get(name);
      if (wire !== undefined && !twoWay.has(wire)) return wire;
      const cause =
        wire === undefined
          ? `is used as an ${what}, but is none. Use another port.`
          : 'is a two-way pin, which only captures may use. Leave it at Z or N.';
      throw new InputError(`${quote(name)} ${cause}`, place);
    };
  };
  const [input, output] = [
    finder(own.inputs, inputs, 'input'),
    finder(own.outputs, outputs, 'output'),
  ];
  const inputNames = new Set(namesOf(own.inputs));
  const levels = (named: ReadonlyMap<string, number>): Map<Wire, number> =>
    new Map(
      [...named]
        .filter(([name]) => inputNames.has(name) || !isPowerName(name))
        .map(([name, value]) => [input(name), value]),
    );
  return {
    offStates: levels(offStates),
    held: levels(held),
    sequence: sequence.map(levels),
    shift: shift && {
      held: levels(shift.held),
      pulsed: shift.pulsed.map(input),
      inputs: shift.inputs.map(input),
      outputs: shift.outputs.map(output),
      chains: shift.chains.map((one) => ({
        ...one,
        input: input(one.input),
        output: output(one.output),
      })),
      internalLengths: shift.internalLengths,
      place: shift.place,
    },
    place,
  };
}

/** The inputs that captures hold: the declared ones and the constrained ones, which must agree. */
export function withConstraints<Pin>(
  { held, place }: Declaration<Pin>,
  constraints: ReadonlyMap<Pin, number>,
  nameOf: (input: Pin) => string,
): Map<Pin, number> {
  for (const [input, value] of constraints) {
    if (held.get(input) !== 1 - value) continue;
    const cause = `this file holds ${quote(nameOf(input))} at ${1 - value}, and --constrain at ${value}. Change one.`;
    throw new InputError(cause, place);
  }
  return new Map([...held, ...constraints]);
}
