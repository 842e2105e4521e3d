import type { Machine } from '../../../encodings/machine.js';
import type { Injection } from '../../../encodings/target.js';
import { compiled, growingMemory } from '../../support/webassembly.js';
import { WORDS } from '../lanes.js';
import { sequential } from '../sequential-binary.generated.js';
import { Program } from './program.js';

// The kernel's records, in words.
export const VALUE = 2 * WORDS;
const FORCE = 8;

/** An upper bound. */
const BYTES_PER_GATE = 650;

/**
 * The kernel with one machine loaded. A value is at an index into `words`: the lanes that are surely
 * 1, then those that are surely 0.
 */
export class CycleKernel {
  words: Int32Array = new Int32Array(0);
  protected readonly kernel: Record<string, (...numbers: number[]) => number>;
  protected readonly program: Program;
  protected readonly roles: number;
  private readonly memory: WebAssembly.Memory;
  private readonly good: number;

  /** `faultBytes` is what the faulty machines may need. */
  constructor(
    readonly machine: Machine,
    faultBytes: number,
  ) {
    const memory = (this.memory = growingMemory(
      BYTES_PER_GATE * machine.graph.gateCount + faultBytes,
    ));
    const { exports } = new WebAssembly.Instance(compiled(sequential), { env: { memory } });
    const kernel = (this.kernel = exports as CycleKernel['kernel']);
    const copy = (table: Int32Array): number => this.copy(table);
    const { graph, states, nextStates } = machine;
    const program = (this.program = new Program(machine));
    const { gateCount, gates, gateOf, operands, readers, roles, zeroSlot } = program;
    kernel.setGates(
      gateCount,
      ...[gates, operands.view(), readers.start, readers.members].map(copy),
    );
    this.roles = copy(roles) / 4;
    const ports = [
      states.map((source) => program.slotOfSource(source)),
      ...[nextStates, graph.sinks].map((sinks) => sinks.map((sink) => gateOf[sink])),
    ];
    kernel.setPorts(states.length, graph.sinks.length, ...ports.map(copy), 4 * this.roles);
    const { legal, alarm } = machine.rules ?? {};
    kernel.setRules(...[legal, alarm].map((rule) => (rule === undefined ? -1 : gateOf[rule])));
    this.good = kernel.setSlots(zeroSlot + 1, operands.length) / 4;
    this.refresh();
    this.fill(this.good + VALUE * zeroSlot, 0);
  }

  /** The caller vouches that no value is X until it says otherwise. */
  setHasNoX(hasNoX: boolean): void {
    this.kernel.setHasNoX(Number(hasNoX));
  }

  stateValue(state: number): number {
    return this.sourceValue(this.machine.states[state]);
  }

  protected sourceValue(source: number): number {
    return this.good + VALUE * this.program.slotOfSource(source);
  }

  protected sinkValue(sink: number): number {
    return this.good + VALUE * this.program.gateOf[sink];
  }

  /** `mark` sets the fault's lanes in a set. Returns the new count of forces. */
  protected addForces(
    fault: Injection,
    first: number,
    mark: (lanes: number) => void,
    onPins = false,
  ): number {
    let count = first;
    this.program.forEachForce(fault, onPins, (address, gate) => {
      const force = this.kernel.reserveForces(count + 1) / 4 + FORCE * count++;
      const words = this.refresh().fill(0, force, force + FORCE);
      words[force + WORDS] = address;
      words[force + WORDS + 1] = gate;
      mark(force);
    });
    return count;
  }

  /** For a force of a transition fault: what its pin was at the last clock edge. A view of the kernel's memory. */
  lastEdgeOf(force: number): Int32Array {
    const at = this.kernel.reserveForces(0) / 4 + FORCE * force + WORDS + 2;
    return this.words.subarray(at, at + 1);
  }

  protected fill(at: number, value: number): void {
    const { words } = this;
    for (let word = at; word < at + WORDS; word++) {
      words[word] = value === 1 ? -1 : 0;
      words[word + WORDS] = value === 0 ? -1 : 0;
    }
  }

  /** Returns the address of the copy. */
  protected copy(table: Int32Array): number {
    const address = this.kernel.allocate(table.byteLength);
    this.refresh().set(table, address / 4);
    return address;
  }

  /** Growing the memory empties its views. */
  protected refresh(): Int32Array {
    if (this.words.length === 0) this.words = new Int32Array(this.memory.buffer);
    return this.words;
  }
}
