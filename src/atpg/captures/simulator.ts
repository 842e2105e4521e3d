import type { Injection } from '../../../encodings/target.js';
import type { Pattern } from '../../protocol/pattern/pattern.js';
import type { CaptureCycles } from '../../protocol/shifting/capture-cycles.js';
import { forEachBit, LaneMachine } from '../../simulation/cycles/lane-machine.js';
import { LANES, WORDS } from '../../simulation/lanes.js';

/** What the host does for a pattern, and for each fault in it, in the kernel's units. */
const [WORK_PER_PATTERN, WORK_PER_FAULT] = [20_000, 50];

/** Simulates one capture of several cycles at a time, with a fault in each lane. */
export class CaptureSimulator {
  /** The faults that some pattern has left in a flip-flop outside the chains. */
  readonly stored = new Set<Injection>();
  private readonly lanes: LaneMachine;
  private readonly isScanned: ReadonlySet<number>;

  constructor(
    private readonly chip: CaptureCycles,
    faultCount: number,
  ) {
    this.lanes = new LaneMachine(chip.machine, faultCount);
    this.isScanned = new Set(chip.scanned);
  }

  /** In the solver's units. */
  get work(): number {
    return this.lanes.cost;
  }

  /** The faults that show at an output in the last cycle, or in the chains after it. */
  detect(pattern: Pattern, faults: readonly Injection[]): Set<Injection> {
    const { lanes, chip } = this;
    const { state, cycles } = chip.captureOf(pattern);
    const shown = new Set<Injection>();
    const note = (group: number, lane: number, set = shown): void => {
      if (LANES * group + lane < faults.length) set.add(faults[LANES * group + lane]);
    };
    const faulty = faults.map((fault) => ({ fault, differences: [] }));
    lanes.load(state, faulty, false);
    lanes.hostWork += WORK_PER_PATTERN + WORK_PER_FAULT * faults.length;
    cycles.forEach((inputs, at) => {
      lanes.hide(at < cycles.length - 1 ? [...chip.machine.outputs.keys()] : []);
      lanes.setVector(inputs);
      lanes.step(note);
    });
    for (let group = 0; LANES * group < faults.length; group++)
      lanes.forEachDifference(group, (bit, value) => {
        const set = this.isScanned.has(bit) ? shown : this.stored;
        for (let word = 0; word < WORDS; word++)
          forEachBit(lanes.oppositeLanes(bit, value, word), word, (lane) => note(group, lane, set));
      });
    return shown;
  }

  /** Each cycle of the fault-free chip as a pattern of its own. */
  cyclesOf(pattern: Pattern): Pattern[] {
    const { lanes, chip } = this;
    const { state, cycles } = chip.captureOf(pattern);
    lanes.load(state, [], false);
    return cycles.map((inputs) => {
      const { stimulus } = chip.patternOf({ state: lanes.goodState(), cycles: [inputs] });
      lanes.setVector(inputs);
      lanes.step(() => {});
      return { stimulus };
    });
  }
}
