import { type Vector, X } from '../circuit/vector.js';
import { LaneMachine } from '../simulation/cycles/lane-machine.js';
import { IntList } from '../support/arrays.js';
import { Framer, type Player } from './player.js';
import {
  NO_PINS,
  pinOf,
  type PinValue,
  pinValue,
  valueOf,
  type Waveform,
  type WaveformStep,
} from './waveform.js';

/** A waveform in little memory: its changes, and which outputs it looks at, but not what it expects. */
export class Recording implements Waveform {
  /** For each step: the number of its list of compares, how many changes it has, and those. */
  private readonly items = new IntList();
  private readonly looks: (readonly PinValue[])[] = [NO_PINS];
  private readonly numbers = new Map([['', 0]]);

  add({ changes, compares }: WaveformStep): void {
    const { items, looks, numbers } = this;
    const look = compares.map((compare) => pinValue(pinOf(compare), X));
    const key = look.join();
    if (!numbers.has(key)) numbers.set(key, looks.push(look) - 1);
    for (const item of [numbers.get(key) as number, changes.length, ...changes]) items.push(item);
  }

  *[Symbol.iterator](): Generator<WaveformStep> {
    const items = this.items.view();
    for (let at = 0; at < items.length; at += 2 + items[at + 1]) {
      const changes = Array.from(items.subarray(at + 2, at + 2 + items[at + 1]));
      yield { changes, compares: this.looks[items[at]], isApart: true };
    }
  }
}

/** The same steps, which expect what the fault-free chip is known to give at the outputs that they compare. */
export function* withResponses(
  player: Player,
  waveform: Waveform,
  resetState: Vector = new Uint8Array(),
): Generator<WaveformStep> {
  const { machine, sinks } = player;
  const initial = machine.initial.slice();
  initial.set(resetState);
  const lanes = new LaneMachine(machine, 0);
  lanes.load(initial, [], false);
  lanes.setVector(new Uint8Array(machine.inputs.length).fill(X));
  const framer = new Framer(player, ({ changes }) => {
    for (const change of changes) lanes.setInput(pinOf(change), valueOf(change));
    lanes.step(() => {});
  });
  for (const step of waveform) {
    framer.add(step);
    if (step.compares.length === 0) {
      yield step;
      continue;
    }
    framer.endFrame();
    const response = lanes.response();
    const compares = step.compares
      .map((compare) => pinValue(pinOf(compare), response[sinks[pinOf(compare)]] ?? X))
      .filter((compare) => valueOf(compare) !== X);
    yield { ...step, compares };
  }
}
