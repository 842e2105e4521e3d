// What each kind of cell stores in one round of a step.
import type { Gate } from '../../encodings/graph.js';
import { Part } from '../circuit/compile.js';
import { once } from '../support/once.js';
import type { Bit, Chip } from './chip.js';
import type { Moment } from './moment.js';
import { type Change, type Glitches, Motion } from './motion.js';
import { type MachineNode, type Nodes, UNKNOWN, ZERO } from './nodes.js';

/** Some sources change together, and the logic settles. The stored bits have not yet answered. */
export interface SettlingRound {
  readonly chip: Chip;
  readonly nodes: Nodes;
  readonly before: Moment;
  readonly after: Moment;
  readonly motions: Uint8Array;
  readonly glitches: Glitches;
  /** The logic as the bit samples it: whatever may have changed before its edge is X. */
  sampledBy(bit: Bit): Moment;
}

export interface Update extends Change {
  readonly isActive: () => MachineNode;
}

/** The value after a set and a reset that are on as these nodes say. */
export function afterResets(
  nodes: Nodes,
  { clear, preset, presetWins }: Bit,
  value: MachineNode,
  isOn: (pin: Gate) => MachineNode,
): MachineNode {
  let result = value;
  for (const pin of presetWins ? [clear, preset] : [preset, clear]) {
    if (pin === undefined) continue;
    result = pin === preset ? nodes.or(result, isOn(pin)) : nodes.and(result, nodes.not(isOn(pin)));
  }
  return result;
}

export function updateFlipFlop(round: SettlingRound, bit: Bit): Update {
  const { chip, nodes, before, after, motions, glitches } = round;
  const { state, data, clock, clear, preset, presetWins } = bit;
  const isOn = (pin: Gate | undefined): MachineNode =>
    pin === undefined ? ZERO : nodes.or(after.valueOf(pin), glitches.at(pin));
  let [value, rises, glitch] = [after.levelOf(state), ZERO, ZERO];
  let motion = (clear === undefined ? 0 : Motion.Falls) | (preset === undefined ? 0 : Motion.Rises);
  if (motions[clock] & Motion.Rises) {
    const sampled = round.sampledBy(bit);
    // A reset that ends as the edge comes races with it.
    const taken = afterResets(nodes, bit, sampled.valueOf(data), (pin) =>
      sampled.changes(pin) ? sampled.valueOf(pin) : ZERO,
    );
    rises = nodes.and(nodes.not(before.valueOf(clock)), after.valueOf(clock));
    glitch = glitches.at(clock);
    value = nodes.doubted(nodes.mux(rises, value, taken), glitch);
    motion = glitch === ZERO ? Motion.Moves : Motion.Glitches;
  }
  const [clears, presets] = [isOn(clear), isOn(preset)];
  const resetsAt = (pin: Gate): MachineNode => (pin === clear ? clears : presets);
  const isActive = (): MachineNode => nodes.or(rises, glitch, clears, presets);
  if (!chip.isContested(bit))
    return {
      value: afterResets(nodes, bit, value, resetsAt),
      motion,
      isActive,
      glitch: () => glitch,
    };

  // Many models act only on an edge, and so miss a set or reset that outlasts the other.
  const wereOff = [clear, preset].map((pin) => nodes.not(before.valueOf(pin as Gate)));
  const isSure = nodes.or(nodes.and(...wereOff), rises, UNKNOWN);
  const weaker = presetWins ? clear : preset;
  value = afterResets(nodes, bit, value, (pin) =>
    pin === weaker ? nodes.and(resetsAt(pin), isSure) : resetsAt(pin),
  );
  value = nodes.doubted(value, nodes.and(clears, presets));
  return { value, motion, isActive, glitch: () => glitch };
}

export function updateLatch(round: SettlingRound, bit: Bit): Update {
  const { nodes, before, after, motions, glitches } = round;
  const { state, data, clock: enable } = bit;
  const isOpen = after.valueOf(enable);
  const wasOpen =
    motions[enable] & Motion.Falls ? nodes.or(before.valueOf(enable), glitches.at(enable)) : ZERO;
  const old = after.levelOf(state);
  const kept = wasOpen === ZERO ? old : nodes.mux(wasOpen, old, closingValue(round, bit));
  const isActive = once(() => nodes.or(isOpen, wasOpen));
  // An opening latch may first show the old data and then the new.
  const mayDip = motions[enable] !== Motion.Steady && motions[data] !== Motion.Steady;
  const moves = (pin: Gate): MachineNode => nodes.xor(before.valueOf(pin), after.valueOf(pin));
  const glitch = once(() => {
    const dips = mayDip ? nodes.and(moves(enable), moves(data)) : ZERO;
    return nodes.or(glitches.at(enable), nodes.and(isActive(), nodes.or(glitches.at(data), dips)));
  });
  const isClean = !mayDip && (motions[enable] | motions[data]) !== Motion.Glitches;
  return {
    value: nodes.mux(isOpen, kept, after.valueOf(data)),
    isActive,
    ...(isClean ? { motion: Motion.Moves } : { motion: Motion.Glitches, glitch }),
  };
}

/** A latch closes on the data of the port that was open. Two ports that close together race. */
function closingValue(round: SettlingRound, bit: Bit): MachineNode {
  const { chip, nodes, before, after, motions } = round;
  const { kinds, faninStart, fanins } = chip.graph;
  const { openers, data } = bit;
  const sampled = round.sampledBy(bit);
  if (!openers) return sampled.valueOf(data);
  const valueOf = (gate: Gate): MachineNode => {
    if (openers.includes(gate)) return before.valueOf(gate);
    const inputs = fanins.subarray(faninStart[gate], faninStart[gate + 1]);
    const isInside = chip.design.parts[gate] === Part.Inner && inputs.length > 0;
    return isInside ? nodes.add(kinds[gate], Array.from(inputs, valueOf)) : sampled.valueOf(gate);
  };
  const moves = openers
    .filter((pin) => motions[pin] !== Motion.Steady)
    .map((pin) => nodes.xor(before.valueOf(pin), after.valueOf(pin)));
  return nodes.doubted(valueOf(data), nodes.several(moves));
}

/**
 * A clock gate shows its latch only while that is closed. So it acts as a flip-flop that has its
 * new bit as the pulse begins, and its enable never reaches the clock as a glitch.
 */
export const closeClockGate = (
  { nodes, before, sampledBy }: Pick<SettlingRound, 'nodes' | 'before' | 'sampledBy'>,
  bit: Bit,
): MachineNode =>
  nodes.mux(before.valueOf(bit.clock), before.levelOf(bit.state), sampledBy(bit).valueOf(bit.data));
