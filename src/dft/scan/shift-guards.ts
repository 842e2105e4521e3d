import { FALSE } from '../../../encodings/literals.js';
import type { CellNetlist } from '../../design/cell-netlist.js';
import type { Cell } from '../../design/cell.js';
import { Editor } from '../../design/editor.js';
import { LOW } from '../../design/logic.js';
import type { Wire } from '../../design/module.js';
import { contendedBuses } from '../../protocol/recognise/contention.js';
import type { Setup } from '../../protocol/recognise/setup.js';
import { BypassLogic } from '../bypasses.js';
import { Mapper } from '../mapper.js';

/**
 * Shifting passes through states that nobody chose. So while the scan enable is 1, each loop that
 * could oscillate is broken, and each bus that could have opposed drivers keeps only its first.
 * Returns nothing if there is no such loop or bus.
 */
export function guardShift(
  { structure, loops, shift }: Setup,
  enable: Wire,
  library: readonly Cell[],
): CellNetlist | undefined {
  const { copies } = shift.controls;
  const bypasses = new BypassLogic(structure);
  for (const cut of loops.cutsOfClosed(copies, true)) bypasses.give(cut, FALSE);
  for (const bus of contendedBuses(structure, copies)) {
    for (const { instance, pin } of structure.buses.get(bus)?.slice(1) ?? [])
      bypasses.settle(instance, instance.cell.pins[pin].released ?? LOW, 1);
  }
  if (bypasses.isEmpty) return undefined;
  const editor = new Editor(structure.cellNetlist);
  bypasses.apply(editor, new Mapper(editor, library), enable);
  return editor.result;
}
