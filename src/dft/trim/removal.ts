import {
  driverOfLine,
  type Gate,
  type GateGraph,
  Kind,
  NO_PIN,
  type Pin,
  pinLine,
  pinOfLine,
  plainKind,
} from '../../../encodings/graph.js';
import { injectedLine, injectedValue, injection } from '../../../encodings/target.js';
import { Effort } from '../../atpg/engines/engine.js';
import { MiterSearch, type SatSettings } from '../../atpg/engines/miter-search.js';
import type { Design } from '../../circuit/compile.js';
import { readerCount } from '../../circuit/lines.js';
import { type Fault, lowerFault } from '../../models/faults/stuck-at.js';

/** Faults that were made real: the pins that now read a constant, and the gates that are one. */
export interface Removal {
  readonly pins: ReadonlyMap<Pin, number>;
  readonly gates: ReadonlyMap<Gate, number>;
}

/** Logic that can be trimmed. Its inputs and outputs are the same after any removal. */
export interface Trimmable<Self> {
  readonly design: Design;
  /** With the constants propagated, and without what nothing reads. */
  without(removal: Removal): Self;
}

/** Whether making the fault real would leave less logic. */
export function isRemovable(design: Design, fault: Fault): boolean {
  const { graph } = design;
  const driver = driverOfLine(graph, injectedLine(fault));
  const pin = pinOfLine(graph, injectedLine(fault));
  // A branch into a sink is untestable only if its net is constant, and then so is the stem.
  if (pin !== NO_PIN && graph.observed[graph.pinOwners[pin]]) return false;
  return plainKind(graph.kinds[driver]) !== Kind.Zero && readerCount(design, driver) > 0;
}

/**
 * Makes untestable faults real, one at a time. Removing one can make another testable, so each is
 * proved again on the circuit as it then stands.
 *
 * That circuit is the compiled graph with some pins led to a constant. Its fanout lists go stale,
 * which only widens a miter by gates that cannot differ.
 */
export class Remover implements Removal {
  readonly pins = new Map<Pin, number>();
  readonly gates = new Map<Gate, number>();
  private readonly graph: GateGraph;
  private readonly search: MiterSearch;

  constructor(
    private readonly design: Design,
    settings: SatSettings,
  ) {
    const { graph } = design;
    const grown = (table: Int32Array): Int32Array =>
      Int32Array.from([...table, table[graph.gateCount], table[graph.gateCount]]);
    // The two constants come last; having no inputs, they need no place in the order.
    this.graph = {
      ...graph,
      gateCount: graph.gateCount + 2,
      kinds: Uint8Array.from([...graph.kinds, Kind.Zero, Kind.One]),
      observed: Uint8Array.from([...graph.observed, 0, 0]),
      faninStart: grown(graph.faninStart),
      fanoutStart: grown(graph.fanoutStart),
      fanins: graph.fanins.slice(),
    };
    this.search = new MiterSearch(this.graph, settings);
  }

  /** Returns whether the fault was still untestable, and is now real. */
  async tryRemoving(fault: Fault): Promise<boolean> {
    const { design, graph } = this;
    const line = injectedLine(fault);
    const driver = driverOfLine(design.graph, line);
    const branch = pinOfLine(design.graph, line);
    const pins = (branch === NO_PIN ? this.pinsReading(driver) : [branch]).filter(
      (pin) => graph.fanins[pin] === driver,
    );
    if (pins.length === 0) return false;
    const value = injectedValue(fault);
    const here = injection(branch === NO_PIN ? line : pinLine(graph, branch), value);
    const { verdict } = await this.search.find(lowerFault(graph, here), Effort.Utmost);
    if (verdict !== 'untestable') return false;

    for (const pin of pins) {
      graph.fanins[pin] = design.graph.gateCount + value;
      this.pins.set(pin, value);
    }
    if (branch === NO_PIN && driver >= graph.sourceCount) this.gates.set(driver, value);
    return true;
  }

  private pinsReading(driver: Gate): Pin[] {
    const { faninStart, fanoutStart, fanouts } = this.graph;
    const readers = new Set(fanouts.subarray(fanoutStart[driver], fanoutStart[driver + 1]));
    return [...readers].flatMap((reader) =>
      Array.from(
        { length: faninStart[reader + 1] - faninStart[reader] },
        (_, i) => faninStart[reader] + i,
      ),
    );
  }
}
