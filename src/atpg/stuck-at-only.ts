import { InputError } from '../support/errors.js';

/** For the features that serve no other model. `what` names one, as the subject of a sentence. */
export function requireStuckAt(
  { model = 'stuck-at', scan = 'full' }: { readonly model?: string; readonly scan?: unknown },
  what: string,
): void {
  if (model === 'stuck-at' && scan === 'full') return;
  const option = model === 'stuck-at' ? 'scan' : 'model';
  throw new InputError(`${what} is for stuck-at faults under full scan. Leave ${option} out.`);
}
