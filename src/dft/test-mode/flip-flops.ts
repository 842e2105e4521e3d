import { type Cell, pinsTowards } from '../../design/cell.js';
import type { Editor } from '../../design/editor.js';
import { clockedFlipFlop } from '../../design/from-netlist.js';
import { asLiteral, LOW, type PinLiteral, STATE } from '../../design/logic.js';
import type { Wire } from '../../design/module.js';
import { byArea, type Mapper } from '../mapper.js';

interface PlainFlipFlop {
  readonly cell: Cell;
  readonly data: PinLiteral;
  readonly clock: PinLiteral;
  readonly resets: readonly PinLiteral[];
  readonly output: number;
}

function asPlainFlipFlop(cell: Cell): PlainFlipFlop[] {
  const { storage, pins } = cell;
  if (storage?.kind !== 'flip-flop') return [];
  const [data, clock] = [storage.next, storage.clock ?? LOW].map(asLiteral);
  const resets = [storage.clear, storage.preset].flatMap((control) => asLiteral(control) ?? []);
  const output = pins.findIndex(
    ({ logic, released }) => logic?.op === 'pin' && logic.pin === STATE && !released,
  );
  return data && clock && output >= 0 && pinsTowards(cell, 'input').length === 2 + resets.length
    ? [{ cell, data, clock, resets, output }]
    : [];
}

/** Returns a function that adds the library's simplest flip-flop, which captures as `clock` rises. */
export function plainFlipFlops(
  editor: Editor,
  mapper: Mapper,
  library: readonly Cell[],
): (name: string, wires: Record<'data' | 'clock' | 'state', Wire>) => void {
  const extras = ({ resets, clock }: PlainFlipFlop): number =>
    resets.length + Number(clock.inverted);
  const [{ cell, data, clock, resets, output }] = [
    ...byArea(library)
      .flatMap(asPlainFlipFlop)
      .sort((a, b) => extras(a) - extras(b)),
    ...asPlainFlipFlop(clockedFlipFlop(false)),
  ];
  return (name, wires) => {
    editor.add(cell, cell.origin === 'built-in' ? '' : editor.freshName(name), [
      [data.pin, mapper.notIf(data.inverted, wires.data)],
      [clock.pin, mapper.notIf(clock.inverted, wires.clock)],
      ...resets.map(({ pin, inverted }) => [pin, mapper.constant(Number(inverted))] as const),
      [output, wires.state],
    ]);
  };
}
