import { type CellNetlist, type Instance, labelOf } from '../../design/cell-netlist.js';
import { type Cell, pinsTowards } from '../../design/cell.js';
import { NO_WIRE } from '../../design/module.js';
import { type TestMode, UNSCANNED } from '../recognise/test-mode.js';

/** The scan rule checks tell of these kinds, with their causes. */
export const isRuleViolation = (kind: string): boolean => /^(flip-flop|latch)/.test(kind);

/** The names of what makes X, by kind. `closing` are the latches that no test holds open. */
export function listUnknowns(
  cellNetlist: CellNetlist,
  { unscanned }: TestMode,
  undriven: string[],
  closing: ReadonlySet<Instance>,
): Record<string, string[]> {
  const unknowns: Record<string, string[]> =
    undriven.length > 0 ? { 'net, that nothing drives': undriven } : {};
  const kinds = new Map<Cell, string | undefined>();
  for (const instance of cellNetlist.instances) {
    const { cell } = instance;
    if (!kinds.has(cell)) kinds.set(cell, unknownKindOf(cell));
    const violation = unscanned.get(instance);
    const kind = violation
      ? `flip-flop, ${UNSCANNED[violation]}`
      : closing.has(instance)
        ? 'latch'
        : (kinds.get(cell) ?? (hasOpenInput(instance) ? 'cell, with an open input' : undefined));
    if (kind) (unknowns[kind] ??= []).push(labelOf(cellNetlist, instance));
  }
  return unknowns;
}

const hasOpenInput = ({ cell, wires }: Instance): boolean =>
  wires.includes(NO_WIRE) &&
  pinsTowards(cell, 'input').some((pin) => wires[pin] === NO_WIRE) &&
  pinsTowards(cell, 'output').some((pin) => wires[pin] !== NO_WIRE);

function unknownKindOf(cell: Cell): string | undefined {
  const outputs = pinsTowards(cell, 'output');
  if (outputs.some((output) => !cell.pins[output].logic)) return 'black box';
  if (outputs.some((output) => cell.pins[output].released))
    return 'three-state driver, while off or opposed';
  return undefined;
}
