import { compile } from '../circuit/compile.js';
import type { Netlist } from '../circuit/netlist.js';
import type { Tie } from '../circuit/restrictions.js';
import type { Wire } from '../design/module.js';
import type { Assembly } from './assembly.js';
import { surprises } from './checks/warnings.js';
import { ChipLogic } from './lowering/chip-logic.js';
import { lower } from './lowering/lower.js';
import type { PortWires } from './recognise/ports.js';
import { maskOf } from './recognise/restrictions.js';
import { cutsOfGateLoops } from './recognise/loops.js';
import type { CaptureMode, Setup } from './recognise/setup.js';
import type { CellStructure } from './recognise/structure.js';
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

/** The same design with every flip-flop and latch as it is built, and no capture assumed. */
export function assembleChip(
  scanned: Assembly,
  structure: CellStructure,
  ports: PortWires,
  { ties, clocks, resets }: Driving = FREELY,
): Assembly {
  const { cellNetlist, connections, flipFlops } = structure;
  const mode = {
    ties,
    scanned: new Map(flipFlops.map(({ instance }) => [instance, undefined])),
    unscanned: new Map(),
  };
  const { protocol } = scanned;
  const copies =
    structure.hasLoops && structure.copiesUnder(protocol?.setup.capture.held ?? new Map());
  const rules = { cuts: copies ? cutsOfGateLoops(structure, copies) : [], clocks, resets };
  const logicFor = (netlist: Netlist): ChipLogic => new ChipLogic(netlist, rules);
  const { netlist, access } = lower(cellNetlist, connections, ports, mode, logicFor);
  const outputs = [...maskOf(netlist, scanned.restrictions)].filter(
    (at) => at < ports.outputs.length,
  );
  const design = compile(netlist, { ...access, masked: new Set(outputs) });
  const violations = scanned.violations.filter(
    ({ rule }) => RULES_WITHOUT_SCAN.includes(rule) && (rule !== 'loop' || rules.cuts.length > 0),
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
