import type { Fault } from '../../models/faults/stuck-at.js';
import type { Assembly } from '../../protocol/assemble.js';
import { findShiftFailure, type ShiftFailure } from '../../protocol/shifting/shift-faults.js';
import type { Scene } from '../drawing/scene.js';
import { sceneOfShift } from '../drawing/selection.js';

/** How the chain test fails with a fault that is detected by shifting. */
export interface FailedShift {
  /** The ends of the chain. */
  readonly scanIn: string;
  readonly scanOut: string;
  /** The last cell of the chain that the fault affects. Absent if that is the output itself. */
  readonly cell?: string;
  /** Its clock stops, it keeps its value, it takes a constant, or it takes wrong bits. */
  readonly effect: ShiftFailure['effect'];
}

export function explainShift(
  assembly: Assembly,
  fault: Fault,
): { shift: FailedShift; scene: Scene } | undefined {
  const { design } = assembly;
  const { names, inputs, outputs } = design.netlist;
  const scan = assembly.scan();
  const failure = findShiftFailure(design, scan, fault);
  if (!failure) return undefined;
  const { chain, place, effect, sink } = failure;
  const { input, output, cells } = scan.chains[chain];
  const shift = {
    scanIn: names[inputs[input]],
    scanOut: names[outputs[output].net],
    ...(place < cells.length && { cell: names[design.flipFlops[cells[place].flipFlop]] }),
    effect,
  };
  return { shift, scene: sceneOfShift(design, fault, sink) };
}
