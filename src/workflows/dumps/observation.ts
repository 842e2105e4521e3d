// Which outputs count, and when.
import { X } from '../../circuit/vector.js';
import { bitNames } from '../../design/module.js';
import type { DumpedBit, VcdHeader } from '../../formats/vcd/header.js';
import { InputError } from '../../support/errors.js';
import { busOf, matching } from '../../support/names.js';
import { suggest } from '../../support/suggest.js';
import { quote, quoteSome } from '../../support/wording.js';
import type { Rig } from './rig.js';
import { bitOfPin } from './scope.js';

/** Holds where the signal is known, and equals the value or, if `differs`, does not. */
interface Term {
  readonly name: string;
  readonly value: bigint;
  readonly differs: boolean;
}

/** @internal */
export interface Observation {
  readonly outputs: readonly number[];
  /** All the terms of one of these must hold. */
  readonly condition: readonly (readonly Term[])[];
}

/** @internal With none given, every output of the design counts at all times. */
export function parseObservations(rig: Rig, texts: readonly string[] = []): Observation[] {
  if (!Array.isArray(texts) || texts.some((text) => typeof text !== 'string'))
    throw new InputError("observe takes a list of texts, such as ['data while valid'].");
  const ports = [...rig.outputs.keys()].filter((at) => rig.outputs[at].box === undefined);
  if (texts.length === 0) return [{ outputs: ports, condition: [[]] }];
  return texts.map((text: string) => {
    const [names, ...conditions] = text.trim().split(/\s+(?:while|when)\b/);
    const anyOf = conditions.join(' while ').split(/\bor\b|\|\|?/);
    return {
      outputs: [
        ...new Set(names.split(/[\s,]+/).flatMap((name) => outputsNamed(rig, name, ports))),
      ],
      condition:
        conditions.length === 0
          ? [[]]
          : anyOf.map((all) => all.split(/\band\b|&&?/).map((term) => parseTerm(term, text))),
    };
  });
}

/** A name stands for inputs of black boxes only if it fits no port. */
function outputsNamed({ outputs }: Rig, name: string, ports: readonly number[]): number[] {
  const spellings = outputs.flatMap(({ names }, output) =>
    names.map((one) => ({ output, name: one.replaceAll('/', '.') })),
  );
  const portNames = ports.map((at) => outputs[at].names[0]);
  const ofPorts = matching(name, portNames).map((at) => ports[at]);
  const ofBoxes = matching(
    name.replaceAll('/', '.'),
    spellings.map((one) => one.name),
  ).map((at) => spellings[at].output);
  const found = ofPorts.length > 0 ? ofPorts : ofBoxes;
  if (found.length > 0) return found;
  const known = [...new Set(outputs.map(({ names }) => busOf(names[0])))];
  const remedy = suggest(name, known, `It has ${quoteSome(known)}.`);
  throw new InputError(`the circuit has no output ${quote(name)} to observe. ${remedy}`);
}

const TERM = /^(not\s+|[!~]\s*)?([^\s=!()]+)(?:\s*(==?|!=)\s*(\S+))?$/;

function parseTerm(term: string, text: string): Term {
  const [, not, name, comparison = '!=', number = '0'] = TERM.exec(term.trim()) ?? [];
  const literal = number
    .replaceAll('_', '')
    .toLowerCase()
    .replace(/^\d*'h/, '0x')
    .replace(/^\d*'b/, '0b')
    .replace(/^\d*'d/, '');
  if (name === undefined || !/^(\d+|0x[\da-f]+|0b[01]+)$/.test(literal)) {
    const remedy = "Write one such as 'data while valid and not busy or mode=2'.";
    throw new InputError(`cannot read the condition of ${quote(text)}. ${remedy}`);
  }
  return { name, value: BigInt(literal), differs: (comparison === '!=') !== Boolean(not) };
}

/** @internal */
export const signalsIn = (observations: readonly Observation[]): string[] =>
  observations.flatMap(({ condition }) => condition.flat().map(({ name }) => busOf(name)));

/** @internal Where a dump has the signals. `watch` gives the place of a bit among the values. */
export interface DumpedSignals {
  readonly header: VcdHeader;
  readonly scope: string;
  readonly file: string;
  watch(bit: DumpedBit): number;
}

/** @internal Returns a test of the dump's values. */
export function conditionTest(
  rig: Rig,
  { condition }: Observation,
  signals: DumpedSignals,
): (values: Uint8Array) => boolean {
  const tests = condition.map((terms) =>
    terms.map(({ name, value, differs }) => {
      const slots = bitsNamed(rig, name, signals).map(signals.watch).reverse();
      if (value >> BigInt(slots.length) > 0n)
        throw new InputError(`${quote(name)} is too narrow ever to be ${value}.`);
      const wanted = slots.map((_, at) => Number((value >> BigInt(at)) & 1n));
      return (values: Uint8Array): boolean =>
        differs
          ? slots.some((slot, at) => (values[slot] & (X | 1)) === 1 - wanted[at])
          : slots.every((slot, at) => (values[slot] & (X | 1)) === wanted[at]);
    }),
  );
  return (values) => tests.some((terms) => terms.every((holds) => holds(values)));
}

/** Any signal of the dump, by its path from the design's scope or from the top, or a pin of a box. */
function bitsNamed(rig: Rig, name: string, { header, scope, file }: DumpedSignals): DumpedBit[] {
  const path = name.replaceAll('/', '.');
  const bus = busOf(path);
  for (const from of [scope, '']) {
    const names = header
      .variables(from, bus)
      .flatMap(({ range }) => bitNames({ name: bus, range }));
    const bits = matching(path, names).flatMap((at) => header.bit(from, names[at]) ?? []);
    if (bits.length > 0) return bits;
  }
  const pins = [...rig.inputs, ...rig.outputs];
  const names = pins.map((pin) => pin.names[0].replaceAll('/', '.'));
  const bits = matching(path, names).map((at) => bitOfPin(header, scope, pins[at]));
  if (bits.length > 0 && !bits.includes(undefined)) return bits as DumpedBit[];
  const remedy = suggest(path, names.map(busOf), 'Dump it too, or give its whole path.');
  throw new InputError(
    `${quote(scope)} has no signal ${quote(name)} for the condition. ${remedy}`,
    { file },
  );
}
