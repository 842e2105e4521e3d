import type { StateCube } from '../../encodings/machine.js';
import type { Sequence } from './machine.js';
import type { Course, Suspect } from './simulation/course.js';

/** How a fault is shown to have no test of any length. An invariant lists states that never occur. */
export type Proof =
  | { readonly argument: 'combinational' | 'exhaustion' }
  | { readonly argument: 'initialisation' | 'invariant'; invariant(): readonly StateCube[] };

export type Argument = Proof['argument'];

/**
 * A test goes on from the end of the course, and has X for its free bits. A proof holds from the
 * initial state. `stranded`: no test goes on from the course, though one may start from the reset.
 */
export type Finding =
  { readonly test: Sequence } | { readonly proof: Proof } | 'stranded' | 'aborted';

/** Aims at one fault. */
export type Targeter = (course: Course, suspect: Suspect) => Promise<Finding>;
