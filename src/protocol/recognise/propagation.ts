import { groupByKey, type Groups } from '../../support/arrays.js';
import type { Gates } from './copies.js';

/** Event-driven evaluation of gates that may form loops: its cost is that of what changes. */
export class Propagation {
  /** By gate: the places of its readers in `order`. */
  private readonly readers: Groups;
  /** One bit for each place in `order`, which is set while that gate waits to be evaluated. */
  private readonly due: Int32Array;

  /** In `order`, each gate comes after its inputs, except around loops. */
  constructor(
    { faninStart, fanins }: Gates,
    private readonly order: Int32Array,
  ) {
    const placeOfPin = new Int32Array(fanins.length);
    for (let place = 0; place < order.length; place++) {
      const gate = order[place];
      for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++) placeOfPin[pin] = place;
    }
    const { members } = (this.readers = groupByKey(fanins, order.length));
    for (let at = 0; at < members.length; at++) members[at] = placeOfPin[members[at]];
    this.due = new Int32Array((order.length + 31) >> 5);
  }

  /**
   * Evaluates the readers of each gate that has changed. `update` says whether its gate changes in
   * turn. It must come to rest around loops.
   */
  run(changed: Iterable<number>, update: (gate: number) => boolean): void {
    const { due, order } = this;
    for (const gate of changed) this.wakeReadersOf(gate, -1);
    for (let hasLooped = true; hasLooped;) {
      hasLooped = false;
      for (let word = 0; word < due.length; word++) {
        // The mask leaves the places that this pass is past for the next.
        for (let ahead = -1, bits; (bits = due[word] & ahead) !== 0;) {
          const lowest = bits & -bits;
          const place = 32 * word + 31 - Math.clz32(lowest);
          due[word] ^= lowest;
          ahead = -lowest << 1;
          if (update(order[place]) && this.wakeReadersOf(order[place], place)) hasLooped = true;
        }
      }
    }
  }

  /** Returns whether one of them is not after that place. */
  private wakeReadersOf(gate: number, place: number): boolean {
    const { start, members } = this.readers;
    let isBehind = false;
    for (let at = start[gate]; at < start[gate + 1]; at++) {
      this.due[members[at] >> 5] |= 1 << members[at];
      if (members[at] <= place) isBehind = true;
    }
    return isBehind;
  }
}
