import type { ModelOptions } from '../models/table.js';
import type { ManifestEntry } from '../proofs/manifest.js';
import type { ScanOptions } from '../protocol/pattern/scan-plan.js';

/** @internal Verifies the certificates of one manifest. */
export interface Judge {
  /** Nothing if the entry's claim is proved; otherwise why it is not. */
  objection(entry: ManifestEntry): string | undefined;
  readonly sameCircuit: boolean;
  readonly claimed: ModelOptions & ScanOptions;
  readonly assumed?: readonly string[];
}
