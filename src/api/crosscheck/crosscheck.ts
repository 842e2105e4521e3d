import { isPlain } from '../../circuit/compile.js';
import { EngineFailure } from '../../crosscheck/adapter.js';
import { compare } from '../../crosscheck/compare.js';
import { chooseAdapters, type EngineName, functionAdapter } from '../../crosscheck/engines.js';
import { inPlainGates } from '../../crosscheck/plain-copy.js';
import type { Crosscheck } from '../../crosscheck/results.js';
import { supports } from '../../models/table.js';
import { type ScanOptions, ScanPlan } from '../../protocol/pattern/scan-plan.js';
import { InputError } from '../../support/errors.js';
import type { TestGenerator } from '../../testing/test-generator.js';
import { assemblyOf, type Circuit, designOf } from '../../workflows/circuit.js';
import { listFaults } from '../../workflows/faults.js';
import { type FaultOptions, isSequential, type SearchOptions } from '../../workflows/options.js';
import { startWork } from '../../workflows/resolve.js';

export interface CrosscheckOptions
  extends FaultOptions, ScanOptions, Omit<SearchOptions, 'engine'> {
  /** Default: all but `miter`; with `against`, just `sat`; without full scan, `sat` and `hitec`. */
  readonly engines?: readonly (EngineName | 'hitec')[];
  /**
   * Your own test generator. It appears in the results as `outside`. With it, all engines get a
   * design of cells as a copy in plain gates, and the results have that copy's names and columns.
   */
  readonly against?: TestGenerator;
}

/**
 * Asks several engines for every fault, and simulates every vector. An answer is a disagreement
 * only if a simulation refutes it; an abort is none.
 * @throws InputError
 */
export async function crosscheck(
  circuit: Circuit,
  options: CrosscheckOptions = {},
): Promise<Crosscheck> {
  if ('engine' in options) throw new InputError("crosscheck takes a list, as in engines: ['fan'].");
  const { settings, deadline, onWarning } = startWork('crosscheck', options);
  const { engines, against, faults } = options;
  if (isSequential(options)) {
    const { chooseSequenceAdapters, compareSequences } =
      await import('../../crosscheck/sequential.js');
    const panel = { adapters: chooseSequenceAdapters(engines), settings, deadline };
    return compareSequences(new ScanPlan(assemblyOf(circuit), options), faults, panel);
  }
  if (against !== undefined && typeof against !== 'function') {
    throw new InputError('against takes a function of a circuit and a fault.');
  }
  const adapters = chooseAdapters(engines, against && functionAdapter(against));
  const isCopied =
    against && supports(settings.model, 'outside-engines') && !isPlain(designOf(circuit));
  const question = isCopied
    ? inPlainGates(
        circuit,
        faults ?? listFaults(circuit, { collapse: settings.collapse }),
        onWarning,
      )
    : { circuit, faults };
  const panel = { adapters, settings, deadline };
  return compare(question.circuit, question.faults, panel).catch((error: unknown) => {
    throw error instanceof EngineFailure ? new InputError(error.message) : error;
  });
}
