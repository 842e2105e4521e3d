import { isConstant, TRUE } from '../../../encodings/literals.js';
import { labelOf, type Terminal } from '../../design/cell-netlist.js';
import { asMultiplexer, asScanCell, pinsTowards } from '../../design/cell.js';
import { UNKNOWN } from '../../design/logic.js';
import { NO_WIRE, type Wire } from '../../design/module.js';
import type { ScanSegment } from '../../formats/scandef.js';
import { rootOf } from '../../protocol/recognise/copies.js';
import type { Setup } from '../../protocol/recognise/setup.js';
import { InputError } from '../../support/errors.js';
import { quote } from '../../support/wording.js';

/**
 * Cuts the chains into the runs of cells that may be put in any order: those on one edge of one clock
 * tree, with nothing between them. A run's last cell stays last, since a lock-up latch or a compactor
 * may read it.
 */
export function findSegments({ structure, shift }: Setup): ScanSegment[] {
  const { cellNetlist, connections, flipFlops, inputs } = structure;
  const { copies, paths } = shift.controls;
  const free = structure.copiesUnder(new Map());
  const enables = new Set([...shift.enables.keys()].map((at) => inputs[at]));
  const driverOf = (wire: Wire): Terminal | undefined => connections.drivers[wire]?.[0];
  const wireOf = ({ instance, pin }: Terminal): Wire => instance.wires[pin];

  /** The pins through which a bit enters the flip-flop, from the cell that the scan enable switches. */
  function wayInto(place: number): Terminal[] {
    const source = rootOf(copies[flipFlops[place].next]);
    const way: Terminal[] = [];
    for (let { instance } = flipFlops[place]; ;) {
      const { cell, wires } = instance;
      const pins = pinsTowards(cell, 'input').filter((at) => wires[at] !== NO_WIRE);
      // In a shift register both inputs of a multiplexer have the same bit.
      const selector =
        asScanCell(cell) ??
        asMultiplexer(cell.pins[pinsTowards(cell, 'output')[0]].logic ?? UNKNOWN);
      const select = selector && copies[wires[selector.select]];
      const pin =
        selector && isConstant(select as number)
          ? selector[select === TRUE ? 'whenHigh' : 'whenLow']
          : pins.find((at) => rootOf(copies[wires[at]]) === source);
      if (pin === undefined || cell.origin === 'built-in')
        throw new InputError(
          `a ScanDEF names the pins of library cells, and ${quote(labelOf(cellNetlist, instance))} has none for its chain. Map the design to a library, and give that with --lib.`,
        );
      way.unshift({ instance, pin });
      const driver = driverOf(wires[pin]);
      const isSwitched = pins.some((at) => enables.has(rootOf(free[wires[at]])));
      if (isSwitched || !driver || driver.instance.cell.storage) return way;
      instance = driver.instance;
    }
  }

  const partitions = new Map<number, string>();
  /** Clock gates are taken to be balanced with their tree, and the multiplexers of a test mode not. */
  function partitionOf(place: number): string {
    const { clock, next } = flipFlops[place];
    const edge = free[paths[place]?.gates[0]?.nodes.clock ?? clock ?? next];
    const key = 2 * edge + Number(paths[place]?.inverted ?? 0);
    if (!partitions.has(key)) partitions.set(key, `domain_${partitions.size + 1}`);
    return partitions.get(key) as string;
  }

  return shift.chains.flatMap(({ cells }, chain) => {
    const runs: { partition: string; ways: Terminal[][] }[] = [];
    for (const { flipFlop } of cells) {
      const [way, partition, run] = [wayInto(flipFlop), partitionOf(flipFlop), runs.at(-1)];
      const isNext = driverOf(wireOf(way[0]))?.instance === run?.ways.at(-1)?.at(-1)?.instance;
      if (isNext && run?.partition === partition) run.ways.push(way);
      else runs.push({ partition, ways: [way] });
    }
    return runs.map(({ partition, ways }, run) => ({
      name: `chain_${chain + 1}${runs.length > 1 ? `_part_${run + 1}` : ''}`,
      partition,
      start: driverOf(wireOf(ways[0][0])) ?? cellNetlist.names[wireOf(ways[0][0])],
      cells: ways.slice(0, -1).map((way, at) =>
        way.map((entry, step) => ({
          ...entry,
          output: (driverOf(wireOf(way[step + 1] ?? ways[at + 1][0])) as Terminal).pin,
        })),
      ),
      stop: ways[ways.length - 1][0],
    }));
  });
}
