import type { Injection } from '../../../encodings/target.js';
import type { Assembly } from '../../protocol/assemble.js';
import { chainsThrough } from '../../protocol/recognise/scan-chains.js';
import { Disturbance } from '../../protocol/shifting/disturbance.js';
import { findFaultsNearLeftovers, hasCautiousUnknowns } from '../../protocol/shifting/leftovers.js';
import { ScanChip } from '../../protocol/shifting/scan-chip.js';
import { findExposed } from '../../protocol/shifting/shift-faults.js';
import type { ShiftEvidence } from '../../protocol/tester/chain-test.js';
import { once } from '../../support/once.js';
import { FaultNames, listAllFaults } from './stuck-at.js';

/**
 * The scan graph takes the shifts and the clocks to work. This says for which stuck-at faults of a
 * design with clocks that may not hold. Only the machine can show such a fault, and only a proof
 * with every pin observed can show that it has no test.
 */
export class ShiftFaults {
  readonly scanChip: ScanChip;
  /** Those that an argument shows to fail the chain test, so that nothing need be played. */
  readonly exposed = once(() => this.exposedBy());
  readonly disturbance = once(() => new Disturbance(this.scanChip.chip, this.scanChip.assumptions));
  /** By each fault that can disturb a shift or a clock: the same fault in the chip's design. */
  readonly disturbing = once((): ReadonlyMap<Injection, Injection> => {
    const [own, ofChip] = this.names();
    const found = this.disturbance().faults;
    return new Map(Array.from(found, (fault) => [own.parse(ofChip.nameOf(fault)), fault]));
  });
  private readonly nearLeftovers = once(() =>
    findFaultsNearLeftovers(
      this.scanChip.chip,
      this.disturbance().assumptions,
      // The responses of longer captures come from the machine.
      this.scanChip.hasUnscanned && hasCautiousUnknowns(this.assembly),
    ),
  );
  private readonly names = once(() =>
    [this.assembly.design, this.scanChip.chip.design].map((design) => new FaultNames(design)),
  );

  constructor(
    private readonly assembly: Assembly,
    asChip: Assembly,
    scanned?: readonly string[],
  ) {
    this.scanChip = new ScanChip(assembly, asChip, scanned);
  }

  /** The same for a test that has other shifts in place of our chain test. */
  exposedBy(evidence?: ShiftEvidence): ReadonlySet<Injection> {
    const { design, scan, mode } = this.assembly;
    const { tester } = this.scanChip;
    if (!tester?.chains.length) return new Set();
    const names = new Set(tester.flipFlops);
    const scanned = [...design.flipFlops.keys()].filter((at) =>
      names.has(design.netlist.nameOf(design.flipFlops[at])),
    );
    const chains = chainsThrough(scan(), new Set(scanned));
    const all = listAllFaults(design);
    const faults = mode?.kept?.size ? all.filter((fault) => !this.disturbsSetup(fault)) : all;
    return findExposed(design, chains, this.scanChip.shiftEdges(), faults, evidence);
  }

  /** The same fault in the chip's design. */
  onChip(fault: Injection): Injection {
    const [own, ofChip] = this.names();
    return ofChip.parse(own.nameOf(fault));
  }

  /** Whether the fault may show through a bit outside the chains to which the shifts give a value. */
  meetsLeftover(fault: Injection): boolean {
    return this.nearLeftovers().size > 0 && this.nearLeftovers().has(this.onChip(fault));
  }

  /** Whether one of the `disturbing` faults still is so if it acts only while nets have those values. */
  disturbsWhile(fault: Injection, needs: readonly (readonly [string, number])[]): boolean {
    const { ofClocks, valuesInShifts } = this.disturbance();
    if (ofClocks.has(this.disturbing().get(fault) as Injection)) return true;
    const { netlist, gateOfNet } = this.scanChip.chip.design;
    return valuesInShifts.some((values) =>
      needs.every(([name, bit]) => {
        const net = netlist.netsByName.get(name);
        return net === undefined || values[gateOfNet[net]] !== 1 - bit;
      }),
    );
  }

  private disturbsSetup(fault: Injection): boolean {
    return this.disturbance().ofSetup.has(this.disturbing().get(fault) as Injection);
  }
}

const underFullScan = new WeakMap<Assembly, ShiftFaults>();

/** Nothing for a design that assumes neither. `scanned` names the scanned flip-flops of a sequence. */
export function shiftFaultsOf(
  assembly: Assembly,
  scanned?: readonly string[],
): ShiftFaults | undefined {
  const { design, asChip } = assembly;
  if (!asChip || design.access.storedBits || design.flipFlops.length === 0) return undefined;
  if (scanned) return new ShiftFaults(assembly, asChip(), scanned);
  if (!underFullScan.has(assembly))
    underFullScan.set(assembly, new ShiftFaults(assembly, asChip()));
  return underFullScan.get(assembly);
}
