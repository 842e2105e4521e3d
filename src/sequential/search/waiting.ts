import { gateOfLine } from '../../../encodings/graph.js';
import { type Machine, NO_STATE, sitesOf } from '../../../encodings/machine.js';
import type { Injection } from '../../../encodings/target.js';
import { type Sequence, type Vector, X } from '../../circuit/vector.js';
import { LANES, WORDS } from '../../simulation/lanes.js';
import type { Deadline } from '../../support/deadline.js';
import type { Random } from '../../support/random.js';
import { Bundle } from '../../simulation/cycles/bundle.js';
import { type Faulty, forEachBit } from '../../simulation/cycles/lane-machine.js';
import type { TestSequence } from '../../simulation/cycles/test-sequence.js';
import type { Workbench } from '../workbench.js';
import { Unrolling } from './unrolling.js';

const MOST_FREED = 3; // Flip-flops tried for a fault. More finds further timers, with less work each.
const LONGEST_WAIT = 4096; // In cycles. Longer sees slower counters out, but costs more in vain.
/** Cycles added to a wait. More lets faster counters come round too, but takes more simulation. */
const EXTRA_CYCLES = [0, 1, 2, 3];
const FLIP_ODDS = [2, 4, 8]; // One input in so many differs from the vector that a wait stands before.

/** A value that a test takes a flip-flop to have in one cycle. */
interface Assumption {
  readonly cycle: number;
  readonly value: number;
}

/** A vector to repeat before that cycle, until the flip-flop has the value. */
interface Wait extends Assumption {
  readonly vector: Vector;
}

/**
 * Tests that wait for a counter or a timer. Its value may be too many cycles away for any solver,
 * yet come by itself while the rest of the machine idles. So one flip-flop near the fault is
 * abstracted to a free input, and a short test is found for what remains. Simulation then repeats
 * a vector where the test needs that flip-flop, until it has the value, and goes on with the test.
 */
export class WaitingSearch {
  /** Does not count simulation. */
  work = 0;
  private readonly machine: Machine;

  constructor(
    private readonly bench: Workbench,
    private readonly current: TestSequence,
    private readonly faulty: Faulty,
    private readonly random: Random,
  ) {
    this.machine = current.lanes.machine;
  }

  async findTest(limit: number, deadline: Deadline): Promise<Sequence | undefined> {
    const { current, faulty, machine } = this;
    const states = [current.state, current.faultyState(faulty)] as const;
    for (const freed of flipFlopsNear(machine, faulty.fault)) {
      const unrolling = new Unrolling(
        this.bench,
        withFreeInput(machine, freed),
        faulty.fault,
        ...states,
      );
      const loose = await unrolling.findTest(limit / MOST_FREED, deadline);
      this.work += unrolling.work;
      if (!loose) continue;
      const assumptions = loose
        .map((cube, cycle) => ({ cycle, value: cube[machine.inputs.length] }))
        .filter(({ value }) => value !== X);
      const test = loose.map((cube) => cube.slice(0, -1));
      const mended = this.mend(test, freed, assumptions);
      if (mended) return mended;
    }
    return undefined;
  }

  private mend(cubes: Sequence, freed: number, assumptions: Assumption[]): Sequence | undefined {
    const { current, faulty, random } = this;
    const width = this.machine.inputs.length;
    const test = cubes.map((cube) => cube.map((bit) => (bit === X ? random.below(2) : bit)));
    // The faulty machine's value of the flip-flop was free too, so even this needs simulation.
    if (assumptions.length === 0) return new Bundle([test], width).shortestTest(current, faulty);
    const waits = Array.from({ length: LANES }, (): Wait => {
      const assumption = assumptions[random.below(assumptions.length)];
      const odds = FLIP_ODDS[random.below(FLIP_ODDS.length)];
      const vector = test[assumption.cycle].map((bit) => bit ^ Number(random.below(odds) === 0));
      return { ...assumption, vector };
    });
    const headOf = ({ cycle, vector }: Wait, length: number): Sequence => [
      ...test.slice(0, cycle),
      ...new Array<Vector>(length).fill(vector),
    ];
    const heads = waits.map((wait) => headOf(wait, LONGEST_WAIT));
    const lengths = [...this.lengthsOf(waits, new Bundle(heads, width), freed)];
    for (const extra of lengths.length > 0 ? EXTRA_CYCLES : []) {
      const mended = lengths.map(([wait, length]) => [
        ...headOf(wait, length + extra),
        ...test.slice(wait.cycle),
      ]);
      const found = new Bundle(mended, width).shortestTest(current, faulty);
      if (found) return found;
    }
    return undefined;
  }

  /** For each wait that ends: after how many cycles the fault-free machine has the value. */
  private lengthsOf(waits: Wait[], bundle: Bundle, freed: number): Map<Wait, number> {
    const { lanes } = this.current;
    const lengths = new Map<Wait, number>();
    const open = new Int32Array(WORDS).fill(-1);
    const look = (cycle: number): boolean => {
      open.forEach((bits, word) =>
        forEachBit(bits, word, (lane) => {
          const wait = waits[lane];
          if (cycle < wait.cycle || lanes.read(lanes.stateValue(freed), lane) !== wait.value)
            return;
          lengths.set(wait, cycle - wait.cycle);
          open[word] &= ~(1 << lane);
        }),
      );
      return lengths.size < waits.length;
    };
    bundle.run(this.current, [], () => {}, look);
    return lengths;
  }
}

/** The machine with one more input, the last, which stands in for the flip-flop's output. */
function withFreeInput(machine: Machine, state: number): Machine {
  const gate = machine.states[state];
  const inputs = Int32Array.of(...machine.inputs, gate);
  return { ...machine, inputs, stateOfGate: machine.stateOfGate.with(gate, NO_STATE) };
}

/** The flip-flops whose outputs are the fewest gates away from the fault, in any direction. */
function flipFlopsNear(machine: Machine, fault: Injection): number[] {
  const { graph, stateOfGate } = machine;
  const { faninStart, fanins, fanoutStart, fanouts } = graph;
  const met = new Set(sitesOf(machine, fault).map((site) => gateOfLine(graph, site)));
  const near: number[] = [];
  for (const gate of met) {
    if (gate < graph.sourceCount && stateOfGate[gate] !== NO_STATE) near.push(stateOfGate[gate]);
    if (near.length === MOST_FREED) break;
    for (const input of fanins.subarray(faninStart[gate], faninStart[gate + 1])) met.add(input);
    for (const reader of fanouts.subarray(fanoutStart[gate], fanoutStart[gate + 1]))
      met.add(reader);
  }
  return near;
}
