import type { CellNetlist, Instance } from '../../design/cell-netlist.js';
import type { Cell } from '../../design/cell.js';
import { Editor } from '../../design/editor.js';
import type { Wire } from '../../design/module.js';
import type { CellProtocol } from '../../protocol/recognise/cell-protocol.js';
import { inputsOf, rootOf } from '../../protocol/recognise/copies.js';
import type { Controls } from '../../protocol/recognise/controls.js';
import { isOnTrailingEdge } from '../../protocol/recognise/test-mode.js';
import { Compressor } from '../compression/compressor.js';
import { proveUnchanged } from '../unchanged.js';
import { ScanCellInserter } from './cells.js';
import { lockUpLatches } from './lock-up.js';

export interface ChainPlan {
  readonly chainCount: number;
  /** Into how many internal chains compression cuts each. */
  readonly compress?: number;
  /** By flip-flop of the design: its clock tree, where a test clock drives several. */
  readonly trees?: readonly number[];
  /** The flip-flops to leave as they are. */
  readonly excluded?: ReadonlySet<Instance>;
}

interface Member {
  readonly instance: Instance;
  readonly clock: number;
  readonly trailing: boolean;
  readonly tree: number;
}

/**
 * The flip-flops on a trailing edge come first, or a bit would pass two of them in one pulse.
 * Each clock's stay together, so that a chain changes clock seldom, and always in the same order.
 * Within a tree the latest clock comes first, so that skew cannot hurry a bit through two cells.
 */
function inChainOrder({ setup, mode }: CellProtocol, { trees, excluded }: ChainPlan): Member[] {
  const { scanned, clocks, places } = mode;
  const ranks = new Map([...clocks.keys()].map((clock, rank) => [clock, rank]));
  return [...scanned]
    .map(([instance, path], at) => ({
      instance,
      clock: path ? (ranks.get(path.input) as number) : 0,
      trailing: path !== undefined && isOnTrailingEdge(path, clocks.get(path.input)),
      tree: trees?.[places[at]] ?? 0,
      depth: clockDepthOf(setup.capture, places[at]),
    }))
    .filter(({ instance }) => !excluded?.has(instance))
    .sort(
      (a, b) =>
        Number(b.trailing) - Number(a.trailing) ||
        a.clock - b.clock ||
        a.tree - b.tree ||
        b.depth - a.depth,
    );
}

/** The number of cells between a flip-flop and its clock input, which stands in for their delay. */
function clockDepthOf({ structure, copies, paths }: Controls, place: number): number {
  const gates = [...(paths[place]?.gates ?? [])];
  const passed = new Set<number>();
  let gate = structure.flipFlops[place].clock;
  while (gate !== undefined && !passed.has(gate)) {
    passed.add(gate);
    const root = rootOf(copies[gate]);
    gate =
      gate === root
        ? gates.pop()?.nodes.clock
        : inputsOf(structure, gate).find((input) => rootOf(copies[input]) === root);
  }
  return [...passed].filter((one) => one < structure.cellNetlist.names.length).length;
}

/** Threads the scannable flip-flops into chains of even length, and returns the scan enable too. */
export function insertChains(
  protocol: CellProtocol,
  library: readonly Cell[],
  plan: ChainPlan,
): { cellNetlist: CellNetlist; enable: Wire } {
  const { chainCount, compress = 1 } = plan;
  const { mode, setup } = protocol;
  const { cellNetlist } = setup.structure;
  const editor = new Editor(cellNetlist);
  const inserter = new ScanCellInserter(editor, library);
  const lockUp = lockUpLatches(editor, inserter.mapper, library);
  const members = inChainOrder(protocol, plan);
  const placeOf = new Map(members.map(({ instance }, at) => [instance, at]));
  const internalAt = (at: number): number =>
    Math.floor((at * chainCount * compress) / members.length);
  const chainAt = (at: number): number => Math.floor(internalAt(at) / compress);
  const suffix = (chain: number): string => (chainCount > 1 ? `_${chain + 1}` : '');
  const starts = Array.from({ length: chainCount }, (_, chain) =>
    editor.addPort(`scan_in${suffix(chain)}`, 'input'),
  );
  const compressor =
    compress > 1 &&
    new Compressor(
      inserter.mapper,
      editor.addPort('scan_bypass', 'input'),
      starts,
      chainCount * compress,
    );
  const plainLinkInto = (at: number): Wire => {
    if (chainAt(at - 1) !== chainAt(at)) return starts[chainAt(at)];
    const [ahead, own] = [members[at - 1], members[at]];
    const { wire } = inserter.linkFrom(ahead.instance);
    const crosses = ahead.clock !== own.clock || ahead.tree !== own.tree;
    return crosses && !ahead.trailing ? lockUp(ahead.instance, wire) : wire;
  };
  const linkInto = (at: number): Wire =>
    compressor && internalAt(at - 1) !== internalAt(at)
      ? compressor.linkInto(internalAt(at), plainLinkInto(at))
      : plainLinkInto(at);
  const gatings = new Map(
    members.flatMap(
      ({ instance }) =>
        mode.scanned.get(instance)?.gates.map((gate) => [gate.instance, gate] as const) ?? [],
    ),
  );
  for (const instance of cellNetlist.instances) {
    const [at, gating] = [placeOf.get(instance), gatings.get(instance)];
    if (at !== undefined) inserter.thread(instance, linkInto(at));
    else if (gating) inserter.open(gating);
    else editor.keep(instance);
  }
  const ends: Wire[] = [];
  for (const [at, { instance }] of members.entries()) {
    if (internalAt(at + 1) !== internalAt(at)) ends.push(inserter.linkFrom(instance).wire);
    if (chainAt(at + 1) === chainAt(at)) continue;
    inserter.mapper.copyTo(
      editor.addPort(`scan_out${suffix(chainAt(at))}`, 'output'),
      compressor ? compressor.outputOf(ends.slice(-compress)) : ends[chainAt(at)],
    );
  }
  proveUnchanged(editor, [inserter.enable, ...inserter.idleSelects]);
  return { cellNetlist: editor.result, enable: inserter.enable };
}
