import type { Audit, AuditInput } from './audit.js';
import type { Circuit } from '../workflows/circuit.js';
import { needsFullScan } from '../support/errors.js';
import { startWork } from '../workflows/resolve.js';
import type { CrosscheckOptions } from './crosscheck.js';

export interface AuditOptions extends Omit<CrosscheckOptions, 'against'> {
  readonly onProgress?: (done: number, total: number) => void;
}

/**
 * Audits another tool's results. Its patterns are graded, and each fault of its list is decided
 * anew, with a checked certificate or a simulated test. Flip-flops with a clock and no chain are
 * taken to be scanned only if `scan` says `full`.
 * @throws InputError
 */
export async function auditResults(
  circuit: Circuit,
  results: AuditInput,
  options: AuditOptions = {},
): Promise<Audit> {
  const { settings, deadline } = startWork('crosscheck', options);
  const { engines, faults, onProgress } = options;
  if (settings.sequence && engines) throw needsFullScan('--engine');
  const { audit, CLAIMANT } = await import('./audit.js');
  const { chooseAdapters } = await import('./engines.js');
  const panel = { adapters: chooseAdapters(engines, CLAIMANT), settings, deadline, onProgress };
  return audit(
    circuit,
    { ...results, faults, scan: settings.sequence ?? (options.scan && { scan: 'full' }) },
    panel,
  );
}
