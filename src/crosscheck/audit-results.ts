import type { Audit, AuditInput } from './audit.js';
import type { Circuit } from '../workflows/circuit.js';
import { isSequential } from '../workflows/options.js';
import { needsFullScan } from '../support/errors.js';
import { startWork } from '../workflows/resolve.js';
import type { CrosscheckOptions } from './crosscheck.js';

export interface AuditOptions extends Omit<CrosscheckOptions, 'against' | 'scan' | 'resetState'> {
  readonly onProgress?: (done: number, total: number) => void;
}

/**
 * Audits another tool's results. Its patterns are graded, and each fault of its list is decided
 * anew, with a checked certificate or a simulated test.
 * @throws InputError
 */
export async function auditResults(
  circuit: Circuit,
  results: AuditInput,
  options: AuditOptions = {},
): Promise<Audit> {
  if (isSequential(options as CrosscheckOptions)) throw needsFullScan('an audit');
  const { settings, deadline } = startWork('crosscheck', options);
  const { engines, faults, onProgress } = options;
  const { audit, CLAIMANT } = await import('./audit.js');
  const { chooseAdapters } = await import('./engines.js');
  const panel = { adapters: chooseAdapters(engines, CLAIMANT), settings, deadline, onProgress };
  return audit(circuit, { ...results, faults }, panel);
}
