import type { Gate } from '../../encodings/graph.js';
import type { Bit, Chip } from './chip.js';
import type { Moment } from './moment.js';
import { type MachineNode, type Nodes, UNKNOWN } from './nodes.js';
import { afterResets, type Update } from './storing.js';

/** Each pass shows that the cells behind those found quiet so far are quiet too. */
const PASSES = 3;

/**
 * Ends a step in which loops through latches, clocks or resets could go on for ever. If the last
 * updates changed nothing, all is at rest. Otherwise every bit that they reach starts as X, and gets
 * its value back once it is shown that nothing can disturb it.
 */
export function leaveUnsettled(
  chip: Chip,
  nodes: Nodes,
  before: Moment,
  updates: ReadonlyMap<Gate, Update>,
): Moment {
  const motions = Array.from(updates, ([state, { value, isActive, glitch }]) => {
    const changes = nodes.and(isActive(), nodes.xor(before.levelOf(state), value));
    return glitch ? nodes.or(changes, glitch()) : changes;
  });
  const isMoving = nodes.doubt(nodes.any(motions));
  const stored = (state: Gate): MachineNode => updates.get(state)?.value ?? before.levelOf(state);
  const bits = bitsBehind(chip, updates.keys());
  const levelsOf = (values: ReadonlyMap<Gate, MachineNode>): Map<Gate, () => MachineNode> =>
    new Map(Array.from(values, ([state, value]) => [state, () => value]));

  let values = new Map(bits.map(({ state }) => [state, nodes.xor(stored(state), isMoving)]));
  for (let pass = 0; pass < PASSES; pass++) {
    const passing = new Map(values);
    for (const [state, { value, glitch }] of updates) {
      const either = nodes.merge(before.levelOf(state), values.get(state) ?? value);
      passing.set(state, glitch ? nodes.doubted(either, glitch()) : either);
    }
    const moment = before.with(levelsOf(passing));
    values = new Map(
      bits.map((bit) => {
        const old = stored(bit.state);
        // A latch may close itself on a glitch that it has let through.
        const glitch = bit.kind === 'latch' ? updates.get(bit.state)?.glitch : undefined;
        const kept = glitch ? nodes.doubted(old, glitch()) : old;
        return [bit.state, nodes.mux(isMoving, old, disturbed(nodes, moment, bit, kept))];
      }),
    );
  }
  for (const [state, { value }] of updates) if (!values.has(state)) values.set(state, value);
  return before.with(levelsOf(values));
}

/** In `moment`, whatever may still change is X. */
function disturbed(nodes: Nodes, moment: Moment, bit: Bit, old: MachineNode): MachineNode {
  const clock = moment.valueOf(bit.clock);
  if (bit.kind === 'latch') return nodes.mux(clock, old, moment.valueOf(bit.data));
  const clocked = moment.changes(bit.clock)
    ? nodes.xor(old, nodes.and(clock, nodes.not(clock), UNKNOWN))
    : old;
  return afterResets(nodes, bit, clocked, (pin) => moment.valueOf(pin));
}

function bitsBehind(chip: Chip, starts: Iterable<Gate>): Bit[] {
  const reached = new Set<Gate>();
  const reach = (gate: Gate): unknown => reached.add(gate);
  for (const start of starts) chip.forEachFollower(start, reach);
  for (const gate of reached) chip.forEachFollower(gate, reach);
  return chip.bits.filter(({ state }) => reached.has(state));
}
