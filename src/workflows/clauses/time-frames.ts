import type { Machine } from '../../../encodings/machine.js';
import { unroll } from '../../../encodings/time-frames.js';
import { DerivedGraph } from '../../circuit/derived-graph.js';
import { machineOf } from '../../protocol/capture/machine.js';
import { readState } from '../../protocol/pattern/scan-plan.js';
import { InputError } from '../../support/errors.js';
import { quote } from '../../support/wording.js';
import { assemblyOf, type Circuit } from '../circuit.js';
import { type CircuitCnf, EncodedGraph } from './circuit-cnf.js';

export interface TimeFrameOptions {
  /**
   * What the flip-flops hold in frame 0: `0`, `1` or `x` for each, in order of declaration, or one
   * of those for all. Without it they are free variables, which a solver may choose.
   */
  readonly resetState?: string;
}

/** Clauses are plain arrays, so more would risk running out of Node's default heap. */
const MOST_GATES = 2_000_000;

/**
 * The fault-free circuit over several clock cycles, with no scan. Each frame has inputs of its
 * own, and its flip-flops hold what they captured in the frame before.
 * @throws InputError
 */
export function encodeTimeFrames(
  circuit: Circuit,
  frames: number,
  options: TimeFrameOptions = {},
): CircuitCnf {
  const { resetState } = options;
  // A frame is one capture, so that each net has one value in it.
  const { design } = assemblyOf(circuit).forSequences('partial');
  const machine = machineOf(
    design,
    undefined,
    readState(resetState ?? 'x', design.flipFlops.length),
  );
  checkFrames(machine, frames, options);
  const derived = new DerivedGraph();
  const initial = resetState === undefined ? undefined : machine.initial;
  const drafts = unroll(machine, frames, derived.add, initial);
  const { graph, gateOfDraft } = derived.build([]);
  const sorted = drafts.map((frame) => frame.map((draft) => gateOfDraft[draft]));
  return new EncodedGraph(design, graph, sorted).cnf();
}

/** @internal */
export function checkFrames(machine: Machine, frames: number, options: TimeFrameOptions): void {
  const unknown = Object.keys(options).find((name) => name !== 'resetState');
  if (unknown !== undefined)
    throw new InputError(`there is no option ${quote(unknown)}. Use resetState.`);
  const most = Math.max(1, Math.floor(MOST_GATES / machine.graph.gateCount));
  if (!Number.isInteger(frames) || frames < 1 || frames > most) {
    const wanted = `a whole number from 1 to ${most} for this circuit`;
    throw new InputError(`frames takes ${wanted}, not ${quote(String(frames))}.`);
  }
}
