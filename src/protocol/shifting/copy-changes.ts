import { FanoutCone } from '../../../encodings/fanout-cone.js';
import {
  type Gate,
  gateOfLine,
  type GateGraph,
  NO_PIN,
  pinOfLine,
  controllingValue,
} from '../../../encodings/graph.js';
import type { Literal } from '../../../encodings/literals.js';
import { injectedLine, injectedValue, type Injection } from '../../../encodings/target.js';
import { constantCopy, copiesIn, copyOf, type Gates, itself } from '../recognise/copies.js';

const NO_CHANGES: ReadonlyMap<Gate, Literal> = new Map();

/** Finds what a stuck-at fault changes among some gates, each of which is a constant or a copy. */
export class CopyChanges {
  readonly good: Int32Array;
  private readonly faulty: Int32Array;
  /** 1 for the gates on which the watched ones depend. */
  private readonly matters: Uint8Array;
  /** Its own copy of the pins, so that one can be tied to the two constants after the last gate. */
  private readonly gates: Gates;
  private readonly cone: FanoutCone;

  constructor(
    private readonly graph: GateGraph,
    held: ReadonlyMap<Gate, number>,
    watched: Iterable<Gate>,
  ) {
    const good = (this.good = copiesIn(graph, held));
    const matters = (this.matters = new Uint8Array(graph.gateCount));
    for (const gate of watched) matters[gate] = 1;
    // A fault may reach the other gates too, so nothing is taken for granted about them.
    const faulty = (this.faulty = new Int32Array(graph.gateCount + 2));
    const { kinds, faninStart, fanins } = graph;
    for (let gate = graph.gateCount - 1; gate >= 0; gate--) {
      faulty[gate] = matters[gate] ? good[gate] : itself(gate);
      if (!matters[gate]) continue;
      const controlling = controllingValue(kinds[gate]);
      let isDecided = false;
      for (let pin = faninStart[gate]; controlling >= 0 && pin < faninStart[gate + 1]; pin++) {
        if (good[fanins[pin]] !== constantCopy(controlling)) continue;
        matters[fanins[pin]] = 1;
        isDecided = true;
      }
      for (let pin = faninStart[gate]; !isDecided && pin < faninStart[gate + 1]; pin++)
        matters[fanins[pin]] = 1;
    }
    this.cone = new FanoutCone({ ...graph, observed: matters });
    this.faulty.set([0, 1].map(constantCopy), graph.gateCount);
    this.gates = { ...graph, fanins: graph.fanins.slice() };
  }

  /** The gates that the fault changes, with what each then copies. */
  changesBy(fault: Injection): ReadonlyMap<Gate, Literal> {
    const { graph, faulty, good, matters, gates, cone } = this;
    const line = injectedLine(fault);
    const start = gateOfLine(graph, line);
    if (!matters[start]) return NO_CHANGES;
    const pin = pinOfLine(graph, line);
    if (pin !== NO_PIN) gates.fanins[pin] = graph.gateCount + injectedValue(fault);
    let copy = pin === NO_PIN ? constantCopy(injectedValue(fault)) : copyOf(gates, start, faulty);
    if (pin !== NO_PIN) gates.fanins[pin] = graph.fanins[pin];
    if (copy === good[start]) return NO_CHANGES;

    const changes = new Map<Gate, Literal>();
    cone.start(start);
    for (let gate; (gate = cone.next()) !== undefined;) {
      if (!matters[gate]) continue;
      if (gate !== start) copy = copyOf(gates, gate, faulty);
      if (copy === good[gate]) continue;
      changes.set(gate, (faulty[gate] = copy));
      cone.pass(gate);
    }
    for (const gate of changes.keys()) faulty[gate] = good[gate];
    return changes;
  }
}
