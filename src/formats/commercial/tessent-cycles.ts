import { X } from '../../circuit/vector.js';
import {
  NO_PINS,
  pinOf,
  type PinValue,
  pinValue,
  valueOf,
  type WaveformStep,
  Z,
} from '../../machine/waveform.js';
import {
  type Bookmark,
  Drivers,
  type Pins,
  type TesterCycle,
  type TesterProgram,
} from '../../protocol/tester/program.js';
import { shiftEdges } from '../../protocol/tester/expand.js';
import type { Tester } from '../../protocol/tester/tester.js';
import { groupBy } from '../../support/arrays.js';
import { InputError, type Place } from '../../support/errors.js';
import { checkLimit } from '../../support/limits.js';
import { quote } from '../../support/wording.js';

export const valueOfBit = (bit = 'x'): number => '01xz'.indexOf(bit.toLowerCase());

export interface Chain {
  readonly name: string;
  readonly input: number;
  readonly output: number;
  readonly length: number;
  readonly place: Place;
}

export type ProcedureEvent = { readonly time: number } & (
  | { readonly kind: 'force'; readonly input: number; readonly value: number }
  | { readonly kind: 'scan in' | 'scan out' }
  | { readonly kind: 'apply'; readonly name: string; readonly count: number }
);

interface Call {
  readonly kind: 'load' | 'unload' | 'procedure';
  readonly name: string;
  readonly data?: ReadonlyMap<Chain, string>;
  readonly place: Place;
}

export type PatternEvent =
  | Call
  | ({ readonly place: Place } & (
      | { readonly kind: 'force'; readonly levels: readonly (readonly [number, number])[] }
      | { readonly kind: 'measure'; readonly compares: readonly PinValue[] }
      | { readonly kind: 'pulse'; readonly input: number; readonly time: number }
    ));

interface TessentFile {
  readonly pins: Pins;
  readonly tester: Tester | undefined;
  readonly offStates: ReadonlyMap<number, number>;
  readonly chains: readonly Chain[];
  readonly procedures: ReadonlyMap<string, readonly ProcedureEvent[]>;
  readonly events: readonly PatternEvent[];
}

export const playEvents = (file: TessentFile): TesterProgram => new EventPlayer(file);

/** Turns the events into cycles. A file that does not define its shifts gets the design's own. */
class EventPlayer implements TesterProgram {
  readonly bookmarks: Bookmark[] = [];
  private readonly length: number;

  constructor(private readonly file: TessentFile) {
    const { pins, chains } = file;
    if (pins.addedClock !== undefined)
      throw new InputError(
        "these flip-flops have no clock for the file to pulse. 'faultproof convert -o FILE.v' adds one.",
      );
    this.length = Math.max(0, ...chains.map(({ length }) => length));
    this.addBookmark(0, 0, new Drivers(pins.inputs.length));
  }

  private addBookmark(cycle: number, event: number, drivers: Drivers): void {
    const saved = drivers.copy();
    const cycles = (): Iterable<TesterCycle> => this.run(cycle, event, saved.copy());
    this.bookmarks.push({ cycle, levels: saved.levels, cycles });
  }

  private *run(firstCycle: number, firstEvent: number, drivers: Drivers): Generator<TesterCycle> {
    const { file, bookmarks } = this;
    let count = firstCycle;
    for (let at = firstEvent; at < file.events.length;) {
      const event = file.events[at];
      if ('name' in event) {
        if (count > bookmarks[bookmarks.length - 1].cycle) this.addBookmark(count, at, drivers);
        for (const cycle of this.call(event, drivers)) {
          checkLimit('stilSteps', ++count, 'this pattern', event.place);
          yield cycle;
        }
        at++;
      } else {
        const end = this.endOfCycle(at);
        yield {
          steps: this.stepsOf(file.events.slice(at, end), drivers),
          isScan: false,
          place: event.place,
        };
        [at, count] = [end, count + 1];
      }
    }
  }

  /** A cycle has at most one force, which comes first, and pulses of one time. */
  private endOfCycle(first: number): number {
    const { events } = this.file;
    let [end, time]: [number, number?] = [first];
    for (; end < events.length; end++) {
      const event = events[end];
      if ('name' in event || (event.kind === 'force' && end > first)) break;
      if (event.kind === 'pulse' && (time ??= event.time) !== event.time) break;
    }
    return end;
  }

  private stepsOf(events: readonly PatternEvent[], drivers: Drivers): WaveformStep[] {
    const { offStates } = this.file;
    const pulsed = events.flatMap((event) => (event.kind === 'pulse' ? event.input : []));
    const edge = (leading: number): WaveformStep =>
      drivers.step(
        pulsed.map((input) => [input, (offStates.get(input) ?? this.restOf(input)) ^ leading]),
      );
    return events.flatMap((event) => {
      if (event.kind === 'measure') return { changes: NO_PINS, compares: event.compares };
      if (event.kind === 'pulse')
        return event.input === pulsed[0] ? [edge(0), edge(1), edge(0)] : [];
      if (event.kind !== 'force') return [];
      // A clock that the file does not care about stays off.
      return drivers.step(
        event.levels.map(([input, value]) => [
          input,
          value === X ? (offStates.get(input) ?? X) : value,
        ]),
      );
    });
  }

  private restOf(pin: number): number {
    const { tester, pins } = this.file;
    const input = tester?.inputs.indexOf(pins.inputs[pin]) ?? -1;
    return tester?.clocks.get(input) ?? tester?.resets.get(input) ?? 0;
  }

  private call(call: Call, drivers: Drivers): Iterable<TesterCycle> {
    const { procedures } = this.file;
    const shifts = (procedures.get(call.name) ?? []).some(
      (event) => event.kind === 'apply' && procedures.has(event.name),
    );
    if (call.data && !shifts) return this.shiftAsTraced(call, drivers);
    return this.procedure(call, call.name, drivers, { shifts: 0 }, 0);
  }

  /** What comes between two calls in a procedure is one cycle. */
  private *procedure(
    call: Call,
    name: string,
    drivers: Drivers,
    progress: { shifts: number },
    depth: number,
  ): Generator<TesterCycle> {
    const { place, data } = call;
    checkLimit('stilCallDepth', depth, 'this procedure', place);
    const events = this.file.procedures.get(name);
    if (!events) throw new InputError(`the set-up has no procedure ${quote(name)}. Add it.`, place);
    const steps: WaveformStep[] = [];
    const endCycle = (): TesterCycle => ({ steps: steps.splice(0), isScan: !!data, place });
    for (const together of groupBy(events, ({ time }) => time).values()) {
      const has = (kind: string): boolean => together.some((event) => event.kind === kind);
      const forces = together.flatMap((event) =>
        event.kind === 'force' ? [[event.input, event.value] as const] : [],
      );
      const { changes } = drivers.step([
        ...forces,
        ...(has('scan in') ? this.scanIns(call, progress.shifts) : []),
      ]);
      steps.push({
        changes,
        compares: has('scan out') ? this.scanOuts(call, progress.shifts) : NO_PINS,
      });
      for (const event of together) {
        if (event.kind !== 'apply') continue;
        yield endCycle();
        for (let turn = 0; turn < event.count; turn++, progress.shifts++)
          yield* this.procedure(call, event.name, drivers, progress, depth + 1);
      }
    }
    if (steps.length > 0 || events.length === 0) yield endCycle();
  }

  private *shiftAsTraced(call: Call, drivers: Drivers): Generator<TesterCycle> {
    const { pins, chains } = this.file;
    const tester = this.testerFor(chains);
    const { place, data } = call;
    if ((data?.size ?? 0) < tester.chains.length)
      throw new InputError(
        "this leaves out some of the design's chains, which shift together.",
        place,
      );
    const pinFor = (input: number): number => pins.inputs.indexOf(tester.inputs[input]);
    const onPins = (levels: Iterable<readonly [number, number]>): [number, number][] =>
      Array.from(levels, ([input, value]) => [pinFor(input), value]);
    const rests = Array.from(tester.shiftClocks, ([clock, { rest }]) => [clock, rest] as const);
    const held = [
      ...onPins([
        ...tester.heldInShifts,
        ...tester.enables,
        ...tester.clocks,
        ...tester.slaveClocks,
        ...rests,
      ]),
      ...Array.from(pins.twoWay.keys(), (pin) => [pin, Z] as const),
    ];
    const edges = shiftEdges(tester).map((changes) =>
      onPins(changes.map((one) => [pinOf(one), valueOf(one)])),
    );
    for (let shift = 0; shift < this.length; shift++) {
      const { changes } = drivers.step(
        new Map([...(shift === 0 ? held : []), ...this.scanIns(call, shift)]),
      );
      const steps = [
        { changes, compares: this.scanOuts(call, shift) },
        ...edges.map((edge) => drivers.step(edge)),
      ];
      yield { steps, isScan: true, place };
    }
  }

  private testerFor(chains: readonly Chain[]): Tester {
    const { tester, pins } = this.file;
    const stranger = chains.find(
      ({ input, output, length }) =>
        tester?.compression ||
        !tester?.chains.some(
          (own) =>
            tester.inputs[own.input] === pins.inputs[input] &&
            own.output === output &&
            own.cells.length === length,
        ),
    );
    if (tester && !stranger) return tester;
    const remedy = "'faultproof info' lists the chains that were traced.";
    throw new InputError(
      `the design has no chain like ${quote(stranger?.name ?? '')}. ${remedy}`,
      stranger?.place,
    );
  }

  /** The leftmost bit is shifted first. Short data is padded before in a load, and after in an unload. */
  private scanIns({ kind, data = new Map() }: Call, shift: number): [number, number][] {
    return Array.from(data, ([{ input }, bits]) => [
      input,
      kind === 'load' ? valueOfBit(bits[shift - this.length + bits.length]) : X,
    ]);
  }

  private scanOuts({ kind, data = new Map() }: Call, shift: number): PinValue[] {
    return [...(kind === 'unload' ? data : [])].flatMap(([{ output }, bits]) => {
      const value = valueOfBit(bits[shift]);
      return value < X ? pinValue(output, value) : [];
    });
  }
}
