import { compactionForVerdicts } from '../atpg/flow/verdicts-only.js';
import { compile } from '../circuit/compile.js';
import { pinsTowards } from '../design/cell.js';
import { findBoundary } from '../dft/trim/boundary.js';
import { CellLogic } from '../dft/trim/cell-logic.js';
import { PlainLogic } from '../dft/trim/simplify.js';
import { removeRedundancy, type Trimming } from '../dft/trim/trim.js';
import { LineNames } from '../models/faults/line-names.js';
import { assembleNetlist, type Assembly } from '../protocol/assemble.js';
import { assemblyOf, type Circuit, circuitOfAssembly } from './circuit.js';
import type { WarningOptions } from './options.js';
import { startWork } from './resolve.js';

export interface TrimOptions extends WarningOptions {
  /** The most conflicts for one fault, or for one output in the final proof. */
  readonly conflicts?: number;
  /** Stops the work, and rejects the promise with its reason. */
  readonly signal?: AbortSignal;
  /** Each pass tries all that was untestable when it began. */
  readonly onProgress?: (progress: { readonly tried: number; readonly total: number }) => void;
}

export interface Trimmed extends Trimming {
  /** Proved equivalent to the original, with the same inputs, outputs and flip-flops. */
  readonly circuit: Circuit;
  readonly before: LogicSize;
  readonly after: LogicSize;
}

/** The gates or cells of logic, without storage and fillers, and their input pins. */
export interface LogicSize {
  readonly gates: number;
  readonly pins: number;
}

/**
 * Removes redundant logic until none is left, and proves that the function is unchanged for all
 * inputs, held ones too. A design of library cells stays one.
 */
export async function trimRedundancy(
  circuit: Circuit,
  options: TrimOptions = {},
): Promise<Trimmed> {
  const { design, protocol, restrictions, cellNetlist, libraryCells } = assemblyOf(circuit);
  const compact = compactionForVerdicts(circuit.inputs.length + circuit.flipFlops.length);
  const { settings, deadline } = startWork('trim', options);
  const work = { settings: { ...settings, compact }, deadline };
  function trimmed(assembly: Assembly, trimming: Trimming): Trimmed {
    const left = circuitOfAssembly(assembly);
    return { circuit: left, ...trimming, before: measureLogic(circuit), after: measureLogic(left) };
  }
  // Plain gates would lose the cells, and the grouping of ports into buses.
  if (protocol && (!design.netlist.isPlain || cellNetlist().ports.some(({ range }) => range))) {
    const boundary = findBoundary(cellNetlist());
    if (boundary.outputs.length === 0) {
      // Any cell that may be removed is one that nothing reads.
      const kept = { ...cellNetlist(), instances: [...boundary.fixed] };
      const assembly = assemblyOf(circuit).withCells(kept);
      return trimmed(assembly, { removed: [], untestable: [], aborted: [] });
    }
    const cells = CellLogic.of(cellNetlist(), boundary, libraryCells());
    const { logic, ...trimming } = await removeRedundancy(cells, work, options.onProgress);
    const assembly = assemblyOf(circuit).withCells(logic.cellNetlist);
    // The branches into the boundary of the trimmed logic are no lines of the design.
    const lines = new LineNames(assembly.design);
    const untestable = trimming.untestable.filter(
      (fault) => lines.find(fault.replace(/ \/[01]$/, '')) !== undefined,
    );
    return trimmed(assembly, { ...trimming, untestable });
  }
  const gates = new PlainLogic(compile(design.netlist));
  const { logic, ...trimming } = await removeRedundancy(gates, work, options.onProgress);
  const assembly = assembleNetlist(logic.design.netlist, restrictions, libraryCells);
  return trimmed(assembly, trimming);
}

function measureLogic(circuit: Circuit): LogicSize {
  const gates = assemblyOf(circuit)
    .cellNetlist()
    .instances.filter(({ cell }) => !cell.storage && pinsTowards(cell, 'output').length > 0);
  const pins = gates.reduce((sum, { cell }) => sum + pinsTowards(cell, 'input').length, 0);
  return { gates: gates.length, pins };
}
