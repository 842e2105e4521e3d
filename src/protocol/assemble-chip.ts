import { compile, type Design } from '../circuit/compile.js';
import type { Netlist } from '../circuit/netlist.js';
import type { Tie } from '../circuit/restrictions.js';
import type { Instance } from '../design/cell-netlist.js';
import type { Wire } from '../design/module.js';
import type { Assembly } from './assembly.js';
import { surprises } from './checks/warnings.js';
import { ChipLogic } from './lowering/chip-logic.js';
import { lower } from './lowering/lower.js';
import type { PortWires } from './recognise/ports.js';
import { type Restrictions, userAccess } from './recognise/restrictions.js';
import { cutsOfGateLoops } from './recognise/loops.js';
import type { CaptureMode, Setup } from './recognise/setup.js';
import type { CellStructure } from './recognise/structure.js';
import type { TestMode } from './recognise/test-mode.js';
import { isRuleViolation } from './checks/unknowns.js';

interface Driving {
  readonly ties: ReadonlyMap<Wire, Tie>;
  readonly clocks: ReadonlyMap<Wire, number>;
  readonly resets: ReadonlyMap<Wire, number>;
}

const FREELY: Driving = { ties: new Map(), clocks: new Map(), resets: new Map() };

/** The other rules are about scan, and cost a sequence nothing. */
const RULES_WITHOUT_SCAN = ['loop', 'contention', 'oscillation'];

/** A sequence pulses the clocks. Beside the user's inputs, it holds only those that stop an oscillator. */
export function sequenceRules(setup: Setup, { ties, clocks }: CaptureMode): Driving {
  const { structure, loops, constraints, capture } = setup;
  const oscillators = (copies: Int32Array): number =>
    loops.closedUnder(copies).filter(({ canOscillate }) => canOscillate).length;
  const needsHolds = oscillators(structure.copiesUnder(constraints)) > oscillators(capture.copies);
  const kept = ['clock', 'constraint', ...(needsHolds ? ['test mode'] : [])];
  const held = new Map([...ties].filter(([, { cause }]) => kept.includes(cause)));
  const resets = new Map([...capture.resets].filter(([input]) => !held.has(input)));
  return { ties: held, clocks, resets };
}

/** The cells behind the bits of a chip, in their order. */
export const storedBitsOf = ({ flipFlops, cellNetlist }: CellStructure): Instance[] => [
  ...flipFlops.map(({ instance }) => instance),
  ...cellNetlist.instances.filter(({ cell }) => cell.storage?.kind === 'latch'),
];

/** The gates between the stored bits. Loops are cut where they stay closed with those inputs `held`. */
export function compileChip(
  structure: CellStructure,
  ports: PortWires,
  held: ReadonlyMap<Wire, number>,
  { ties, clocks, resets }: Driving = FREELY,
  restrictions: Restrictions = {},
): { design: Design; mode: TestMode; isCut: boolean } {
  const { cellNetlist, connections, flipFlops } = structure;
  const mode = {
    ties,
    scanned: new Map(flipFlops.map(({ instance }) => [instance, undefined])),
    unscanned: new Map(),
  };
  const cuts = structure.hasLoops ? cutsOfGateLoops(structure, structure.copiesUnder(held)) : [];
  const logicFor = (netlist: Netlist): ChipLogic =>
    new ChipLogic(netlist, { cuts, clocks, resets });
  const { netlist, access } = lower(cellNetlist, connections, ports, mode, logicFor);
  const { masked, monitors } = userAccess(netlist, restrictions);
  const outputs = [...masked].filter((at) => at < ports.outputs.length);
  const design = compile(netlist, { ...access, monitors, masked: new Set(outputs) });
  return { design, mode, isCut: cuts.length > 0 };
}

/** The same design with every flip-flop and latch as it is built, and no capture assumed. */
export function assembleChip(
  scanned: Assembly,
  structure: CellStructure,
  ports: PortWires,
  driving?: Driving,
): Assembly {
  const { cellNetlist } = structure;
  const { protocol, restrictions } = scanned;
  const held = protocol?.setup.capture.held ?? new Map();
  const { design, mode, isCut } = compileChip(structure, ports, held, driving, restrictions);
  const violations = scanned.violations.filter(
    ({ rule }) => RULES_WITHOUT_SCAN.includes(rule) && (rule !== 'loop' || isCut),
  );
  const unknowns = Object.fromEntries(
    Object.entries(scanned.unknowns).filter(([kind]) => !isRuleViolation(kind)),
  );
  const warnings = [...surprises(cellNetlist, violations, unknowns), ...design.warnings];
  return {
    ...scanned,
    ...{ design: { ...design, warnings }, mode, violations, unknowns },
    protocol: protocol && { ...protocol, ports },
  };
}
