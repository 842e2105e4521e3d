import type { Assembly } from '../assemble.js';
import type { Test } from '../pattern/pattern.js';
import { chainsThrough, scanPinsOf } from '../recognise/scan-chains.js';
import { chainTests, shiftsOf } from './chain-test.js';

/** What it takes to apply a set through scan chains, as our own STIL does. */
export interface TesterCost {
  /** With scan chains: the cycles of the set-up, the chain test, the shifts and the captures. */
  readonly testerCycles: number;
  /** A bit for each scan pin in each shift, and for every pin in each cycle of a capture. */
  readonly testerBits: number;
}

/** Nothing for a design without scan chains. A sequence shifts only those of its `scanned` cells. */
export function testerCostOf(
  assembly: Assembly,
  tests: readonly Test[],
  scanned?: ReadonlySet<number>,
): TesterCost | undefined {
  const { protocol, design } = assembly;
  if (!protocol?.setup.hasScan) return undefined;
  const scan = scanned ? chainsThrough(assembly.scan(), scanned) : assembly.scan();
  if (scan.chains.length === 0) return undefined;
  const length = shiftsOf(scan);
  const { scanIns, scanOuts } = scanPinsOf(scan);
  const loads = chainTests(scan).length + tests.length + 1;
  const captures = tests.reduce(
    (sum, { first, laterInputs = [] }) => sum + (first === undefined ? 1 : 2) + laterInputs.length,
    0,
  );
  const pins = design.netlist.inputs.length + design.netlist.outputs.length;
  // The set-up ends, and each load begins, with a cycle that only sets the inputs for a shift.
  return {
    testerCycles: protocol.setup.sequence.length + 1 + loads * (1 + length) + captures,
    testerBits: loads * length * (scanIns.length + scanOuts.length) + captures * pins,
  };
}
