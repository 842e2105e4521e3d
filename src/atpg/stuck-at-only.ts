import { InputError } from '../support/errors.js';

interface Scope {
  readonly model?: string;
  readonly scan?: unknown;
}

export const isFullScanStuckAt = ({ model = 'stuck-at', scan = 'full' }: Scope): boolean =>
  model === 'stuck-at' && scan === 'full';

/** For the features that serve nothing else. `what` names one, as the subject of a sentence. */
export function requireStuckAt(scope: Scope, what: string): void {
  if (isFullScanStuckAt(scope)) return;
  const flag = isFullScanStuckAt({ model: scope.model }) ? '--scan' : '--model';
  throw new InputError(`${what} is for stuck-at faults under full scan. Leave ${flag} out.`);
}
