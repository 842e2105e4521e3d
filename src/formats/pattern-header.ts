import type { Columns, Pattern } from '../protocol/pattern/pattern.js';
import { groupBy } from '../support/arrays.js';
import { InputError, type Place } from '../support/errors.js';
import { suggest } from '../support/suggest.js';
import { printable, quote } from '../support/wording.js';

type ColumnKind = 'inputs' | 'outputs' | 'flipFlops' | 'loaded' | 'unloaded';

export const TITLES: readonly (readonly [ColumnKind, string])[] = [
  ['inputs', 'Inputs'],
  ['outputs', 'Outputs'],
  ['flipFlops', 'Flip-flops'],
  ['loaded', 'Loaded'],
  ['unloaded', 'Unloaded'],
];

export function namesOf(columns: Columns, kind: ColumnKind): readonly string[] {
  if (kind === 'loaded' || kind === 'unloaded') return columns.scanBits?.[kind] ?? [];
  return kind === 'flipFlops' && columns.scanBits ? [] : columns[kind];
}

/** The first line of one of our files, however an editor has spaced it. */
export const OURS = /^\*\s*faultproof\s+patterns(?:,\s*version\s+(\d+))?/i;

/** Some flows take any line with a colon for a vector, so comments percent-encode theirs. */
export const commentText = (text: string): string =>
  printable(text).replace(/[%:]/g, encodeURIComponent);

/** By column of the circuit: its place in the file, or nothing if the file lacks it. */
type Places = readonly (number | undefined)[];

interface Arrangement {
  readonly columns: Columns;
  /** Absent if the file has the circuit's columns, in the same order. */
  readonly stimulus?: Places;
  readonly response?: Places;
}

/** The names at the head of one of our `.test` files, and where they put each column. */
export class Header {
  private readonly listed = new Map<ColumnKind, { names: string[]; place: Place }>();
  private continued: string[] | undefined;
  private isOurs = false;
  private arrangement: Arrangement | undefined;

  constructor(private readonly circuit: Columns) {}

  read(comment: string, place: Place): void {
    this.isOurs ||= OURS.test(comment);
    const [word = '', ...names] = comment.slice(1).trim().split(/\s+/);
    const kind = TITLES.find(([, title]) => title.toLowerCase() === word.toLowerCase())?.[0];
    if (/^\*\s{2}/.test(comment) && this.continued) this.continued.push(word, ...names);
    else if (kind && this.isOurs && !this.listed.has(kind))
      this.listed.set(kind, { names: (this.continued = names), place });
    else this.continued = undefined;
  }

  /** The columns that the rows have. */
  get columns(): Columns {
    return this.arranged().columns;
  }

  /** A row in the circuit's columns. What the file lacks is not set, and not looked at. */
  rearrange(row: Pattern): Pattern {
    const { stimulus, response } = this.arranged();
    if (!stimulus || !response) return row;
    const pick = (bits: string, places: Places): string =>
      places.map((place) => (place === undefined ? 'x' : bits[place])).join('');
    return {
      ...(row.first !== undefined && { first: pick(row.first, stimulus) }),
      stimulus: pick(row.stimulus, stimulus),
      ...(row.laterInputs && {
        laterInputs: row.laterInputs.map((bits) =>
          pick(bits, stimulus.slice(0, this.circuit.inputs.length)),
        ),
      }),
      ...(row.response !== undefined && { response: pick(row.response, response) }),
    };
  }

  private arranged(): Arrangement {
    return (this.arrangement ??= this.arrange());
  }

  private arrange(): Arrangement {
    const { circuit, listed } = this;
    if (listed.size === 0) return { columns: circuit };
    const other = listed.get(circuit.scanBits ? 'flipFlops' : 'loaded');
    if (other)
      throw new InputError(
        `these patterns are for a mode ${circuit.scanBits ? 'without' : 'with'} scan compression. Give the --protocol or --constrain that made them.`,
        other.place,
      );
    const all = TITLES.map(([kind]) => this.placesOf(kind));
    const [inputs, outputs, flipFlops, ...scanBits] = all;
    const [load, unload] = circuit.scanBits ? scanBits : [flipFlops, flipFlops];
    const isSame = all.every(
      ({ places, count }) => places.length === count && places.every((place, at) => place === at),
    );
    if (isSame) return { columns: circuit };
    const [ins, outs, cells, loaded, unloaded] = all.map(({ count }) =>
      new Array<string>(count).fill(''),
    );
    const after = (count: number, { places }: { places: Places }): Places =>
      places.map((place) => (place === undefined ? place : place + count));
    return {
      columns: {
        name: circuit.name,
        inputs: ins,
        outputs: outs,
        flipFlops: cells,
        scanBits: circuit.scanBits && { loaded, unloaded },
      },
      stimulus: [...inputs.places, ...after(inputs.count, load)],
      response: [...outputs.places, ...after(outputs.count, unload)],
    };
  }

  private placesOf(kind: ColumnKind): { places: Places; count: number } {
    const own = namesOf(this.circuit, kind).map(commentText);
    const inOrder = { places: [...own.keys()], count: own.length };
    const { names, place } = this.listed.get(kind) ?? {};
    if (!names || names.join(' ') === own.join(' ')) return inOrder;
    const known = new Set(own);
    const stranger = names.find((name) => !known.has(name));
    if (stranger === undefined) {
      const byName = groupBy(names.keys(), (at) => names[at]);
      return { places: own.map((name) => byName.get(name)?.shift()), count: names.length };
    }
    // Converting a circuit renames some columns, and keeps their order.
    const isRenamed =
      names.length === own.length &&
      names.every((name, at) => name === own[at] || !known.has(name));
    if (isRenamed) return inOrder;
    const noun =
      kind === 'flipFlops'
        ? 'scanned flip-flop'
        : kind.endsWith('s')
          ? kind.slice(0, -1)
          : `${kind} bit`;
    const remedy = suggest(stranger, own, 'Are these patterns for another circuit?');
    throw new InputError(
      `${quote(this.circuit.name)} has no ${noun} ${quote(stranger)}. ${remedy}`,
      place,
    );
  }
}
