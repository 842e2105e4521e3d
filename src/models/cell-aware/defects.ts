import { X } from '../../circuit/vector.js';
import type { CellTest } from '../../formats/udfm.js';
import { InputError, type Place } from '../../support/errors.js';
import { suggest } from '../../support/suggest.js';
import { quote, quoteSome } from '../../support/wording.js';
import { connectedPins, type Host, MOST_INPUTS, pinNames, truthTableOf } from './cells.js';

/** A defect inside a cell. Its name says all of this, so that no later command needs its file. */
export interface CellDefect {
  readonly host: Host;
  readonly label: string;
  readonly tests: readonly CellTest[];
}

export const isDelayTest = ({ inputs }: CellTest): boolean =>
  Object.values(inputs).some(({ length }) => length > 1);

export const outputsOf = ({ tests }: CellDefect): string[] => [
  ...new Set(tests.flatMap(({ outputs }) => Object.keys(outputs))),
];

const spell = (values: Readonly<Record<string, unknown>>): string =>
  Object.entries(values)
    .map(([pin, value]) => `${pin}=${value}`)
    .join();

/** Such as `u1 A=0,B=1:Y=0 /cell`. */
export const nameOfDefect = ({ host, label, tests }: CellDefect): string =>
  `${host.name} ${tests.map((one) => `${spell(one.inputs)}:${spell(one.outputs)}`).join(' ')} /${label}`;

const TEST = /^((?:[^,:=]+=(?:[01]|[01][01x]|x[01]),?)*):((?:[^,:=]+=[01],?)+)$/;

/** @throws InputError */
export function parseDefect(
  hosts: ReadonlyMap<string, Host>,
  text: string,
  place?: Place,
): CellDefect {
  const refuse = (cause: string): never => {
    throw new InputError(cause, place);
  };
  const [name, ...words] = text.trim().split(/\s+/);
  const label = /^\/\w+$/.test(words.at(-1) ?? '') ? (words.pop() as string).slice(1) : 'cell';
  if (words.length === 0 || !words.every((word) => TEST.test(word))) {
    const remedy = "Write a cell, its inputs and its wrong output, such as 'u1 A=0,B=1:Y=0'.";
    refuse(`${quote(text.trim())} is not a cell-aware fault. ${remedy}`);
  }
  const host =
    hosts.get(name) ??
    refuse(
      `the circuit has no cell ${quote(name)}. ${suggest(name, hosts.keys(), "'faultproof faults' lists the names.")}`,
    );
  const tests = words.map((word): CellTest => {
    const [inputs, outputs] = word.split(':').map((side) => {
      const pairs = Array.from(side.matchAll(/([^,=]+)=(\w+)/g), ([, pin, value]) => [pin, value]);
      if (new Map(pairs as [string, string][]).size === pairs.length) return pairs;
      return refuse(`${quote(word)} gives a pin twice. Keep one.`);
    });
    if (new Set(inputs.map(([, { length }]) => length)).size > 1)
      refuse(`${quote(word)} mixes single values and pairs. Give each input as many.`);
    const faulty = Object.fromEntries(outputs.map(([pin, value]) => [pin, Number(value)]));
    return fitTest(host, { inputs: Object.fromEntries(inputs), outputs: faulty }, place);
  });
  if (tests.every(isConnected)) return { host, label, tests };
  return refuse(`that output of ${quote(name)} is not connected, and so has no faults.`);
}

export const isConnected = ({ outputs }: CellTest): boolean => Object.keys(outputs).length > 0;

/**
 * The test with its pins in the cell's order, and without supplies and open outputs.
 * @throws InputError if the cell lacks a pin.
 */
export function fitTest(host: Host, { inputs, outputs }: CellTest, place?: Place): CellTest {
  const { cell } = host.instance;
  const [ins, outs] = [pinNames(cell, 'input'), pinNames(cell, 'output')];
  // The stored bit of a flip-flop is given as the value of an output.
  const readable = host.isOpaque ? [...ins, ...outs] : ins;
  const check = (given: object, role: string, known: string[], ignored: string[] = []): void => {
    const pin = Object.keys(given).find((one) => !known.includes(one) && !ignored.includes(one));
    if (pin === undefined) return;
    const remedy = `It has ${quoteSome(known) || 'none'}.`;
    throw new InputError(`${quote(host.type)} has no ${role} ${quote(pin)}. ${remedy}`, place);
  };
  check(inputs, 'input', readable, pinNames(cell, 'passive'));
  check(outputs, 'output', outs);
  const pick = <Value>(from: Readonly<Record<string, Value>>, pins: string[]): typeof from =>
    Object.fromEntries(pins.flatMap((pin) => (Object.hasOwn(from, pin) ? [[pin, from[pin]]] : [])));
  return { inputs: pick(inputs, readable), outputs: pick(outputs, connectedPins(host, 'output')) };
}

/**
 * A defect for each combination of inputs and each output. For delay tests, one for each change of
 * a single input that changes the output.
 * @throws InputError if the cell is too wide.
 */
export function* exhaustiveDefects(host: Host, isDelay: boolean): Generator<CellDefect> {
  const pins = connectedPins(host, 'input');
  if (host.isOpaque || pins.length === 0) return;
  if (pins.length > MOST_INPUTS)
    throw new InputError(
      `${quote(host.name)} has ${pins.length} inputs, and only those of ${MOST_INPUTS} can be combined in every way. Split it, or name the defects with --faults.`,
    );
  for (const output of connectedPins(host, 'output')) {
    const table = truthTableOf(host, output);
    for (const [row, good] of table.entries()) {
      if (good === X) continue;
      const neighbours = isDelay ? pins.map((_, at) => row ^ (1 << at)) : [];
      const pairs = neighbours.filter((first) => table[first] === 1 - good);
      for (const rows of isDelay ? pairs.map((first) => [first, row]) : [[row]]) {
        const values = pins.map((pin, at) => [pin, rows.map((one) => (one >> at) & 1).join('')]);
        const test = { inputs: Object.fromEntries(values), outputs: { [output]: 1 - good } };
        yield { host, label: 'cell', tests: [test] };
      }
    }
  }
}
