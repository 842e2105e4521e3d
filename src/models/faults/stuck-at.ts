import type { GateGraph } from '../../../encodings/graph.js';
import {
  injectedLine,
  injectedValue,
  type Injection,
  injection,
  type Target,
  targetAt,
  type TargetList,
} from '../../../encodings/target.js';
import type { Design } from '../../circuit/compile.js';
import { indices } from '../../support/arrays.js';
import { InputError, type Place } from '../../support/errors.js';
import { suggest } from '../../support/suggest.js';
import { quote, quoteSome } from '../../support/wording.js';
import { type FaultLocation, locate } from '../parsed-fault.js';
import { LineNames } from './line-names.js';

/** A stuck-at fault is nothing but its injection. */
export type Fault = Injection;

export { listAllFaults } from './passes.js';

/** Each fault's one condition is the opposite value on its line. */
export function lowerFaults({ gateCount, fanins }: GateGraph, faults: Int32Array): TargetList {
  const conditions = new Int32Array(faults.length);
  // Spelt out, since in a short run the calls would take most of the time.
  for (let at = 0, { length } = faults; at < length; at++) {
    const fault = faults[at];
    const pin = (fault >> 1) - gateCount;
    conditions[at] = (pin < 0 ? fault : 2 * fanins[pin] + (fault & 1)) ^ 1;
  }
  return { injections: faults, conditions, conditionStart: indices(faults.length + 1) };
}

export function lowerFault(graph: GateGraph, fault: Fault): Target {
  return targetAt(lowerFaults(graph, Int32Array.of(fault)), 0);
}

/** Turns faults into names such as `a->y /1`, and back. */
export class FaultNames {
  private readonly lines: LineNames;

  constructor(private readonly design: Design) {
    this.lines = new LineNames(design);
  }

  nameOf(fault: Fault): string {
    return `${this.lines.nameOf(injectedLine(fault))} /${injectedValue(fault)}`;
  }

  locate(fault: Fault): FaultLocation {
    const line = injectedLine(fault);
    return locate(this.design, line, this.lines.nameOf(line));
  }

  parse(text: string, place?: Place): Fault {
    const name = text.trim();
    if (!/.\/[01]$/.test(name)) {
      const remedy = "Write a net or a branch, then /0 or /1, such as 'a /0' or 'a->y /1'.";
      throw new InputError(`${quote(name)} is not a stuck-at fault. ${remedy}`, place);
    }
    const lineName = name.slice(0, -2).trimEnd();
    const line = this.lines.find(lineName);
    if (line === undefined) throw new InputError(this.whyMissing(lineName), place);
    return injection(line, Number(name.at(-1)));
  }

  private whyMissing(lineName: string): string {
    const { netlist, gateOfNet } = this.design;
    const [stem, reader = ''] = lineName.split('->').map((part) => part.trim());
    const net = this.lines.netNamed(stem);
    if (net === undefined) {
      const nets = netlist.names.filter((_, other) => !netlist.inner.has(other));
      const known = [...nets, ...this.lines.pinNames()];
      const remedy = suggest(stem, known, "'faultproof faults' lists the names.");
      return `the circuit has no net${netlist.cells.size > 0 ? ' or pin' : ''} ${quote(stem)}. ${remedy}`;
    }
    const readers = this.lines.readersOf(gateOfNet[net]);
    const remedy = readers.length > 0 ? `It feeds ${quoteSome(readers)}.` : 'It feeds nothing.';
    return `${quote(stem)} has no branch into ${quote(reader)}. ${remedy}`;
  }
}
