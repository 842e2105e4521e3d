import { gateOfLine, type Line, pinLine, stemLine } from '../../../encodings/graph.js';
import { compile, type Design } from '../../circuit/compile.js';
import { type CellNetlist, connectionsOf, type Instance } from '../../design/cell-netlist.js';
import type { Cell } from '../../design/cell.js';
import { lower } from '../../protocol/lowering/lower.js';
import type { TestMode } from '../../protocol/recognise/test-mode.js';
import { Locator } from '../locator.js';
import type { Boundary } from './boundary.js';
import { CellMatcher } from './matcher.js';
import { remap } from './remap.js';
import type { Removal, Trimmable } from './removal.js';

const NO_TEST_MODE: TestMode = { scanned: new Map(), unscanned: new Map(), ties: new Map() };

/**
 * The combinational cells of a design, to be trimmed. What the other cells drive is an input here,
 * and what they read is an output, so the result holds whatever the clocks and the test mode do.
 */
export class CellLogic implements Trimmable<CellLogic> {
  readonly design: Design;
  private readonly inside: CellNetlist;

  private constructor(
    /** The whole design. */
    readonly cellNetlist: CellNetlist,
    private readonly boundary: Boundary,
    private readonly matcher: CellMatcher,
  ) {
    const instances = cellNetlist.instances.filter((one) => !boundary.fixed.has(one));
    this.inside = { ...cellNetlist, instances: [...instances, ...boundary.inverters] };
    const ports = { ...boundary, twoWay: new Set<number>() };
    const { netlist } = lower(this.inside, connectionsOf(this.inside), ports, NO_TEST_MODE);
    this.design = compile(netlist);
  }

  static of(cellNetlist: CellNetlist, boundary: Boundary, library: readonly Cell[]): CellLogic {
    const used = cellNetlist.instances.map(({ cell }) => cell);
    return new CellLogic(cellNetlist, boundary, new CellMatcher(used, library));
  }

  without({ pins, gates }: Removal): CellLogic {
    const { design, boundary, matcher } = this;
    const { graph } = design;
    const locator = new Locator(design, this.inside);
    const tiedPins = new Map<Instance, Map<number, number>>();
    const tie = (line: Line, value: number, overrules: boolean): void => {
      for (const { instance, pin } of locator.readersOf(line)) {
        const own = tiedPins.get(instance) ?? new Map<number, number>();
        if (overrules || !own.has(pin)) tiedPins.set(instance, own.set(pin, value));
        // A flip-flop's own inverter cannot be tied, so its readers are.
        if (boundary.inverters.has(instance))
          tie(stemLine(gateOfLine(graph, line)), 1 - value, false);
      }
    };
    for (const [pin, value] of pins) tie(pinLine(graph, pin), value, true);
    const tiedWires = new Map(Array.from(gates, ([gate, value]) => [locator.wireOf(gate), value]));
    for (const {
      wires: [inverse],
    } of boundary.inverters)
      tiedWires.delete(inverse);
    const changed = remap(this.cellNetlist, boundary, { tiedPins, tiedWires }, matcher);
    return new CellLogic(changed, boundary, matcher);
  }
}
