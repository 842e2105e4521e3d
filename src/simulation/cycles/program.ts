// The tables that the kernel reads. kernel/gates.ts explains the records.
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
import { faultyStateCount, type Machine, sitesOf } from '../../../encodings/machine.js';
import { injectedValue, type Injection } from '../../../encodings/target.js';
import { groupByKey, IntList } from '../../support/arrays.js';

export const VALUE_BYTES = 32;
const SWAP = 16;
const GATE_WORDS = 8;
const QUICK_OPERANDS = 4;
const IS_XOR = 1;
const IS_WIDE = 2;
const OUTPUT = -1;
const GUARD = -2;
const LEFT_OUT = -1;

/** The address at which the kernel forces lanes, and the gate that it must then evaluate. */
export type OnForce = (address: number, gate: number) => void;

/**
 * The machine as ANDs and XORs whose operands and results may be inverted. Buffers and inverters,
 * which are half of most circuits, are left out: their readers take the value from before them.
 */
export class Program {
  readonly gateCount: number;
  /** After the gates come a slot for each source, one that stays X, and one that stays 0. */
  readonly zeroSlot: number;
  readonly gates: Int32Array;
  readonly operands = new IntList();
  /** By slot: the gates that read it. */
  readonly readers: { readonly start: Int32Array; readonly members: Int32Array };
  readonly roles: Int32Array;
  /** By gate of the machine: the program's, which every sink has. */
  readonly gateOf: Int32Array;

  constructor(private readonly machine: Machine) {
    const { gateCount, sourceCount, kinds, faninStart, fanins, sinks } = machine.graph;
    const gateOf = (this.gateOf = new Int32Array(gateCount).fill(LEFT_OUT));
    for (const sink of sinks) gateOf[sink] = 0;
    let count = 0;
    for (let gate = 0; gate < gateCount; gate++)
      if (gateOf[gate] === 0 || faninStart[gate + 1] - faninStart[gate] > 1) gateOf[gate] = count++;
    this.gateCount = count;
    this.zeroSlot = count + sourceCount + 1;
    this.gates = new Int32Array(GATE_WORDS * count);

    const addresses = new Int32Array(gateCount);
    const owners = new IntList();
    for (let gate = 0; gate < gateCount; gate++) {
      const [first, end] = [faninStart[gate], faninStart[gate + 1]];
      const only = first < end ? addresses[fanins[first]] : VALUE_BYTES * this.slotOfLeaf(gate);
      if (gateOf[gate] === LEFT_OUT) {
        addresses[gate] = only ^ (SWAP * inversion(kinds[gate]));
        continue;
      }
      addresses[gate] = VALUE_BYTES * gateOf[gate];
      const swap = plainKind(kinds[gate]) === Kind.Or ? SWAP : 0;
      this.operands.push(only ^ swap);
      for (let pin = first + 1; pin < end; pin++) this.operands.push(addresses[fanins[pin]] ^ swap);
      this.addRecord(gate, owners.length, swap);
      while (owners.length < this.operands.length) owners.push(gateOf[gate]);
    }
    const slots = this.operands.view().map((address) => Math.floor(address / VALUE_BYTES));
    const { start, members } = groupByKey(slots, this.zeroSlot + 1);
    this.readers = { start, members: members.map((operand) => owners.items[operand]) };
    this.roles = new Int32Array(count);
    for (const output of machine.outputs) this.roles[gateOf[output]] = OUTPUT;
    for (const at of machine.guards ?? []) this.roles[gateOf[machine.outputs[at]]] = GUARD;
    machine.nextStates
      .subarray(0, faultyStateCount(machine))
      .forEach((gate, state) => (this.roles[gateOf[gate]] = state + 1));
  }

  slotOfSource(source: Gate): number {
    return this.gateCount + source;
  }

  /** A fault on a gate that is left out holds each pin that reads through that gate. With `onPins`, so does any. */
  forEachForce(fault: Injection, onPins: boolean, visit: OnForce): void {
    const { graph } = this.machine;
    const { kinds, faninStart, fanins, fanoutStart, fanouts } = graph;
    const stuck = injectedValue(fault);
    const waiting = sitesOf(this.machine, fault).map((line: Line) => [
      gateOfLine(graph, line),
      pinOfLine(graph, line),
      stuck,
    ]);
    for (const [gate, pin, value] of waiting) {
      if (onPins && pin === NO_PIN && graph.observed[gate]) {
        waiting.push([gate, faninStart[gate], value ^ inversion(kinds[gate])]);
        continue;
      }
      if (this.gateOf[gate] !== LEFT_OUT && !(onPins && pin === NO_PIN)) {
        visit(this.addressOf(gate, pin) ^ (value ? 0 : SWAP), this.gateOf[gate]);
        continue;
      }
      const passed = pin === NO_PIN ? value : value ^ inversion(kinds[gate]);
      for (const reader of fanouts.subarray(fanoutStart[gate], fanoutStart[gate + 1])) {
        for (let at = faninStart[reader]; at < faninStart[reader + 1]; at++)
          if (fanins[at] === gate) waiting.push([reader, at, passed]);
      }
    }
  }

  /** Among the forced values: the lanes in which that line is held at 1. */
  private addressOf(gate: Gate, pin: number): number {
    const { kinds, faninStart } = this.machine.graph;
    if (pin === NO_PIN) return this.gates[GATE_WORDS * this.gateOf[gate] + QUICK_OPERANDS + 2];
    const operand =
      this.gates[GATE_WORDS * this.gateOf[gate] + QUICK_OPERANDS] + pin - faninStart[gate];
    return (
      VALUE_BYTES * (this.gateCount + operand) + (plainKind(kinds[gate]) === Kind.Or ? SWAP : 0)
    );
  }

  private addRecord(gate: Gate, first: number, swap: number): void {
    const { gates, operands } = this;
    const kind = this.machine.graph.kinds[gate];
    const [end, record] = [operands.length, GATE_WORDS * this.gateOf[gate]];
    for (let at = 0; at < QUICK_OPERANDS; at++)
      gates[record + at] = operands.items[Math.min(first + at, end - 1)];
    const isXor = plainKind(kind) === Kind.Xor;
    const isWide = isXor ? end - first !== 2 : end - first > QUICK_OPERANDS;
    gates[record + QUICK_OPERANDS] = first;
    gates[record + QUICK_OPERANDS + 1] = end;
    gates[record + QUICK_OPERANDS + 2] =
      VALUE_BYTES * this.gateOf[gate] + (swap ^ (SWAP * inversion(kind)));
    gates[record + QUICK_OPERANDS + 3] = (isXor ? IS_XOR : 0) | (isWide ? IS_WIDE : 0);
  }

  private slotOfLeaf(gate: Gate): number {
    const kind = this.machine.graph.kinds[gate];
    if (kind === Kind.Source) return this.slotOfSource(gate);
    return kind === Kind.Unknown ? this.zeroSlot - 1 : this.zeroSlot;
  }
}
