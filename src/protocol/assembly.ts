import type { Design } from '../circuit/compile.js';
import type { Netlist } from '../circuit/netlist.js';
import type { CellNetlist } from '../design/cell-netlist.js';
import type { Cell } from '../design/cell.js';
import type { RuleViolation } from './checks/violation.js';
import type { Bypass } from './compression/bypass.js';
import type { CellProtocol } from './recognise/cell-protocol.js';
import type { Restrictions } from './recognise/restrictions.js';
import type { Scan } from './recognise/scan-chains.js';
import type { TestMode } from './recognise/test-mode.js';

/** A design as a test sees it, and as it was built. */
export interface Assembly {
  readonly design: Design;
  readonly restrictions: Restrictions;
  /** These two are absent for a plain netlist, which has no clocks. */
  readonly mode?: TestMode;
  readonly protocol?: CellProtocol;
  readonly violations: readonly RuleViolation[];
  /** The names of what makes X, by kind. */
  readonly unknowns: Readonly<Record<string, readonly string[]>>;
  cellNetlist(): CellNetlist;
  scan(): Scan;
  libraryCells(): Cell[];
  /** The gates and scanned flip-flops alone, for formats that have no clocks. */
  plainNetlist(): Netlist;
  /**
   * An edited design, with the same restrictions and declaration. If the edit `addsTestPins`, only the
   * declared holds and set-up stay, and the rest is recognised.
   */
  withCells(cellNetlist: CellNetlist, addsTestPins?: boolean): Assembly;
  /** A sequence also sets the flip-flops outside the chains, and drives no two-way pin. */
  forSequences(scan: 'none' | 'partial'): Assembly;
  /** For plain chains that bypass a compression: the same design with that bypass held off. */
  compressedMode?(): (Bypass & { readonly assembly: Assembly }) | undefined;
  /** For a design with clocks: the chip with nothing held, which plays any waveform. */
  asChip?(): Assembly;
}
