import type { CaptureRules } from '../capture/rules.js';
import type { Hazard } from '../capture/safety.js';
import type { LssdFlaw } from './lssd/style.js';
import type { PortWires } from './ports.js';
import type { CaptureMode, Setup } from './setup.js';

/** How a design of cells is clocked, held and shifted. */
export interface CellProtocol {
  readonly setup: Setup;
  readonly mode: CaptureMode;
  readonly ports: PortWires;
  readonly rules?: CaptureRules;
  /** For a design that looks like LSSD, but cannot be tested as one. */
  readonly lssdFlaw?: LssdFlaw;
  /** The buses and loops that no pattern can keep from contention or oscillation. */
  readonly unavoidable: readonly Omit<Hazard, 'avoided'>[];
}
