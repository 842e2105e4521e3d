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
import {
  constantCopy,
  copiesIn,
  copyOf,
  type Gates,
  inputsOf,
  itself,
} from '../recognise/copies.js';

const NO_CHANGES: ReadonlyMap<Gate, Literal> = new Map();

/** Finds what a stuck-at fault changes among some gates, each of which is a constant or a copy. */
export class CopyChanges {
  readonly good: Int32Array;
  private readonly faulty: Int32Array;
  /** 1 for the gates on which the watched ones depend. */
  private readonly matters: Uint8Array;
  /** Its own copy of the pins, so that one can be tied to the two constants after the last gate. */
  private readonly gates: Gates;

  constructor(
    private readonly graph: GateGraph,
    held: ReadonlyMap<Gate, number>,
    watched: Iterable<Gate>,
  ) {
    const good = (this.good = copiesIn(graph, held));
    const matters = (this.matters = new Uint8Array(graph.gateCount));
    for (const gate of watched) matters[gate] = 1;
    for (let gate = graph.gateCount - 1; gate >= 0; gate--) {
      if (!matters[gate]) continue;
      const inputs = inputsOf(graph, gate);
      const controlling = controllingValue(graph.kinds[gate]);
      const deciding =
        controlling < 0 ? [] : inputs.filter((one) => good[one] === constantCopy(controlling));
      for (const input of deciding.length > 0 ? deciding : inputs) matters[input] = 1;
    }
    // A fault may reach the other gates too, so nothing is taken for granted about them.
    this.faulty = new Int32Array(graph.gateCount + 2);
    this.faulty.set(good.map((copy, gate) => (matters[gate] ? copy : itself(gate))));
    this.faulty.set([0, 1].map(constantCopy), graph.gateCount);
    this.gates = { ...graph, fanins: graph.fanins.slice() };
  }

  /** The gates that the fault changes, with what each then copies. */
  changesBy(fault: Injection): ReadonlyMap<Gate, Literal> {
    const { graph, faulty, good, matters, gates } = this;
    const [line, value] = [injectedLine(fault), injectedValue(fault)];
    const [start, pin] = [gateOfLine(graph, line), pinOfLine(graph, line)];
    if (!matters[start]) return NO_CHANGES;
    const changes = new Map<Gate, Literal>();
    const reached = new Set([start]);
    for (const gate of reached) {
      for (let at = graph.fanoutStart[gate]; at < graph.fanoutStart[gate + 1]; at++)
        if (matters[graph.fanouts[at]]) reached.add(graph.fanouts[at]);
    }
    if (pin !== NO_PIN) gates.fanins[pin] = graph.gateCount + value;
    for (const gate of Int32Array.from(reached).sort()) {
      faulty[gate] =
        gate === start && pin === NO_PIN ? constantCopy(value) : copyOf(gates, gate, faulty);
      if (faulty[gate] !== good[gate]) changes.set(gate, faulty[gate]);
    }
    if (pin !== NO_PIN) gates.fanins[pin] = graph.fanins[pin];
    for (const gate of changes.keys()) faulty[gate] = good[gate];
    return changes;
  }
}
