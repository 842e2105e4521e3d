// What a set-up sequence leaves in the chip, and which of those bits no test then changes.
import { FALSE, isConstant, TRUE } from '../../../encodings/literals.js';
import { X } from '../../circuit/vector.js';
import type { Instance } from '../../design/cell-netlist.js';
import type { Wire } from '../../design/module.js';
import { stateAfter } from '../../machine/grade.js';
import { Player } from '../../machine/player.js';
import { NO_PINS, pinValue, type WaveformStep, Z } from '../../machine/waveform.js';
import { compileChip, storedBitsOf } from '../assemble-chip.js';
import { constantCopy, rootOf } from '../recognise/copies.js';
import type { PortWires } from '../recognise/ports.js';
import type { CellStructure, Node } from '../recognise/structure.js';
import type { Declaration } from './declaration.js';

type Held = ReadonlyMap<Wire, number>;

/** By cell: its bit once the sequence has been played from an unknown state, if that is known. */
function play(
  structure: CellStructure,
  ports: PortWires,
  declared: Declaration<Wire>,
  held: Held,
): Map<Instance, number> {
  const { sequence, offStates, shift } = declared;
  const { inputs, twoWay } = ports;
  const clocks = new Map(Array.from(offStates, ([clock, rest]) => [inputs.indexOf(clock), rest]));
  const player = new Player(compileChip(structure, ports, held).design, clocks);
  const stepTo = (levels: Held): WaveformStep => ({
    changes: inputs.map((wire, at) => pinValue(at, levels.get(wire) ?? (twoWay.has(wire) ? Z : X))),
    compares: NO_PINS,
  });
  let levels = offStates;
  const steps = sequence.map((changes) => stepTo((levels = new Map([...levels, ...changes]))));
  steps.push(stepTo(new Map([...offStates, ...held, ...(shift?.held ?? [])])));
  const state = stateAfter(player, steps);
  return new Map(
    storedBitsOf(structure).flatMap((cell, at) => (state[at] === X ? [] : [[cell, state[at]]])),
  );
}

/**
 * The largest set of those bits that keep each other as they are, whatever the other bits and the
 * clocks do. Only the inputs that have one value in both captures and shifts count as held.
 */
export function findKeptBits(
  structure: CellStructure,
  ports: PortWires,
  declared: Declaration<Wire>,
  held: Held,
): Map<Instance, number> {
  const { sequence, shift } = declared;
  if (sequence.length === 0) return new Map();
  const kept = play(structure, ports, declared, held);
  const steady = [...held].filter(
    ([input, value]) => shift?.held.get(input) !== 1 - value && !shift?.inputs.includes(input),
  );
  const latches = [...structure.latches.values()];
  for (let before = Infinity; kept.size < before;) {
    before = kept.size;
    const states = [...structure.flipFlops, ...latches].flatMap(({ instance, state }) =>
      kept.has(instance) ? [[state as Wire, kept.get(instance) as number] as const] : [],
    );
    const copies = structure.copiesUnder(new Map([...steady, ...states]));
    const isStopped = (clock: Node): boolean => {
      const gate = structure.clockGates.get(rootOf(copies[clock]));
      return isConstant(copies[clock]) || (gate !== undefined && copies[gate.enable] === FALSE);
    };
    const takes = (data: Node, cell: Instance): boolean =>
      copies[data] === constantCopy(kept.get(cell) ?? 0);
    const staying = new Set(
      [
        ...structure.flipFlops.filter(({ instance, next, clock = next, resets }) => {
          const [keeping, changing] = kept.get(instance) ? resets.toReversed() : resets;
          return (
            copies[changing] === FALSE &&
            (copies[keeping] === TRUE || isStopped(clock) || takes(next, instance))
          );
        }),
        ...latches.filter(
          ({ instance, enable, data }) => copies[enable] === FALSE || takes(data, instance),
        ),
      ].map(({ instance }) => instance),
    );
    for (const cell of kept.keys()) if (!staying.has(cell)) kept.delete(cell);
  }
  return kept;
}
