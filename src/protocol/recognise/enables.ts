// Which inputs a shift may set against a constraint, and which chains are there for testing.
import { isConstant } from '../../../encodings/literals.js';
import type { Instance } from '../../design/cell-netlist.js';
import { asScanCell } from '../../design/cell.js';
import type { Wire } from '../../design/module.js';
import { insertedNet } from '../checks/test-inputs.js';
import { Controls } from './controls.js';
import { rootOf } from './copies.js';
import { traceLssdShift } from './lssd/shift.js';
import { type EnableLimits, type Shift, traceShift } from './shift.js';
import type { FlipFlopNodes } from './structure.js';

type Held = ReadonlyMap<Wire, number>;
type Outputs = readonly (Wire | undefined)[];

/** Beside flip-flops in no chain, fewer multiplexed ones are taken for a shift register with a load. */
const FEWEST_CELLS_OF_PARTIAL_SCAN = 32;

/** The chains that shift with the capture's holds, but for those on `scanInputs`. */
export function traceUnder(
  capture: Controls,
  outputs: Outputs,
  scanInputs: readonly Wire[] = [],
  limits: EnableLimits = {},
): Shift {
  const { structure, held } = capture;
  const kept = new Map([...held].filter(([input]) => !scanInputs.includes(input)));
  const controls = kept.size < held.size ? new Controls(structure, kept) : capture;
  return structure.lssd
    ? traceLssdShift(structure.lssd, controls, outputs, limits)
    : traceShift(controls, outputs, limits);
}

/** A constraint on a scan input or a scan enable holds in captures only, and any other throughout. */
export function findShift(capture: Controls, outputs: Outputs, constraints: Held): Shift {
  const { inputs } = capture.structure;
  let shift = traceUnder(capture, outputs);
  let scanInputs: Wire[] = [];
  if (shift.outside.length > 0 && constraints.size > 0) {
    const { chains } = traceUnder(capture, outputs, [...constraints.keys()]);
    const held = chains.map(({ input }) => inputs[input]).filter((input) => constraints.has(input));
    const freed = held.length > 0 ? traceUnder(capture, outputs, held) : shift;
    if (freed.outside.length < shift.outside.length) [shift, scanInputs] = [freed, held];
  }
  const freest = shift;
  const barred: Wire[] = [];
  for (let modes; (modes = overriddenModes(shift, constraints)).length > 0;) {
    barred.push(...modes);
    shift = traceUnder(capture, outputs, scanInputs, { barred });
  }
  if (mayBeCompressed(shift, constraints)) {
    const compressed = findCompressedShift(capture, outputs, constraints);
    if (compressed && compressed.outside.length < shift.outside.length) return compressed;
  }
  const isLoss = shift.outside.length > freest.outside.length && isScan(freest);
  return isLoss ? { ...shift, barredBy: barred } : shift;
}

/** A netlist with no scan cell and no held input is spared that search. */
function mayBeCompressed({ outside, controls: { structure } }: Shift, constraints: Held): boolean {
  if (structure.lssd || outside.length === 0) return false;
  const samples = new Map(
    outside.map((at) => structure.flipFlops[at].instance).map((one) => [one.cell, one]),
  );
  return constraints.size > 0 || [...samples.values()].some(isScanCell);
}

/** The chains behind a decompressor, in the mode that the constraints select. */
function findCompressedShift(
  capture: Controls,
  outputs: Outputs,
  constraints: Held,
): Shift | undefined {
  const barred: Wire[] = [];
  for (;;) {
    const shift = traceUnder(capture, outputs, [], { barred, compressed: {} });
    const modes = overriddenModes(shift, constraints);
    if (modes.length === 0) return shift.compression && isScan(shift) ? shift : undefined;
    barred.push(...modes);
  }
}

/** The constrained inputs that the shift holds at the other value, though they are no scan enables. */
export const overriddenModes = (shift: Shift, constraints: Held): Wire[] =>
  [...constraints]
    .filter(([input, value]) => shift.controls.held.get(input) === 1 - value)
    .map(([input]) => input)
    .filter((input) => !isScanEnable(shift, input));

const cellsOf = ({ chains, controls }: Shift): FlipFlopNodes[] =>
  chains.flatMap(({ cells }) =>
    cells.map(({ flipFlop }) => controls.structure.flipFlops[flipFlop]),
  );

const flipped = (held: Held, input: Wire): Held =>
  new Map([...held, [input, 1 - (held.get(input) as number)]]);

/**
 * A scan enable switches the cells' data, or opens their clock gates. An input that switches data
 * only while another enable is on, and not the other way round, is a mode that arranges the chains.
 */
function isScanEnable(shift: Shift, input: Wire): boolean {
  const { structure, held, copies } = shift.controls;
  const cells = cellsOf(shift);
  const switchesData = (one: Wire, others: Held): boolean => {
    const [on, off] = [others, flipped(others, one)].map((all) => structure.copiesUnder(all));
    return cells.some(({ next }) => on[next] !== off[next]);
  };
  const isGatedBy = (other: Wire): boolean =>
    other !== input &&
    !switchesData(input, flipped(held, other)) &&
    switchesData(other, flipped(held, input));
  if (switchesData(input, held))
    return ![...shift.enables.keys()].some((at) => isGatedBy(structure.inputs[at]));
  const off = new Controls(structure, flipped(held, input));
  return (
    [...structure.clockGates.values()].some(
      ({ enable }) => off.copies[enable] !== copies[enable],
    ) &&
    shift.chains.every((chain) => chain.cells.every(({ flipFlop }) => !off.violationAt(flipFlop)))
  );
}

export const isScanCell = ({ cell }: Instance): boolean =>
  cell.origin === 'library' && asScanCell(cell) !== undefined;

/**
 * Small circuits often shift by accident. So it takes scan cells, or else an enable that gives most
 * cells other data, and does not just clear them or make them keep their values.
 */
export function isScan(shift: Shift): boolean {
  const { controls, outside, enables } = shift;
  const { structure, held, copies } = controls;
  const { flipFlops, inputs } = structure;
  const samples = new Map(flipFlops.map(({ instance }) => [instance.cell, instance]));
  const scanCells = new Set([...samples.values()].filter(isScanCell).map(({ cell }) => cell));
  const isOfScanCell = ({ instance }: FlipFlopNodes): boolean => scanCells.has(instance.cell);
  const cells = cellsOf(shift);
  if (cells.length > 0 && outside.length > 0 && hasInsertedEnable(shift)) return true;
  // With more plain flip-flops outside than cells inside, full scan is still to be inserted.
  const plain = outside.filter((at) => !controls.violationAt(at) && !isOfScanCell(flipFlops[at]));
  if (cells.filter(isOfScanCell).length >= Math.max(1, plain.length)) return true;
  const fewest = plain.length > 0 ? Math.max(plain.length, FEWEST_CELLS_OF_PARTIAL_SCAN) : 1;
  if (cells.length < fewest) return false;
  return [...enables.keys()].some((enable) => {
    const off = structure.copiesUnder(flipped(held, inputs[enable]));
    const switched = cells.filter(
      ({ next, state }) =>
        !isConstant(off[next]) && ![rootOf(copies[next]), state].includes(rootOf(off[next])),
    );
    return 2 * switched.length > cells.length;
  });
}

/** A few cells beside many that were kept out look like any shift register, but for this net's name. */
function hasInsertedEnable({ controls, enables }: Shift): boolean {
  const { structure, copies } = controls;
  const wire = insertedNet(structure.cellNetlist, 'scan_enable');
  return enables.size > 0 && wire >= 0 && isConstant(copies[wire]);
}

/** The hold without which the most cells lose their link, where the chains need no other enable. */
export function heldScanEnable(
  shift: Shift,
  { held }: Controls,
  constraints: Held,
): [Wire, number] | undefined {
  const { enables, controls } = shift;
  if (enables.size > 0) return undefined;
  const cells = cellsOf(shift);
  let [enable, mostLost]: [[Wire, number] | undefined, number] = [undefined, 0];
  for (const [input, value] of held) {
    if (constraints.has(input)) continue;
    const copies = controls.structure.copiesUnder(flipped(controls.held, input));
    const lost = cells.filter(({ next }) => copies[next] !== controls.copies[next]).length;
    if (lost > mostLost) [enable, mostLost] = [[input, value], lost];
  }
  return enable;
}
