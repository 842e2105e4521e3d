import { type Instance, labelOf } from '../../design/cell-netlist.js';
import { isBlackBox, pinsTowards } from '../../design/cell.js';
import { NO_WIRE, type Wire } from '../../design/module.js';
import { groupBy } from '../../support/arrays.js';
import type { CellProtocol } from '../recognise/cell-protocol.js';
import { costEstimator } from './cost.js';

export interface BlackBoxCost {
  readonly cell: string;
  /** One instance, or all of a cell that has many. */
  readonly instances: readonly string[];
  /** The percentage of the faults on pins that it keeps from a test, at least. */
  readonly percent: number;
}

/** Each estimate is a pass over the design. */
const MOST_INSTANCES_APART = 16;

/** What each black box costs, since its inputs are not seen and its outputs are X. The dearest is first. */
export function blackBoxCosts({
  setup: { structure, capture },
  ports,
}: CellProtocol): BlackBoxCost[] {
  const { cellNetlist } = structure;
  const boxes = cellNetlist.instances.flatMap((instance, place) => {
    if (!isBlackBox(instance.cell)) return [];
    const inputs = connected(instance, 'input').map((pin) => structure.pinGate(place, pin));
    const outputs = connected(instance, 'output').map((pin) => instance.wires[pin]);
    return inputs.length + outputs.length > 0 ? { instance, inputs, outputs } : [];
  });
  if (boxes.length === 0) return [];
  const costOf = costEstimator(structure, [
    ...ports.outputs,
    ...boxes.flatMap(({ inputs }) => inputs as Wire[]),
  ]);
  const { held } = capture;
  const ofHolding = costOf({ held });
  return [...groupBy(boxes, ({ instance }) => instance.cell.name)]
    .flatMap(([cell, alike]) =>
      (alike.length > MOST_INSTANCES_APART ? [alike] : alike.map((one) => [one])).map((some) => {
        const hidden = some.flatMap(({ inputs }) => inputs);
        const unknown = some.flatMap(({ outputs }) => outputs);
        return {
          cell,
          instances: some.map(({ instance }) => labelOf(cellNetlist, instance)),
          percent: Math.floor(10 * (costOf({ held, hidden, unknown }) - ofHolding)) / 10,
        };
      }),
    )
    .sort((a, b) => b.percent - a.percent);
}

const connected = ({ cell, wires }: Instance, direction: 'input' | 'output'): number[] =>
  pinsTowards(cell, direction).filter((pin) => wires[pin] !== NO_WIRE);
