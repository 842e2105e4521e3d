import { NO_PINS, type PinValue, pinValue, type WaveformStep } from '../../machine/waveform.js';
import { InputError, type Place } from '../../support/errors.js';
import { suggest } from '../../support/suggest.js';
import { oneOf, plural, quote } from '../../support/wording.js';
import type { WrittenPins } from '../vcd/writer.js';
import { DRIVES, EXPECTS, NOTHING, PULSES, TABLE_HEAD } from './symbols.js';

interface Column {
  readonly isInput: boolean;
  readonly pin: number;
}

/** A table of pin values. Its rows are cycles, which count from 1. */
export class PinTable {
  /** The design's, by pin. */
  readonly outputs: readonly string[];
  private readonly inputs: readonly string[];
  private readonly columns: Column[] = [];
  private readonly rows: string[] = [];
  /** By row. The chain test is pattern 0. */
  private readonly patterns: number[] = [];

  /** @throws InputError */
  constructor(
    { cellNetlist, inputs, outputs }: WrittenPins,
    text: string,
    readonly file?: string,
  ) {
    [this.inputs, this.outputs] = [inputs, outputs].map((wires) =>
      wires.map((wire) => cellNetlist.names[wire]),
    );
    const lines = text.split('\n').map((line) => line.trim());
    if (lines[0] !== TABLE_HEAD) {
      const cause = `a table of pin values begins with '${TABLE_HEAD}'.`;
      throw new InputError(`${cause} Write one with atpg -o FILE.pins.`, { file, line: 1 });
    }
    let pattern = 1;
    lines.forEach((line, at) => {
      if (at === 0 || line === '' || line.startsWith('#')) return;
      const place = { file, line: at + 1 };
      const [, keyword, rest] = /^(in|out|pattern(?=\s+\d+$))\s+(.*)/.exec(line) ?? [];
      if (keyword === 'pattern') pattern = Number(rest);
      else if (keyword) this.addColumn(keyword === 'in', rest, place);
      else this.addRow(line, pattern, place);
    });
    if (this.cycles === 0) throw new InputError('this table has no row.', { file });
  }

  get cycles(): number {
    return this.rows.length;
  }

  patternAt(cycle: number): number {
    return this.patterns[cycle - 1];
  }

  /** How many have begun by then. A test in several modes has a chain test for each. */
  patternsUntil(cycle: number): number {
    return this.patterns.findLast((pattern, row) => row < cycle && pattern > 0) ?? 0;
  }

  /** 0 or 1, or nothing if that output is not compared then. */
  expected(cycle: number, output: number): number | undefined {
    const column = this.columns.findIndex(({ isInput, pin }) => !isInput && pin === output);
    const value = EXPECTS.indexOf(this.rows[cycle - 1][column] ?? NOTHING);
    return value < 0 ? undefined : value;
  }

  /** The first cycles, with their numbers as labels. Only what was measured is compared. */
  *waveform(
    cycles: number,
    isMeasured: (cycle: number, output: number) => boolean,
  ): Generator<WaveformStep> {
    for (let label = 1; label <= cycles; label++) {
      const row = this.rows[label - 1];
      const [changes, compares, away, back]: PinValue[][] = [[], [], [], []];
      for (let column = 0; column < row.length; column++) {
        const [symbol, { isInput, pin }] = [row[column], this.columns[column]];
        if (symbol === NOTHING) continue;
        const rest = PULSES.indexOf(symbol);
        if (rest >= 0) {
          away.push(pinValue(pin, 1 - rest));
          back.push(pinValue(pin, rest));
        } else if (isInput) changes.push(pinValue(pin, DRIVES.indexOf(symbol)));
        else if (isMeasured(label, pin)) compares.push(pinValue(pin, EXPECTS.indexOf(symbol)));
      }
      yield { changes: [...changes, ...back], compares, label };
      if (away.length === 0) continue;
      yield { changes: away, compares: NO_PINS };
      yield { changes: back, compares: NO_PINS };
    }
  }

  private addColumn(isInput: boolean, name: string, place: Place): void {
    const [names, kind] = isInput ? [this.inputs, 'input'] : [this.outputs, 'output'];
    const pin = names.indexOf(name);
    if (pin < 0) {
      const remedy = suggest(name, names, 'Is the table for another design?');
      throw new InputError(`the design has no ${kind} ${quote(name)}. ${remedy}`, place);
    }
    if (this.columns.some((other) => other.isInput === isInput && other.pin === pin))
      throw new InputError(`the ${kind} ${quote(name)} has a column already.`, place);
    this.columns.push({ isInput, pin });
  }

  private addRow(row: string, pattern: number, place: Place): void {
    const { columns } = this;
    if (row.length > columns.length) {
      const cause = `this row has ${plural(row.length, 'character')}, but the table has ${plural(columns.length, 'column')}.`;
      throw new InputError(cause, place);
    }
    for (let column = 0; column < row.length; column++) {
      const { isInput, pin } = columns[column];
      const allowed = (isInput ? DRIVES + PULSES : EXPECTS) + NOTHING;
      if (allowed.includes(row[column])) continue;
      const name = quote((isInput ? this.inputs : this.outputs)[pin]);
      const cause = `${quote(row[column])} is no value for ${name}.`;
      throw new InputError(`${cause} Use ${oneOf([...allowed])}.`, place);
    }
    this.rows.push(row);
    this.patterns.push(pattern);
  }
}
