import { X } from '../../circuit/vector.js';
import type { Port, Wire } from '../../design/module.js';
import { pinOf, type PinValue, valueOf, type WaveformStep, Z } from '../../machine/waveform.js';
import type { Pins } from '../../protocol/tester/program.js';
import { groupBy } from '../../support/arrays.js';

export type WrittenPins = Pick<Pins, 'cellNetlist' | 'inputs' | 'outputs'>;

/** A signal beside the ports, such as a net of the faulty chip. */
export interface Probe {
  readonly scope: string;
  readonly name: string;
}

export interface ProbedStep extends WaveformStep {
  /** New values, by a probe's place in the list. */
  readonly probes?: readonly PinValue[];
}

export interface VcdOptions {
  readonly comments?: readonly string[];
  readonly probes?: readonly Probe[];
}

/** In nanoseconds. */
export const STEP_TIME = 10;
const LEVELS = '01xz';
const [FIRST_CODE, CODES] = [33, 93];

/** An output is x wherever it is not compared, and a two-way pin is z while neither side is known. */
export function* vcdLines(
  pins: WrittenPins,
  waveform: Iterable<ProbedStep>,
  { comments = [], probes = [] }: VcdOptions = {},
): Generator<string> {
  const { name, ports } = pins.cellNetlist;
  const signals = new Signals(pins, probes.length);
  yield '$version faultproof $end';
  for (const comment of comments) yield `$comment ${comment.replace(/\$end|\p{Cc}/gu, '_')} $end`;
  yield* ['$timescale 1ns $end', `$scope module ${spell(name)} $end`];
  yield* ports.map(declaration);
  const byScope = groupBy(probes.keys(), (at) => probes[at].scope);
  for (const [scope, members] of byScope) {
    yield `$scope module ${spell(scope)} $end`;
    for (const at of members)
      yield `$var wire 1 ${codeOf(ports.length + at)} ${spell(probes[at].name)} $end`;
    yield '$upscope $end';
  }
  yield* ['$upscope $end', '$enddefinitions $end'];
  let time = 0;
  for (const step of waveform) {
    const changes = signals.take(step);
    if (time === 0) yield* ['#0', '$dumpvars', ...changes, '$end'];
    else if (changes.length > 0) yield* [`#${time}`, ...changes];
    time += STEP_TIME;
  }
  yield `#${time}`;
}

function declaration({ name, wires, range }: Port, at: number): string {
  const indices = range ? ` [${range.join(':')}]` : '';
  return `$var wire ${wires.length} ${codeOf(at)} ${spell(name)}${indices} $end`;
}

/** As one word that no reader takes for a keyword or a bit of a bus. */
const spell = (name: string): string =>
  /^[A-Za-z_][\w$]*$/.test(name) ? name : `\\${name.replace(/[\s\p{Cc}]/gu, '_')}`;

function codeOf(signal: number): string {
  const last = String.fromCharCode(FIRST_CODE + (signal % CODES));
  // With a dollar sign, a code could spell a keyword.
  const rest = signal < CODES ? '' : codeOf(Math.floor(signal / CODES) - 1);
  return rest + (last === '$' ? '~' : last);
}

/** The ports and then the probes, with the values that have been written of them. */
class Signals {
  /** By wire. */
  private readonly driven: Uint8Array;
  private readonly expected: Uint8Array;
  private readonly portOf = new Map<Wire, number>();
  private readonly probed: Uint8Array;
  private readonly written: string[] = [];
  private readonly stale: Set<number>;
  private compared: Wire[] = [];

  constructor(
    private readonly pins: WrittenPins,
    probes: number,
  ) {
    const { names, ports } = pins.cellNetlist;
    this.driven = new Uint8Array(names.length).fill(Z);
    this.expected = new Uint8Array(names.length).fill(Z);
    for (const wire of pins.inputs) this.driven[wire] = X;
    this.probed = new Uint8Array(probes).fill(X);
    ports.forEach(({ wires }, at) => wires.forEach((wire) => this.portOf.set(wire, at)));
    this.stale = new Set(Array(ports.length + probes).keys());
  }

  /** The lines of the value changes. */
  take({ changes, compares, probes = [] }: ProbedStep): string[] {
    const { pins, driven, expected, stale } = this;
    const set = (levels: Uint8Array, wire: Wire, value: number): void => {
      if (levels[wire] !== value) stale.add(this.portOf.get(wire) as number);
      levels[wire] = value;
    };
    for (const change of changes) set(driven, pins.inputs[pinOf(change)], valueOf(change));
    // What is expected holds until an input changes.
    if (stale.size > 0) for (const wire of this.compared.splice(0)) set(expected, wire, Z);
    for (const compare of compares) {
      this.compared.push(pins.outputs[pinOf(compare)]);
      set(expected, pins.outputs[pinOf(compare)], valueOf(compare));
    }
    for (const probe of probes) {
      this.probed[pinOf(probe)] = valueOf(probe);
      stale.add(pins.cellNetlist.ports.length + pinOf(probe));
    }
    const lines: string[] = [];
    for (const signal of stale) {
      const bits = this.bitsOf(signal);
      if (bits !== this.written[signal])
        lines.push(`${bits.length > 1 ? `b${bits} ` : bits}${codeOf(signal)}`);
      this.written[signal] = bits;
    }
    stale.clear();
    return lines;
  }

  private bitsOf(signal: number): string {
    const { ports } = this.pins.cellNetlist;
    if (signal >= ports.length) return LEVELS[this.probed[signal - ports.length]];
    const { direction, wires } = ports[signal];
    let bits = '';
    for (const wire of wires) {
      const level = this.driven[wire] === Z ? this.expected[wire] : this.driven[wire];
      bits += LEVELS[level === Z && direction === 'output' ? X : level];
    }
    return bits;
  }
}
