// The tables that the sequential kernel reads. kernel/sequential.ts explains the records.
import {
  type Gate,
  gateOfLine,
  inversion,
  Kind,
  type Line,
  NO_PIN,
  pinOfLine,
  plainKind,
} from '../../../encodings/graph.js';
import type { Machine } from '../../../encodings/machine.js';
import { IntList } from '../../support/arrays.js';

export const VALUE_BYTES = 32;
const SWAP = 16;
const GATE_WORDS = 8;
const QUICK_OPERANDS = 4;
const IS_XOR = 1;
const IS_WIDE = 2;
const OUTPUT = -1;

/** The machine as ANDs and XORs whose operands and results may be inverted. */
export class Program {
  readonly gates: Int32Array;
  readonly operands = new IntList();
  readonly roles: Int32Array;
  /** After the gates come a slot for each source, one that stays X, and one that stays 0. */
  readonly zeroSlot: number;

  constructor(private readonly machine: Machine) {
    const { gateCount, sourceCount } = machine.graph;
    this.zeroSlot = gateCount + sourceCount + 1;
    this.gates = new Int32Array(GATE_WORDS * gateCount);
    for (let gate = 0; gate < gateCount; gate++) this.addGate(gate);
    this.roles = new Int32Array(gateCount);
    for (const output of machine.outputs) this.roles[output] = OUTPUT;
    machine.nextStates.forEach((gate, state) => (this.roles[gate] = state + 1));
  }

  /** Where the kernel forces the lanes of a stuck line, and the gate that it must then evaluate. */
  forceOf(line: Line, value: number): [address: number, gate: Gate] {
    const { graph } = this.machine;
    const gate = gateOfLine(graph, line);
    const pin = pinOfLine(graph, line);
    const rail = value ? 0 : SWAP;
    const [first, , result] = this.gates.subarray(GATE_WORDS * gate + QUICK_OPERANDS);
    if (pin === NO_PIN) return [result ^ rail, gate];
    const operand = first + pin - graph.faninStart[gate];
    const swap = this.operands.items[operand] & SWAP;
    return [VALUE_BYTES * (graph.gateCount + operand) + (rail ^ swap), gate];
  }

  private addGate(gate: Gate): void {
    const { gates, operands } = this;
    const kind = this.machine.graph.kinds[gate];
    const swap = plainKind(kind) === Kind.Or ? SWAP : 0;
    const first = operands.length;
    for (const slot of this.slotsRead(gate)) operands.push(VALUE_BYTES * slot + swap);
    const end = operands.length;
    const record = GATE_WORDS * gate;
    for (let at = 0; at < QUICK_OPERANDS; at++) {
      gates[record + at] = operands.items[Math.min(first + at, end - 1)];
    }
    const result = VALUE_BYTES * gate + (swap ^ (SWAP * inversion(kind)));
    const flags =
      plainKind(kind) === Kind.Xor ? IS_XOR : end - first > QUICK_OPERANDS ? IS_WIDE : 0;
    gates.set([first, end, result, flags], record + QUICK_OPERANDS);
  }

  private slotsRead(gate: Gate): Iterable<number> {
    const { gateCount, kinds, faninStart, fanins } = this.machine.graph;
    if (kinds[gate] === Kind.Source) return [gateCount + gate];
    if (kinds[gate] === Kind.Unknown) return [this.zeroSlot - 1];
    if (plainKind(kinds[gate]) === Kind.Zero) return [this.zeroSlot];
    return fanins.subarray(faninStart[gate], faninStart[gate + 1]);
  }
}
