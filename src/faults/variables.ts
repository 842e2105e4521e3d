import { Role } from '../../encodings/clause-sink.js';
import type { Meaning } from '../../encodings/formula.js';
import { describeGate, type Design } from '../circuit/compile.js';

const ROLE_NAMES = {
  [Role.Good]: 'good',
  [Role.Faulty]: 'faulty',
  [Role.Propagates]: 'propagates',
};

/** What a variable of a miter says, in the user's names. */
export function describeVariable(design: Design, { role, gate }: Meaning): string {
  return `${ROLE_NAMES[role]} ${describeGate(design, gate)}`;
}
