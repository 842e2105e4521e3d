// A waveform as a table that a small computer can play line by line: drive, compare, pulse.
import { X } from '../../circuit/vector.js';
import { pinOf, valueOf, type Waveform, type WaveformStep } from '../../machine/waveform.js';
import type { WrittenPins } from '../vcd/writer.js';
import { DRIVES, EXPECTS, NOTHING, PULSES, TABLE_HEAD } from './symbols.js';

interface Row {
  /** By column, with the outputs after the inputs. */
  readonly symbols: Map<number, string>;
  readonly label: number | undefined;
}

/** The busiest pins come first, so that the row of a shift ends after a few characters. */
export function* pinTableLines(pins: WrittenPins, waveform: () => Waveform): Generator<string> {
  const { cellNetlist, inputs, outputs } = pins;
  const wires = [...inputs, ...outputs];
  const uses = wires.map(() => 0);
  for (const { symbols } of rowsOf(waveform(), inputs.length))
    for (const column of symbols.keys()) uses[column]++;
  const order = [...wires.keys()].sort((a, b) => uses[b] - uses[a]);
  const places: number[] = [];
  order.forEach((column, place) => (places[column] = place));

  yield TABLE_HEAD;
  for (const column of order)
    yield `${column < inputs.length ? 'in' : 'out'} ${cellNetlist.names[wires[column]]}`;
  let pattern: number | undefined;
  for (const { symbols, label = pattern } of rowsOf(waveform(), inputs.length)) {
    if (label !== pattern) yield `pattern ${(pattern = label)}`;
    const row: string[] = [];
    for (const [column, symbol] of symbols) row[places[column]] = symbol;
    yield Array.from(row, (symbol = NOTHING) => symbol).join('');
  }
}

function* rowsOf(waveform: Waveform, inputCount: number): Generator<Row> {
  const levels = new Uint8Array(inputCount).fill(X);
  const steps = trueSteps(waveform, inputCount);
  const ahead: WaveformStep[] = [];
  for (;;) {
    for (let next; ahead.length < 3 && !(next = steps.next()).done;) ahead.push(next.value);
    if (ahead.length === 0) return;
    const symbols = new Map<number, string>();
    const step = isPulse(levels, ahead) ? undefined : ahead.shift();
    for (const change of step?.changes ?? []) {
      levels[pinOf(change)] = valueOf(change);
      symbols.set(pinOf(change), DRIVES[valueOf(change)]);
    }
    for (const compare of step?.compares ?? [])
      symbols.set(inputCount + pinOf(compare), EXPECTS[valueOf(compare)]);
    if (isPulse(levels, ahead)) {
      const [, back] = ahead.splice(0, 2);
      for (const change of back.changes) symbols.set(pinOf(change), PULSES[valueOf(change)]);
    }
    yield { symbols, label: step?.label };
  }
}

/** Without the changes that change nothing, the compares with X, and the steps that this empties. */
function* trueSteps(waveform: Waveform, inputCount: number): Generator<WaveformStep> {
  const levels = new Uint8Array(inputCount).fill(X);
  for (const step of waveform) {
    const changes = step.changes.filter((change) => levels[pinOf(change)] !== valueOf(change));
    for (const change of changes) levels[pinOf(change)] = valueOf(change);
    const compares = step.compares.filter((compare) => valueOf(compare) < X);
    if (changes.length + compares.length > 0) yield { changes, compares, label: step.label };
  }
}

/** Whether the next two steps do nothing but flip some inputs and flip them back. */
function isPulse(levels: Uint8Array, [away, back]: readonly WaveformStep[]): boolean {
  if (!back || away.compares.length + back.compares.length > 0) return false;
  return (
    away.changes.length === back.changes.length &&
    away.changes.every(
      (change) =>
        levels[pinOf(change)] + valueOf(change) === 1 && back.changes.includes(change ^ 1),
    )
  );
}
