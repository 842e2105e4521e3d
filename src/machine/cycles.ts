// The chip as a transition system. A cycle sets the inputs, shows the outputs, and moves the clocks.
import { type Gate, lineCount } from '../../encodings/graph.js';
import type { Machine } from '../../encodings/machine.js';
import { type Vector, X } from '../circuit/vector.js';
import { once } from '../support/once.js';
import type { Chip } from './chip.js';
import { Moment } from './moment.js';
import { type Change, Motion, towards } from './motion.js';
import { type MachineNode, Nodes } from './nodes.js';
import { takeStep } from './step.js';

export interface CycleShape {
  /** By input of the chip that is a clock: its off-state. */
  readonly clocks: ReadonlyMap<Gate, number>;
  /**
   * A clock's input to the machine is the level that it goes to once the outputs are compared. With
   * `pulse` it then returns to its off-state. With `edge` it stays there for the next cycle.
   */
  readonly clocking: 'pulse' | 'edge';
  /** Flip-flops that are loaded before each cycle and read after it. Each adds an input and an output. */
  readonly scanned?: readonly number[];
  /** Inputs that have one value in every cycle, whatever the machine is given for them. */
  readonly held?: ReadonlyMap<Gate, number>;
  /** Adds an input for each output, after the others. The output is 0 unless that strobe is 1. */
  readonly hasStrobes?: boolean;
  /** By flip-flop: its first value. X by default. */
  readonly resetState?: Vector;
  /** Gates of the chip that are shown too, as the last outputs. */
  readonly probes?: readonly Gate[];
}

/** The machine's inputs are the chip's, and its faults are those of the chip's design. */
export function unrollCycle(
  chip: Chip,
  { clocks, clocking, scanned = [], held, hasStrobes, resetState, probes = [] }: CycleShape,
): Machine {
  const nodes = new Nodes();
  const inputs = chip.inputs.map(() => nodes.addInput());
  for (const [input, value] of held ?? []) inputs[input] = value;
  const states = chip.bits.map((_, at) => nodes.addState(resetState?.[at] ?? X));
  const levels = new Map<Gate, () => MachineNode>();
  chip.bits.forEach(({ state }, at) => levels.set(state, () => states[at].present));
  const scannedStates = scanned.map((flipFlop) => chip.bits[flipFlop].state);
  for (const state of scannedStates) {
    const loaded = nodes.addInput();
    levels.set(state, () => loaded);
  }
  // From a given state, the first cycle must not find an edge on every input.
  const firstLevel = resetState?.some((value) => value !== X) ? 0 : X;
  for (const input of chip.inputs) {
    const previous = once(() => Object.assign(nodes.addState(firstLevel), { next: inputs[input] }));
    const rest = clocking === 'pulse' ? clocks.get(input) : undefined;
    levels.set(input, () => rest ?? previous().present);
  }

  const stepOf = (changing: readonly Gate[], change: (input: Gate) => Change): Map<Gate, Change> =>
    new Map(changing.map((input) => [input, change(input)]));
  const data = stepOf(
    chip.inputs.filter((input) => !clocks.has(input)),
    (input) => ({ value: inputs[input], motion: Motion.Moves }),
  );
  let now = takeStep(chip, nodes, new Moment(chip.design, nodes, levels), data, true);
  const outputs = chip.outputs.map((output) => now.valueOf(output));
  const probed = probes.map((gate) => now.valueOf(gate));

  const restOf = (clock: Gate): number => clocks.get(clock) as number;
  const leading = stepOf([...clocks.keys()], (clock) => ({
    value: inputs[clock],
    motion: clocking === 'pulse' ? towards(1 - restOf(clock)) : Motion.Moves,
  }));
  const trailing = stepOf([...clocks.keys()], (clock) => ({
    value: restOf(clock),
    motion: towards(restOf(clock)),
  }));
  for (const edges of clocks.size === 0
    ? []
    : clocking === 'pulse'
      ? [leading, trailing]
      : [leading])
    now = takeStep(chip, nodes, now, edges);
  chip.bits.forEach(({ state }, at) => (states[at].next = now.levelOf(state)));
  for (const state of scannedStates) outputs.push(now.levelOf(state));

  const seen = hasStrobes ? outputs.map((output) => nodes.and(output, nodes.addInput())) : outputs;
  return nodes.toMachine([...seen, ...probed], lineCount(chip.graph));
}
