import { X } from '../circuit/vector.js';
import type { Stretch } from '../simulation/cycles/stretch.js';
import { bitOf, LANES, rangeWord, wordOf, WORDS } from '../simulation/lanes.js';
import { Framer, type PlayedCycle, type Player } from './player.js';
import { pinOf, valueOf, type Waveform } from './waveform.js';

/** A waveform, whole or in parts as they are read. */
export type WaveformStream = Waveform | AsyncIterable<Waveform>;

/** With the frames that it was made of. */
export interface FramedStretch {
  readonly stretch: Stretch;
  readonly frames: readonly PlayedCycle[];
}

export async function* stretchesOfWaveform(
  player: Player,
  stream: WaveformStream,
): AsyncGenerator<FramedStretch> {
  const packer = new StretchPacker(player);
  const frames: PlayedCycle[] = [];
  const framer = new Framer(player, (frame) => frames.push(frame));
  for await (const part of Symbol.asyncIterator in stream ? stream : [stream]) {
    for (const step of part) {
      framer.add(step);
      if (frames.length >= LANES) yield packer.pack(frames.splice(0, LANES));
    }
  }
  framer.endFrame();
  while (frames.length > 0) yield packer.pack(frames.splice(0, LANES));
}

/** Turns the changes of successive frames into sets of lanes. */
class StretchPacker {
  private readonly levels: Uint8Array;
  private label = 0;

  constructor(private readonly player: Player) {
    this.levels = new Uint8Array(player.machine.inputs.length).fill(X);
  }

  pack(frames: readonly PlayedCycle[]): FramedStretch {
    const { levels, player } = this;
    const inputs = new Int32Array(2 * WORDS * levels.length);
    const edges = new Int32Array(WORDS).fill(player.clocks.size > 0 ? 0 : -1);
    const labels = new Float64Array(frames.length);
    const since = new Uint8Array(levels.length);
    const hold = (input: number, end: number): void => {
      if (levels[input] !== X) {
        for (let word = wordOf(since[input]); word < WORDS && 32 * word < end; word++)
          inputs[WORDS * (2 * input + 1 - levels[input]) + word] |= rangeWord(
            since[input],
            end,
            word,
          );
      }
      since[input] = end;
    };
    frames.forEach(({ changes, label }, lane) => {
      labels[lane] = this.label = label ?? this.label;
      for (const change of changes) {
        const input = pinOf(change);
        hold(input, lane);
        levels[input] = valueOf(change);
        if (player.clocks.get(input) === 1 - levels[input]) edges[wordOf(lane)] |= bitOf(lane);
      }
    });
    for (const input of levels.keys()) hold(input, frames.length);
    return { stretch: { length: frames.length, inputs, edges, labels }, frames };
  }
}
