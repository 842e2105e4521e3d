import { compile, type Design } from '../circuit/compile.js';
import type { Net, Netlist } from '../circuit/netlist.js';
import { FULL_ACCESS, type Tie } from '../circuit/restrictions.js';
import { type CellNetlist, connectionsOf } from '../design/cell-netlist.js';
import type { Cell } from '../design/cell.js';
import { cellNetlistOf } from '../design/from-netlist.js';
import type { Wire } from '../design/module.js';
import { matching } from '../support/names.js';
import { once } from '../support/once.js';
import { assembleChip, sequenceRules } from './assemble-chip.js';
import type { Assembly } from './assembly.js';
import { CaptureLogic } from './capture/logic.js';
import { type CaptureRules, captureRulesOf } from './capture/rules.js';
import { type Hazard, unavoidable } from './capture/safety.js';
import type { CellProtocol } from './recognise/cell-protocol.js';
import { checkRules, closingLatches } from './checks/check.js';
import { barredChains, surprises } from './checks/warnings.js';
import { findBypass } from './compression/bypass.js';
import { type NamedDeclaration, onWires, withConstraints } from './declared/declaration.js';
import { DeclaredSetup } from './declared/follow.js';
import { findKeptBits } from './declared/kept-bits.js';
import { lower, type Lowered } from './lowering/lower.js';
import { recogniseLssd } from './recognise/lssd/recognise.js';
import { type PortWires, portWiresOf } from './recognise/ports.js';
import { resolveConstraints, type Restrictions, userAccess } from './recognise/restrictions.js';
import { traceScan } from './recognise/scan-chains.js';
import { scanInColumns } from './recognise/shift.js';
import { type CaptureMode, captureModeOf, findSetup, type Setup } from './recognise/setup.js';
import { CellStructure, type Premises } from './recognise/structure.js';
import { listUnknowns } from './checks/unknowns.js';

export type { Assembly, Restrictions };

export function assembleNetlist(
  netlist: Netlist,
  restrictions: Restrictions = {},
  libraryCells = (): Cell[] => [],
): Assembly {
  const ties = new Map<Net, Tie>();
  for (const [input, value] of resolveConstraints(
    netlist.inputs,
    (net) => netlist.nameOf(net),
    restrictions,
  ).held)
    ties.set(input, { value, cause: 'constraint' });
  const design = compile(netlist, { ...FULL_ACCESS, ties, ...userAccess(netlist, restrictions) });
  const assembly: Assembly = {
    design,
    restrictions,
    violations: [],
    unknowns: {},
    cellNetlist: once(() => cellNetlistOf(netlist)),
    scan: once(() => traceScan(design)),
    libraryCells,
    plainNetlist: () => netlist,
    withCells: (edited) => assembleCells(edited, restrictions, libraryCells),
    forSequences: () => assembly,
  };
  return assembly;
}

/** `hasNewTestPins` says that the design has gained clocks or chains since it was declared. */
export function assembleCells(
  cellNetlist: CellNetlist,
  restrictions: Restrictions,
  libraryCells: () => Cell[],
  declaration?: NamedDeclaration,
  hasNewTestPins = false,
): Assembly {
  const connections = connectionsOf(cellNetlist);
  const all = portWiresOf(cellNetlist, connections, () => true);
  const { held: constraints, undriven } = resolveConstraints(
    all.inputs,
    (wire) => cellNetlist.names[wire],
    restrictions,
    all.twoWay,
  );
  const oneWay = portWiresOf(cellNetlist, connections);
  const declared = declaration && onWires(declaration, cellNetlist, all);
  const held = declared
    ? withConstraints(declared, constraints, (wire) => cellNetlist.names[wire])
    : constraints;
  const structureWith = (premises: Premises): CellStructure =>
    new CellStructure(cellNetlist, connections, oneWay.inputs, {
      offStates: declared?.offStates,
      ...premises,
    });
  const asBuilt = structureWith({});
  const kept = declared && findKeptBits(asBuilt, all, declared, held);
  const setUp = kept?.size ? structureWith({ kept }) : asBuilt;
  const style = recogniseLssd(setUp, held, all.outputs);
  const [lssd, lssdFlaw] = style && 'cause' in style ? [undefined, style] : [style, undefined];
  const structure = lssd ? structureWith({ kept, lssd }) : setUp;
  const outputs = unmasked(oneWay.outputs, cellNetlist, restrictions);
  const setup =
    declared && !hasNewTestPins
      ? new DeclaredSetup(structure, declared, outputs).follow(held, constraints)
      : { ...findSetup(structure, held, outputs), sequence: declared?.sequence ?? [] };

  const ports = portWiresOf(cellNetlist, connections, (wire) => !undriven.has(wire));
  const wholeMode = once(() => captureModeOf(setup, false));
  const isClocked = asBuilt.flipFlops.every(({ clock }) => clock !== undefined);

  const withPartialScan = once((): Assembly => {
    const { rules, mode } = underFullScan.protocol as CellProtocol;
    const isAlike =
      !setup.shift.compression &&
      wholeMode().scanned.size === mode.scanned.size &&
      !rules?.hasBuses &&
      !rules?.contested.size &&
      !rules?.rings.length;
    return isAlike ? underFullScan : assemble(oneWay, wholeMode(), true);
  });
  const withoutScan = once(() =>
    assembleChip(withPartialScan(), asBuilt, oneWay, sequenceRules(setup, wholeMode())),
  );
  const views = {
    withCells: (edited: CellNetlist, addsTestPins = hasNewTestPins) =>
      assembleCells(edited, restrictions, libraryCells, declaration, addsTestPins),
    // The rows of an LSSD sequence say nothing of its slave clocks.
    forSequences: (scan: string) =>
      scan === 'none' && isClocked && !lssd ? withoutScan() : withPartialScan(),
    compressedMode: once(() => {
      const bypass = declared ? undefined : findBypass(setup, outputs);
      if (!bypass) return undefined;
      const level = String(bypass.offLevel);
      const constrain = { ...restrictions.constrain, [cellNetlist.names[bypass.wire]]: level };
      const assembly = assembleCells(cellNetlist, { ...restrictions, constrain }, libraryCells);
      return assembly.design.compression && { ...bypass, assembly };
    }),
    asChip: isClocked ? once(() => assembleChip(underFullScan, asBuilt, all)) : undefined,
  };

  function assemble(ports: PortWires, mode: CaptureMode, isSequence: boolean): Assembly {
    const rules = captureRulesOf(setup, mode, ports.twoWay, isSequence);
    const { design, lowered, unavoidable } = compileSafely(setup, ports, mode, rules, restrictions);
    const protocol = { setup, mode, ports, rules, unavoidable, lssdFlaw };
    const closing = new Set(closingLatches(protocol).map(({ instance }) => instance));
    const undriven = lowered.undriven.map((wire) => cellNetlist.names[wire]);
    const unknowns = listUnknowns(cellNetlist, mode, undriven, closing);
    const violations = checkRules(protocol);
    // No row of a sequence can be loaded through a decompressor.
    const shift =
      isSequence && setup.shift.compression
        ? { ...setup.shift, chains: [], compression: undefined }
        : setup.shift;
    const scan = once(() => scanInColumns(shift, mode, ports));
    return {
      ...views,
      design: {
        ...design,
        compression: shift.compression && scan().compression,
        warnings: [
          ...barredChains(setup),
          ...surprises(cellNetlist, violations, unknowns),
          ...design.warnings,
        ],
      },
      restrictions,
      mode,
      protocol,
      violations,
      unknowns,
      cellNetlist: () => cellNetlist,
      scan,
      libraryCells,
      plainNetlist: once(
        () => (rules ? lower(cellNetlist, connections, oneWay, mode) : lowered).netlist,
      ),
    };
  }
  const underFullScan = assemble(ports, captureModeOf(setup, true), false);
  return underFullScan;
}

/** A hazard that no pattern avoids would leave no pattern at all, so it is reported instead. */
function compileSafely(
  { structure }: Setup,
  ports: PortWires,
  mode: CaptureMode,
  rules: CaptureRules | undefined,
  restrictions: Restrictions,
): { design: Design; lowered: Lowered; unavoidable: Hazard[] } {
  const build = (ignored: readonly Hazard[]): { design: Design; lowered: Lowered } => {
    const names = new Set(ignored.map(({ name }) => name));
    const logicFor = rules && ((netlist: Netlist) => new CaptureLogic(netlist, rules, names));
    const lowered = lower(structure.cellNetlist, structure.connections, ports, mode, logicFor);
    const { netlist, access } = lowered;
    return {
      lowered,
      design: compile(netlist, { ...access, ...userAccess(netlist, restrictions) }),
    };
  };
  const first = build([]);
  const { hazards = [] } = first.lowered.access.capture ?? {};
  const hopeless = hazards.length > 0 ? unavoidable(first.design, hazards) : [];
  return { ...(hopeless.length > 0 ? build(hopeless) : first), unavoidable: hopeless };
}

/** The outputs, with nothing in the place of a masked one. */
function unmasked(
  outputs: readonly Wire[],
  { names, aliases }: CellNetlist,
  { mask = [] }: Restrictions,
): (Wire | undefined)[] {
  const outputNames = outputs.map((wire) => names[wire]);
  const masked = new Set([
    ...mask.flatMap((name) => matching(name, outputNames).map((at) => outputs[at])),
    ...(mask.length > 0 ? aliases : []).flatMap(([name, wire]) =>
      mask.includes(name) ? [wire] : [],
    ),
  ]);
  return outputs.map((wire) => (masked.has(wire) ? undefined : wire));
}
