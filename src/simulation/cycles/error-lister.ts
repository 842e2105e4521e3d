import type { Machine } from '../../../encodings/machine.js';
import { LANES, WORDS } from '../lanes.js';
import { LaneMachine } from './lane-machine.js';

// The kernel's record of an error, in words.
const ERROR = 12;
const GATE = 8;
const GROUP = 9;

/** Drops no fault, and tells at which outputs each differs in every cycle. */
export class ErrorLister extends LaneMachine {
  private readonly errors: number;
  private readonly outputOfGate: ReadonlyMap<number, number>;

  constructor(machine: Machine, faultCount: number) {
    const room = machine.outputs.length * Math.ceil(faultCount / LANES) + 1;
    super(machine, faultCount, 4 * ERROR * room);
    this.errors = this.kernel.listErrors(room) / 4;
    this.outputOfGate = new Map(
      Array.from(machine.outputs, (gate, output) => [this.program.gateOf[gate], output]),
    );
    this.refresh();
  }

  /** In the latest cycle, for the 32 faults from `first` on: those that give the opposite value, and X. */
  forEachError(
    visit: (output: number, first: number, wrong: number, doubtful: number) => void,
  ): void {
    const { words, errors } = this;
    const end = errors + ERROR * this.kernel.errorsListed();
    for (let error = errors; error < end; error += ERROR) {
      const output = this.outputOfGate.get(words[error + GATE]) as number;
      for (let word = 0; word < WORDS; word++) {
        const first = LANES * words[error + GROUP] + 32 * word;
        visit(output, first, words[error + word], words[error + WORDS + word]);
      }
    }
  }
}
