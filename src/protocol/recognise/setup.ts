import type { Tie } from '../../circuit/restrictions.js';
import type { Instance } from '../../design/cell-netlist.js';
import type { Wire } from '../../design/module.js';
import { findShift, heldScanEnable, isScan } from './enables.js';
import type { TestMode } from './test-mode.js';
import type { TracedClock } from './clock-paths.js';
import type { Controls } from './controls.js';
import { HoldSearch } from './holds.js';
import { LoopFinder } from './loops.js';
import type { Shift } from './shift.js';
import type { CellStructure } from './structure.js';

/** How a design of cells is held while it captures and while it shifts. */
export interface Setup {
  readonly structure: CellStructure;
  readonly loops: LoopFinder;
  readonly constraints: ReadonlyMap<Wire, number>;
  readonly capture: Controls;
  readonly shift: Shift;
  /** Whether the chains are there for testing, and are not just flip-flops in a row. */
  readonly hasScan: boolean;
  /** The steps that come before the first shift, each with the inputs that it changes. */
  readonly sequence: readonly ReadonlyMap<Wire, number>[];
}

export function findSetup(
  structure: CellStructure,
  constraints: ReadonlyMap<Wire, number>,
  outputs: readonly (Wire | undefined)[],
): Setup {
  const loops = new LoopFinder(structure);
  let capture = new HoldSearch(structure, loops, constraints).run();
  let shift = findShift(capture, outputs, constraints);
  // A scan enable that also turns resets off looks like a test mode, but no test may hold it.
  const enable = !structure.lssd && heldScanEnable(shift, capture, constraints);
  if (enable) {
    capture = new HoldSearch(structure, loops, constraints, new Map([enable])).run();
    shift = findShift(capture, outputs, constraints);
  }
  const hasScan = structure.lssd !== undefined || isScan(shift);
  return { structure, loops, constraints, capture, shift, hasScan, sequence: [] };
}

/** A test mode, with what the capture logic needs to know beyond it. */
export interface CaptureMode extends TestMode {
  readonly scanned: ReadonlyMap<Instance, TracedClock | undefined>;
  /** The scanned flip-flops, as the structure counts them. */
  readonly places: readonly number[];
  /** By clock that may pulse in a capture: its off-state. */
  readonly clocks: ReadonlyMap<Wire, number>;
}

/**
 * Under full scan, a design with chains has just their cells. Otherwise, and for a sequence, it has
 * every flip-flop that the inputs control.
 */
export function captureModeOf(setup: Setup, chainedOnly: boolean): CaptureMode {
  const { structure, capture, constraints } = setup;
  const shift = setup.hasScan ? setup.shift : undefined;
  const outside = new Set(shift?.outside);
  const scanned = new Map<Instance, TracedClock | undefined>();
  const unscanned = new Map<Instance, 'clock' | 'edge' | 'reset' | 'scan'>();
  const places: number[] = [];
  const clocks = new Map<Wire, number>();
  const restOf = ({ input }: TracedClock): number | undefined =>
    shift?.clocks.get(input)?.rest ?? capture.clocks.get(input);
  for (const [at, { instance }] of structure.flipFlops.entries()) {
    const isChained = shift !== undefined && !outside.has(at);
    const violation = isChained ? undefined : capture.violationAt(at);
    if (violation || (chainedOnly && shift && !isChained)) {
      unscanned.set(instance, violation ?? 'scan');
      continue;
    }
    // A cell of a chain can be loaded and read even if no clock makes it capture.
    const path = capture.paths[at];
    const rest = path && restOf(path);
    const fits = path && rest !== undefined && path.gates.every((one) => one.inputRest === rest);
    if (fits) clocks.set(path.input, rest);
    scanned.set(instance, fits ? path : undefined);
    places.push(at);
  }

  const ties = new Map<Wire, Tie>();
  for (const [input, value] of capture.held)
    ties.set(input, { value, cause: constraints.has(input) ? 'constraint' : 'test mode' });
  for (const [input, { rest }] of shift?.clocks ?? [])
    ties.set(input, { value: rest, cause: 'shift clock' });
  for (const [input, value] of clocks) ties.set(input, { value, cause: 'clock' });
  const { lssd } = structure;
  for (const [input, value] of lssd?.slaveClocks ?? [])
    ties.set(input, { value, cause: 'slave clock' });
  for (const [input, value] of lssd?.systemClocks ?? []) ties.set(input, { value, cause: 'clock' });
  return { ties, scanned, unscanned, places, clocks, lssd, kept: structure.kept };
}

/** The controls with every clock at its off-state too, as they are when the outputs are compared. */
export const atRest = ({ structure }: Setup, { ties }: TestMode): Int32Array =>
  structure.copiesUnder(new Map([...ties].map(([input, { value }]) => [input, value])));

/**
 * The same while a shift gives way to a capture. An input that is held at one value in each is left
 * free, so that whatever could glitch as it changes is no constant.
 */
export function whileSwitching({ structure, shift }: Setup, { ties }: TestMode): Int32Array {
  const { held } = shift.controls;
  const steady = [...ties].flatMap(([input, { value, cause }]) =>
    cause.endsWith('clock') || held.get(input) === value ? [[input, value] as const] : [],
  );
  return structure.copiesUnder(new Map(steady));
}
