import { InputError } from '../support/errors.js';

interface Scope {
  readonly model?: string;
  readonly scan?: unknown;
}

export const isFullScanStuckAt = ({ model = 'stuck-at', scan = 'full' }: Scope): boolean =>
  model === 'stuck-at' && scan === 'full';

export function requireFullScanStuckAt(scope: Scope, feature: string): void {
  if (isFullScanStuckAt(scope)) return;
  throw new InputError(`${feature} serves only stuck-at faults under full scan. Leave it out.`);
}
