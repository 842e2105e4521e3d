import type { Gate } from '../../encodings/graph.js';
import { type Chip, resetsOf } from './chip.js';
import { findMotions, Motion, towards } from './motion.js';

/**
 * Whether it never matters when a clock returns to its off-state. That holds if each clock passes
 * only buffers, inverters and clock-gating cells, and only to flip-flops on its leading edge.
 */
export function isRestInvisible(chip: Chip, clocks: ReadonlyMap<Gate, number>): boolean {
  const { graph, bits, outputs } = chip;
  const returning = new Map(
    Array.from(clocks, ([clock, rest]) => [clock, { motion: towards(rest) }]),
  );
  const motions = findMotions(chip, returning, false);
  const gating = new Set(bits.flatMap(({ kind, state }) => (kind === 'clock gate' ? state : [])));
  const isSide = new Uint8Array(graph.gateCount);
  for (let gate = 0; gate < graph.gateCount; gate++) {
    let moving = 0;
    let others = 0;
    for (let pin = graph.faninStart[gate]; pin < graph.faninStart[gate + 1]; pin++) {
      if (motions[graph.fanins[pin]]) moving++;
      else if (!isSide[graph.fanins[pin]]) others++;
    }
    if (moving > 1 || (moving > 0 && others > 0)) return false;
    const isCopy = graph.faninStart[gate] < graph.faninStart[gate + 1] && moving + others === 0;
    isSide[gate] = Number(isCopy || (gate < graph.sourceCount && gating.has(gate)));
  }
  const allowed = { 'flip-flop': Motion.Falls, latch: Motion.Steady, 'clock gate': Motion.Rises };
  return (
    outputs.every((output) => !motions[output]) &&
    bits.every(
      (bit) =>
        !(motions[bit.clock] & ~allowed[bit.kind]) &&
        [bit.data, ...resetsOf(bit)].every((pin) => !motions[pin]),
    )
  );
}
