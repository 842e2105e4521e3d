import { FALSE, isConstant, negateIf } from '../../../encodings/literals.js';
import { type CellNetlist, connectionsOf, type Instance } from '../../design/cell-netlist.js';
import type { Cell, FlipFlop, Latch } from '../../design/cell.js';
import { Editor } from '../../design/editor.js';
import { asLiteral, pinsOf } from '../../design/logic.js';
import type { Wire } from '../../design/module.js';
import { isPowerName } from '../../design/supplies.js';
import { rootOf } from '../../protocol/recognise/copies.js';
import { portWiresOf } from '../../protocol/recognise/ports.js';
import { Controls } from '../../protocol/recognise/controls.js';
import { isNamedForTest } from '../../protocol/checks/test-inputs.js';
import { LoopFinder } from '../../protocol/recognise/loops.js';
import type { Setup } from '../../protocol/recognise/setup.js';
import { CellStructure } from '../../protocol/recognise/structure.js';
import { once } from '../../support/once.js';
import { BypassLogic, type Signal, signalOf } from '../bypasses.js';
import { Mapper } from '../mapper.js';
import { bypassTree } from './clock-bypass.js';
import {
  findClockTrees,
  gateableTrees,
  groupByExchange,
  isOnlyClock,
  visibleWires,
} from './clock-trees.js';
import { observe } from './observation.js';

/** What the test mode does, in numbers of flip-flops, latches, cuts and wires. */
export interface TestModeLogic {
  readonly bypassedClocks: number;
  readonly bypassedResets: number;
  readonly openedLatches: number;
  readonly loopBreaks: number;
  readonly observedNets: number;
  readonly bypassedBoxes: number;
  /** The flip-flops that were added to stand in for those black boxes. */
  readonly boxFlipFlops: number;
}

export const NO_TEST_LOGIC: TestModeLogic = {
  bypassedClocks: 0,
  bypassedResets: 0,
  openedLatches: 0,
  loopBreaks: 0,
  observedNets: 0,
  bypassedBoxes: 0,
  boxFlipFlops: 0,
};

export interface WithTestMode {
  readonly cellNetlist: CellNetlist;
  readonly testMode: Wire;
  readonly logic: TestModeLogic;
  /** By flip-flop: its clock tree. Trees that share a test clock still differ in their delays. */
  readonly trees: readonly number[];
}

/**
 * Adds the input `test_mode`. While it is 1, inputs control every clock, set and reset, latches are
 * open, and loops are broken. Returns nothing if the design needs none of that.
 */
export function insertTestMode(
  { structure, capture, constraints }: Setup,
  library: readonly Cell[],
  excluded: ReadonlySet<Instance>,
): WithTestMode | undefined {
  const { cellNetlist } = structure;
  // Holding an input of the function would cost coverage, so only a test input of its own stays held.
  const held = new Map(
    [...capture.held].filter(
      ([input]) => constraints.has(input) || isNamedForTest(cellNetlist.names[input]),
    ),
  );
  const controls = new Controls(structure, held);
  const editor = new Editor(cellNetlist);
  const testMode = editor.addPort('test_mode', 'input');
  const bypasses = new BypassLogic(structure);
  const { clocks, trees, bypassedClocks } = bypassClocks(controls, bypasses, editor);
  const bypassedResets = bypassResets(controls, bypasses, editor);
  const openedLatches = openLatches(controls, bypasses);
  const hidden = bypasses.apply(editor, new Mapper(editor, library, 'test'), testMode);

  // Only now do the loops show that run through open latches.
  const connections = connectionsOf(editor.result);
  const opened = new CellStructure(
    editor.result,
    connections,
    portWiresOf(editor.result, connections).inputs,
  );
  const cuts = new LoopFinder(opened).cutsOfClosed(
    opened.copiesUnder(new Map([...held, [testMode, 1]])),
  );
  if (bypassedClocks + hidden.length + cuts.length === 0) return undefined;
  const breaks = new BypassLogic(opened);
  const data = dataInputs(controls, clocks);
  cuts.forEach((cut, at) =>
    breaks.give(cut, data.length > 0 ? signalOf(data[at % data.length]) : FALSE),
  );
  const final = new Editor(editor.result);
  const mapper = new Mapper(final, library, 'test');
  hidden.push(
    ...breaks.apply(final, mapper, testMode).filter((wire) => wire < cellNetlist.names.length),
  );
  const observedNets = observe(final, mapper, controls, { hidden, clocks, testMode, excluded });
  const logic = {
    ...NO_TEST_LOGIC,
    bypassedClocks,
    bypassedResets,
    openedLatches,
    loopBreaks: cuts.length,
    observedNets,
  };
  return { cellNetlist: final.result, testMode, logic, trees };
}

/** An input that is also data stops being a clock, so that the logic behind it can be tested. */
function bypassClocks(
  controls: Controls,
  bypasses: BypassLogic,
  editor: Editor,
): { clocks: Set<Wire>; trees: number[]; bypassedClocks: number } {
  const all = findClockTrees(controls);
  const clocks = new Set<Wire>();
  const visible = visibleWires(controls.structure);
  const natives = all.filter(({ edge }) => {
    const input = rootOf(edge);
    return !clocks.has(input) && isOnlyClock(controls, input, visible) && clocks.add(input);
  });
  const internal = all.filter((tree) => !natives.includes(tree));
  const gated = new Set(gateableTrees(controls, internal));
  const others = internal.filter((tree) => !gated.has(tree));
  for (const [at, group] of groupByExchange(controls, natives, others).entries()) {
    const edge = natives[at]?.edge ?? signalOf(editor.addPort('test_clock', 'input'));
    for (const tree of group.filter((one) => one !== natives[at])) {
      const yields = tree !== all.find((one) => rootOf(one.edge) === rootOf(tree.edge));
      bypassTree(controls.structure, bypasses, tree, edge, yields);
    }
  }
  if (gated.size > 0) {
    const clock = editor.addPort('test_clock', 'input');
    for (const { instance, ...entry } of [...gated].flatMap(({ entries }) => entries))
      bypasses.pulse(instance, { ...entry, clock });
  }
  // The gates sit at the flip-flops' own pins, so their trees add no skew.
  const trees: number[] = [];
  all.forEach((tree, at) =>
    tree.places.forEach((place) => (trees[place] = gated.has(tree) ? -1 : at)),
  );
  return {
    clocks,
    trees,
    bypassedClocks: internal.reduce((sum, { places }) => sum + places.length, 0),
  };
}

/** A reset that was merely held off could not be tested, so an input takes it over. */
function bypassResets(controls: Controls, bypasses: BypassLogic, editor: Editor): number {
  const [testReset, testSet] = ['test_reset', 'test_set'].map((name) =>
    once((): Signal => signalOf(editor.addPort(name, 'input'))),
  );
  let count = 0;
  for (const flipFlop of controls.structure.flipFlops) {
    if (controls.areResetsControlled(flipFlop)) continue;
    count++;
    const { instance, resets } = flipFlop;
    const { clear, preset } = instance.cell.storage as FlipFlop;
    const areBothInternal = !resets.some((reset) => controls.isResetControlled(reset));
    for (const [at, control] of [clear, preset].entries()) {
      if (controls.isResetControlled(resets[at])) continue;
      const own = asLiteral(control);
      const input = at === 1 && areBothInternal ? testSet : testReset;
      if (own) bypasses.give({ instance, pin: own.pin }, negateIf(input(), Number(own.inverted)));
      else bypasses.settle(instance, control, 0);
    }
  }
  return count;
}

function openLatches({ structure, copies }: Controls, bypasses: BypassLogic): number {
  const closing = [...structure.latches.values()].filter(
    ({ enable }) => !isConstant(copies[enable]),
  );
  for (const { instance } of closing) {
    const { enable, data } = instance.cell.storage as Latch;
    // A pin that the data reads is a set or a reset, which would open the latch to a constant.
    bypasses.settle(instance, enable, 1, pinsOf(data));
  }
  return closing.length;
}

/** The inputs that a test may set at will, those with the fewest other duties first. */
function dataInputs({ structure, held, resets }: Controls, clocks: ReadonlySet<Wire>): Wire[] {
  const loads = (input: Wire): number => structure.connections.readers[input]?.length ?? 0;
  return structure.inputs
    .filter((input) => !held.has(input) && !resets.has(input) && !clocks.has(input))
    .filter(
      (input) =>
        !structure.cellNetlist.supplies?.has(input) &&
        !isPowerName(structure.cellNetlist.names[input]),
    )
    .sort((a, b) => loads(a) - loads(b));
}
