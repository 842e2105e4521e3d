import type { Instance } from '../../design/cell-netlist.js';
import type { Wire } from '../../design/module.js';
import { groupBy, IntList } from '../../support/arrays.js';
import { once } from '../../support/once.js';
import { inputsOf } from '../recognise/copies.js';
import type { Controls } from '../recognise/controls.js';
import type { CaptureMode } from '../recognise/setup.js';
import type { Node, CellStructure } from '../recognise/structure.js';
import { type ClockPath, isOnTrailingEdge } from '../recognise/test-mode.js';

/** When the value on an input pin cannot be relied on, because it may change as it is captured. */
export interface Race {
  /** While one of these clocks pulses. */
  readonly pulses: Set<Wire>;
  /** At speed, right after one of these clocks has launched a transition. */
  readonly launches: Set<Wire>;
  /** If a flip-flop behind the pin changes on the leading edge of the same pulse. */
  afterLeadingEdge?: boolean;
  /** In any delay test, since its inputs change in the middle of a pulse. */
  atSpeed?: boolean;
}

export interface Races {
  /** By the structure's gate for the pin. */
  readonly pins: ReadonlyMap<Node, Race>;
  /** The pairs of clocks that exchange data with no safe order, and so never pulse together. */
  readonly conflicts: readonly (readonly [Wire, Wire])[];
}

/** When a signal may change: on an edge of a pulse, when a lock-up latch opens, or with the inputs. */
const [LEADING, TRAILING, UNLOCKING, INPUT] = [1, 2, 4, 8];
const CLOCKED = LEADING | TRAILING | UNLOCKING;

/** An input pin that is sampled on an edge of a clock. */
interface Sampler {
  readonly pin: Node;
  readonly clock: Wire;
  readonly trailing: boolean;
}

/**
 * Finds the races of a capture. It follows every path, even one that a held input blocks, since a
 * fault may open it.
 */
export function findRaces(controls: Controls, mode: CaptureMode): Races {
  const pins = new Map<Node, Race>();
  const raceAt = (pin: Node): Race => {
    if (!pins.has(pin)) pins.set(pin, { pulses: new Set(), launches: new Set() });
    return pins.get(pin) as Race;
  };
  const samplers = listSamplers(controls.structure, mode);
  const conflicts = new Map<string, [Wire, Wire]>();
  // In LSSD the slaves are closed during every pulse, so nothing changes that a master reads.
  const isSimple =
    mode.lssd || (mode.clocks.size === 1 && !samplers.some(({ trailing }) => trailing));
  const changesBy = once(() => changeFinder(controls, mode));
  for (const source of isSimple ? [] : mode.clocks.keys()) {
    const changes = changesBy()(source);
    for (const { pin, clock, trailing } of samplers) {
      const when = changes[pin];
      if (clock === source) {
        if (trailing && when & (LEADING | UNLOCKING)) raceAt(pin).afterLeadingEdge = true;
        if (trailing && when & ~TRAILING) raceAt(pin).atSpeed = true;
        continue;
      }
      if (when & CLOCKED) raceAt(pin).launches.add(source);
      if (!(when & (trailing ? CLOCKED : LEADING))) continue;
      raceAt(pin).pulses.add(source);
      conflicts.set(String([clock, source].sort()), [clock, source]);
    }
  }
  for (const [pin, clock] of clocksAsData(controls, mode, samplers)) raceAt(pin).pulses.add(clock);
  return { pins, conflicts: [...conflicts.values()] };
}

/** The data pins of the scanned flip-flops, and the enable pins of their clock gates. */
function listSamplers(
  structure: CellStructure,
  { places, scanned, clocks }: CaptureMode,
): Sampler[] {
  const samplers: Sampler[] = [];
  const seenGates = new Set<Instance>();
  for (const { instance, next } of places.map((at) => structure.flipFlops[at])) {
    const path = scanned.get(instance);
    if (!path) continue;
    const clock = path.input;
    const trailing = isOnTrailingEdge(path, clocks.get(clock));
    for (const pin of pinsBehind(structure, next)) samplers.push({ pin, clock, trailing });
    for (const { nodes } of path.gates.filter((gate) => !seenGates.has(gate.instance))) {
      seenGates.add(nodes.instance);
      for (const pin of pinsBehind(structure, nodes.enable))
        // With no latch in the gate, its enable has to stay as it is until the pulse ends.
        samplers.push({ pin, clock, trailing: !nodes.instance.cell.storage });
    }
  }
  return samplers;
}

/** The input pins that a gate inside a cell reads. */
function pinsBehind(structure: CellStructure, inner: Node): Node[] {
  const wireCount = structure.cellNetlist.names.length;
  const pins: Node[] = [];
  const seen = new Set([inner]);
  for (const gate of seen) {
    const reads = inputsOf(structure, gate);
    if (reads[0] < wireCount) pins.push(gate);
    else for (const read of reads) seen.add(read);
  }
  return pins;
}

/**
 * Returns a function that says, by gate, when it may change because of a clock or of an input. Each
 * answer overwrites the one before.
 */
function changeFinder(controls: Controls, mode: CaptureMode): (clock: Wire) => Uint8Array {
  const { structure } = controls;
  const { faninStart, fanins } = structure;
  const isResetPath = new Uint8Array(structure.kinds.length);
  for (const gate of structure.resetPaths) isResetPath[gate] = 1;

  function spread(changes: Uint8Array, starts: readonly Node[], lockUps: Set<Node>): Uint8Array {
    structure.propagation().run(starts, (gate) => {
      if (isResetPath[gate]) return false;
      let when = changes[gate];
      for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++)
        when |= changes[fanins[pin]];
      if (when & LEADING && lockUps.size > 0 && lockUps.has(gate))
        when = (when & ~LEADING) | UNLOCKING;
      return changes[gate] !== (changes[gate] = when);
    });
    return changes;
  }

  const inputs = structure.inputs.filter((input) => !mode.ties.has(input));
  const byInputs = new Uint8Array(structure.kinds.length);
  for (const input of inputs) byInputs[input] = INPUT;
  spread(byInputs, inputs, new Set());
  const flipFlops = groupBy(
    mode.places.map((at) => structure.flipFlops[at]),
    ({ instance }) => mode.scanned.get(instance)?.input,
  );
  const changes = new Uint8Array(byInputs.length);
  return (clock) => {
    const isTrailing = (path?: ClockPath): boolean =>
      path?.input === clock && isOnTrailingEdge(path, mode.clocks.get(clock));
    changes.set(byInputs);
    const states = (flipFlops.get(clock) ?? []).map(({ instance, state }) => {
      changes[state] = isTrailing(mode.scanned.get(instance)) ? TRAILING : LEADING;
      return state;
    });
    const lockUps = new Set<Node>();
    for (const [gate, { enable }] of structure.latches)
      if (isTrailing(controls.pathTo(enable))) lockUps.add(gate);
    return spread(changes, states, lockUps);
  };
}

/** The pins at which a clock leaves its tree for logic that is captured, each with that clock. */
function clocksAsData(
  controls: Controls,
  { clocks }: CaptureMode,
  samplers: readonly Sampler[],
): [Node, Wire][] {
  const { structure } = controls;
  const { faninStart, fanins } = structure;
  const clockAt = (gate: Node): Wire | undefined => {
    const input = controls.pathTo(gate)?.input;
    return input !== undefined && clocks.has(input) ? input : undefined;
  };
  const latchEnables = [...structure.latches.values()]
    .filter(({ enable }) => clockAt(enable) !== undefined)
    .flatMap(({ enable }) => pinsBehind(structure, enable));
  // The search goes back from the samplers, through what a clock reaches.
  const isOpen = structure.reachedFrom(clocks.keys());
  for (const gate of latchEnables) isOpen[gate] = 0;
  const captured = new IntList();
  const capture = (gate: Node): void => {
    if (isOpen[gate]) captured.push(gate);
    isOpen[gate] = 0;
  };
  const sampled = new Set(samplers.map(({ pin }) => pin));
  for (const pin of sampled) capture(pin);
  const found: [Node, Wire][] = [];
  for (let at = 0; at < captured.length; at++) {
    const gate = captured.items[at];
    for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++) capture(fanins[pin]);
    const clock = clockAt(gate);
    const instance = clock === undefined ? undefined : structure.terminalOf(gate)?.instance;
    if (!instance || clock === undefined) continue;
    const passesItOn = instance.cell.pins.every(
      ({ direction }, pin) =>
        direction !== 'output' || instance.wires[pin] < 0 || clockAt(instance.wires[pin]) === clock,
    );
    if (sampled.has(gate) || !passesItOn) found.push([gate, clock]);
  }
  return found;
}
