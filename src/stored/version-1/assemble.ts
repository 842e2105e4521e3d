import { compile } from '../../circuit/compile.js';
import { connectionsOf, type Instance } from '../../design/cell-netlist.js';
import { asScanCell } from '../../design/cell.js';
import { once } from '../../support/once.js';
import type { Assembly } from '../../protocol/assemble.js';
import { lower } from '../../protocol/lowering/lower.js';
import { portWiresOf } from '../../protocol/recognise/ports.js';
import { maskOf, resolveConstraints } from '../../protocol/recognise/restrictions.js';
import { traceScan } from '../../protocol/recognise/scan-chains.js';
import { findTestMode } from './test-mode.js';

/**
 * The design as version 1 of the certificates and shard reports saw it: all clocks pulse together,
 * resets are held off, and latches are X. Those files hold a digest of exactly these gates, so
 * nothing in this folder may change.
 */
export function assembleVersion1(current: Assembly): Assembly {
  if (!current.protocol) return current;
  const { restrictions } = current;
  const cellNetlist = current.cellNetlist();
  const connections = connectionsOf(cellNetlist);
  const ports = portWiresOf(cellNetlist, connections);
  const { held } = resolveConstraints(
    ports.inputs,
    (wire) => cellNetlist.names[wire],
    restrictions,
  );

  function assemble(outsideChains: ReadonlySet<Instance>, whole?: Assembly): Assembly {
    const mode = findTestMode(cellNetlist, connections, new Set(ports.inputs), held, outsideChains);
    const { netlist, access } = lower(cellNetlist, connections, ports, {
      ...mode,
      hasOpaqueDiodes: true,
    });
    const design = compile(netlist, { ...access, masked: maskOf(netlist, restrictions) });
    const assembly: Assembly = {
      ...current,
      design,
      mode,
      protocol: undefined,
      scan: once(() => traceScan(design)),
      plainNetlist: () => netlist,
      forSequences: () => whole ?? assembly,
      asChip: undefined,
    };
    return assembly;
  }

  // A design that is mostly scan cells leaves its other flip-flops out on purpose.
  const whole = assemble(new Set());
  const flipFlops = [...(whole.mode?.scanned.keys() ?? [])];
  const outside = new Set(whole.scan().outside.map((index) => flipFlops[index]));
  const chained = flipFlops.filter(
    (one) => !outside.has(one) && one.cell.origin === 'library' && asScanCell(one.cell),
  );
  return outside.size > 0 && chained.length >= outside.size ? assemble(outside, whole) : whole;
}
