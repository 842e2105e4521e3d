// What a file has a tester do: a waveform, cut into the tester's cycles.
import { emptyCube, type Vector, X } from '../../circuit/vector.js';
import { connectionsOf } from '../../design/cell-netlist.js';
import { withSeparatePorts } from '../../design/editor.js';
import type { Wire } from '../../design/module.js';
import {
  NO_PINS,
  pinOf,
  type PinValue,
  pinValue,
  valueOf,
  type WaveformStep,
} from '../../machine/waveform.js';
import type { Place } from '../../support/errors.js';
import type { Assembly } from '../assemble.js';
import { portWiresOf } from '../recognise/ports.js';
import type { Tester } from './tester.js';

/** Every pin of a design, counted as its chip has them. No scan chain is needed to know these. */
export interface Pins extends Pick<Tester, 'cellNetlist' | 'inputs' | 'outputs' | 'twoWay'> {
  /** Where flip-flops have no clock pin: the input that the chip gets for them, after the others. */
  readonly addedClock?: number;
  /** The inputs that the user holds, with their levels. */
  readonly constraints: ReadonlyMap<number, number>;
  isRead(input: number): boolean;
}

export function pinsOf(assembly: Assembly): Pins {
  const cellNetlist = withSeparatePorts(assembly.cellNetlist());
  const connections = connectionsOf(cellNetlist);
  const { inputs, outputs, twoWay } = portWiresOf(cellNetlist, connections, () => true);
  const isClockless = cellNetlist.instances.some(
    ({ cell: { storage } }) => storage?.kind === 'flip-flop' && !storage.clock,
  );
  const { netlist, access } = assembly.design;
  const inputNames = inputs.map((wire) => cellNetlist.names[wire]);
  const constraints = [...access.ties].flatMap(([net, { cause, value }]) => {
    const input = inputNames.indexOf(netlist.nameOf(net));
    return cause === 'constraint' && input >= 0 ? [[input, value] as const] : [];
  });
  const columnsOf = (wire: Wire): [number, number] => [inputs.indexOf(wire), outputs.indexOf(wire)];
  return {
    ...{ cellNetlist, inputs, outputs, twoWay: new Map(Array.from(twoWay, columnsOf)) },
    constraints: new Map(constraints),
    addedClock: isClockless ? inputs.length : undefined,
    isRead: (input) => connections.isRead[inputs[input]] === 1,
  };
}

export interface TesterCycle {
  /** A change in them is a true one. */
  readonly steps: readonly WaveformStep[];
  /** Whether it is part of a load or an unload. */
  readonly isScan: boolean;
  readonly place: Place;
}

/** A point from which a reader can go on without the cycles before it. */
export interface Bookmark {
  /** How many cycles those are, and the levels at which they leave the inputs. */
  readonly cycle: number;
  readonly levels: Vector;
  cycles(): Iterable<TesterCycle>;
}

/** The cycles are made anew for each use, so that a long test is never held in memory. */
export interface TesterProgram {
  /** In order. The first is the start, and a pass over the cycles may add more. */
  readonly bookmarks: readonly Bookmark[];
}

/** The cycles from `first` up to `end`, with their indices. The first one sets every input. */
export function* cyclesBetween(
  { bookmarks }: TesterProgram,
  first: number,
  end: number,
): Generator<readonly [number, TesterCycle]> {
  const bookmark = bookmarks.findLast(({ cycle }) => cycle <= first) as Bookmark;
  const levels = bookmark.levels.slice();
  let index = bookmark.cycle;
  for (const cycle of bookmark.cycles()) {
    if (index < first) {
      for (const { changes } of cycle.steps)
        for (const change of changes) levels[pinOf(change)] = valueOf(change);
    } else if (index > first) yield [index, cycle];
    else {
      const changes = Array.from(levels, (level, input) => pinValue(input, level));
      yield [index, { ...cycle, steps: [{ changes, compares: NO_PINS }, ...cycle.steps] }];
    }
    if (++index >= end) return;
  }
}

/** A reader's record of the inputs, which keeps only the changes that are true ones. */
export class Drivers {
  readonly levels: Vector;
  /** By input: the last 0 or 1 that it was given. */
  readonly prior: Vector;

  constructor(count: number, from?: Drivers) {
    this.levels = from?.levels.slice() ?? emptyCube(count);
    this.prior = from?.prior.slice() ?? emptyCube(count);
  }

  copy(): Drivers {
    return new Drivers(this.levels.length, this);
  }

  drive(input: number, value: number, changes: PinValue[]): void {
    if (value < X) this.prior[input] = value;
    if (this.levels[input] === value) return;
    this.levels[input] = value;
    changes.push(pinValue(input, value));
  }

  step(forces: Iterable<readonly [input: number, value: number]>): WaveformStep {
    const changes: PinValue[] = [];
    for (const [input, value] of forces) this.drive(input, value, changes);
    return { changes, compares: NO_PINS };
  }
}
