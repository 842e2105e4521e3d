import {
  FALSE,
  isConstant,
  isNegated,
  type Literal,
  negateIf,
  TRUE,
} from '../../../encodings/literals.js';
import { asScanCell } from '../../design/cell.js';
import type { Wire } from '../../design/module.js';
import { groupBy } from '../../support/arrays.js';
import { once } from '../../support/once.js';
import { traceCompression } from '../compression/trace.js';
import { inputsOf, itself, rootOf } from './copies.js';
import {
  endsOf,
  keepingChains,
  type Links,
  NO_LINK,
  type Scan,
  type ScanChain,
  type ScanLogic,
  type ShiftPulse,
  traceChains,
} from './scan-chains.js';
import type { PortWires } from './ports.js';
import { isOnTrailingEdge, type TestMode } from './test-mode.js';
import type { TracedClock } from './clock-paths.js';
import { Controls } from './controls.js';
import { type Handover, orderEdges } from './shift-order.js';
import type { Node, CellStructure } from './structure.js';

/** How a design of cells shifts. Flip-flops are counted as the structure has them. */
export interface Shift extends Omit<Scan, 'held' | 'clocks' | 'clockOf'> {
  readonly controls: Controls;
  /** The off-state of each clock that pulses in a shift, and when it does. */
  readonly clocks: ReadonlyMap<Wire, ShiftPulse>;
  /** The chains that are left out because no order of the clocks' edges shifts them safely. */
  readonly racing: readonly ScanChain[];
  /** The inputs whose constraints keep further cells from shifting. */
  readonly barredBy?: readonly Wire[];
}

/** What the user has said about the enables. */
export interface EnableLimits extends Pick<ScanLogic, 'declared'> {
  /** The inputs that keep their value in a shift. */
  readonly barred?: readonly Wire[];
  /** Look for chains behind a decompressor, which has those `inputs` if the user has named them. */
  readonly compressed?: { readonly inputs?: readonly Wire[] };
}

/** Each one doubles the choices of off-states that are tried. */
const MOST_REVERSED_CLOCKS = 4;
/** Lock-up latches come singly, or in a pair. */
const MOST_LATCHES_IN_A_LINK = 4;

/** The controls with those scan enables held too, and with every reset off. */
export function shiftControls(
  capture: Controls,
  enables: ReadonlyMap<number, number>,
  spare?: Int32Array,
): Controls {
  const { structure } = capture;
  const held = [...enables].map(([input, value]) => [structure.inputs[input], value] as const);
  const controls = enables.size
    ? new Controls(structure, new Map([...capture.held, ...held]), spare)
    : capture;
  if (controls.resets.size === 0) return controls;
  return new Controls(structure, new Map([...controls.held, ...controls.resets]), spare);
}

/** `outputs` has nothing in the place of a masked one. */
export function traceShift(
  capture: Controls,
  outputs: readonly (Wire | undefined)[],
  { declared, barred = [], compressed }: EnableLimits,
): Shift {
  const { structure } = capture;
  const { inputs, flipFlops } = structure;
  // Each trial is done with its copies before the next begins.
  const spare = new Int32Array(structure.kinds.length);
  const cellEnables = once(() => enablesOfScanCells(capture));
  const scan = traceChains({
    declared,
    gates: structure,
    inputs: inputs as readonly Node[],
    states: flipFlops.map(({ state }) => state),
    // The data of a flip-flop that no input clocks says nothing of the enable.
    controlled: flipFlops.map(({ next, clock, resets }, at) => [
      ...(capture.violationAt(at) ? [] : [next]),
      clock ?? next,
      ...resets,
    ]),
    isCellEnable: (input) => cellEnables().has(inputs[input]),
    mayEnable: (input) =>
      !capture.resets.has(inputs[input]) &&
      !capture.clocks.has(inputs[input]) &&
      !barred.includes(inputs[input]),
    linksUnder: (enables) =>
      new LinkTracer(shiftControls(capture, enables, spare)).links(outputs, compressed),
  });
  return withClockOrder(
    scan,
    new LinkTracer(shiftControls(capture, declared ?? scan.enables)),
    capture,
    outputs,
  );
}

/** What drives the select pins of the scan cells, if nothing is held. */
function enablesOfScanCells({ structure }: Controls): Set<Node> {
  const copies = structure.copiesUnder(new Map());
  const cells = groupBy(structure.flipFlops, ({ instance }) => instance.cell);
  return new Set(
    [...cells].flatMap(([cell, alike]) => {
      const select = asScanCell(cell)?.select;
      return select === undefined
        ? []
        : alike.map(({ instance }) => rootOf(copies[instance.wires[select]]));
    }),
  );
}

/** The same chains, with inputs and flip-flops counted as the columns of a pattern are. */
export function scanInColumns(shift: Shift, { scanned, ties }: TestMode, ports: PortWires): Scan {
  const { flipFlops, inputs, lssd } = shift.controls.structure;
  const columnOfCell = new Map([...scanned.keys()].map((instance, column) => [instance, column]));
  const cellColumn = (at: number): number => columnOfCell.get(flipFlops[at].instance) ?? -1;
  const columnOfWire = new Map(ports.inputs.map((wire, column) => [wire, column]));
  const byColumn = <Value>(byWire: Iterable<readonly [Wire, Value]>): Map<number, Value> =>
    new Map(Array.from(byWire, ([wire, value]) => [columnOfWire.get(wire) as number, value]));
  // Flip-flops that only happen to be in a row may shift with other off-states than they capture with.
  const restsAgree = [...shift.clocks].every(
    ([clock, { rest }]) => ties.get(clock)?.value === rest,
  );
  const usable = (restsAgree ? shift.chains : [])
    .map((chain) => ({
      ...chain,
      input: columnOfWire.get(inputs[chain.input]) as number,
      cells: chain.cells.map((cell) => ({ ...cell, flipFlop: cellColumn(cell.flipFlop) })),
    }))
    .filter(({ cells }) => cells.every(({ flipFlop }) => flipFlop >= 0));
  const { chains, compression } = keepingChains(shift, usable);
  const chained = new Set(chains.flatMap(({ cells }) => cells.map(({ flipFlop }) => flipFlop)));
  return {
    enables: byColumn([...shift.enables].map(([input, value]) => [inputs[input], value])),
    chains,
    compression: compression && {
      ...compression,
      inputs: compression.inputs.map((input) => columnOfWire.get(inputs[input]) as number),
      chains: compression.chains.map(({ feed }, at) => ({ feed, cells: chains[at].cells })),
    },
    outside: [...columnOfCell.values()].filter((column) => !chained.has(column)),
    holding: shift.holding.map(cellColumn).filter((column) => column >= 0),
    held: byColumn(shift.controls.held),
    clocks: byColumn(shift.clocks),
    clockOf: flipFlops.flatMap(({ instance }, at) => {
      const path = shift.controls.violationAt(at) ? undefined : shift.controls.paths[at];
      const clock = lssd?.pairs.get(instance)?.shiftClock ?? path?.input;
      return scanned.has(instance) ? [clock === undefined ? clock : columnOfWire.get(clock)] : [];
    }),
  };
}

/** A bit on its way to a flip-flop or an output, and the clocks of the latches that it passes. */
interface Link {
  readonly copy: Literal;
  readonly latches: readonly TracedClock[];
}

class LinkTracer {
  private readonly structure: CellStructure;

  constructor(readonly controls: Controls) {
    this.structure = controls.structure;
  }

  links(outputs: readonly (Wire | undefined)[], compressed?: EnableLimits['compressed']): Links {
    const { structure, controls } = this;
    const links = {
      flipFlops: structure.flipFlops.map((_, at) => this.takenBy(at)),
      outputs: outputs.map((wire) => (wire === undefined ? NO_LINK : this.linkInto(wire).copy)),
    };
    if (!compressed) return links;
    const found = traceCompression({
      ...{ ...links, structure, isDeclared: compressed.inputs !== undefined },
      copyAt: (gate) => {
        const { copy } = this.linkInto(gate);
        return copy === NO_LINK ? controls.copies[gate] : copy;
      },
      mayFeed: (gate) =>
        structure.isInput.has(gate) &&
        !controls.clocks.has(gate) &&
        (compressed.inputs?.includes(gate) ?? true),
    });
    return { ...links, compressed: found ?? { chains: [] } };
  }

  /** The clocks of the latches on the way to that gate, through a decompressor or a compactor too. */
  latchesBefore(gate: Node): TracedClock[] {
    const reached = new Set([gate]);
    const found: TracedClock[] = [];
    for (const one of reached) {
      const { copy, latches } = this.linkInto(one);
      found.push(...latches);
      if (!isConstant(copy))
        for (const input of inputsOf(this.structure, rootOf(copy))) reached.add(input);
    }
    return found;
  }

  /** Passes the latches that a clock opens once in every shift. */
  linkInto(gate: Node): Link {
    const { copies, clocks } = this.controls;
    const latches: TracedClock[] = [];
    let copy = copies[gate];
    while (latches.length < MOST_LATCHES_IN_A_LINK) {
      const latch = this.structure.latches.get(rootOf(copy));
      const path = latch && this.controls.pathTo(latch.enable);
      if (!path || !clocks.has(path.input) || !this.isEnabled(path)) break;
      latches.push(path);
      copy = negateIf(copies[latch.data], Number(isNegated(copy)));
    }
    return { copy: clocks.has(rootOf(copy)) ? NO_LINK : copy, latches };
  }

  private takenBy(at: number): Literal {
    const { copies, paths } = this.controls;
    const flipFlop = this.structure.flipFlops[at];
    const { state, next, clock } = flipFlop;
    if (!this.controls.areResetsControlled(flipFlop)) return NO_LINK;
    const isStopped =
      (clock !== undefined && isConstant(copies[clock])) ||
      paths[at]?.gates.some(({ nodes }) => copies[nodes.enable] === FALSE);
    if (isStopped) return itself(state);
    if (this.controls.violationAt(at)) return NO_LINK;
    const { copy } = this.linkInto(next);
    const path = paths[at];
    return !path || this.isEnabled(path) || copy === itself(state) ? copy : NO_LINK;
  }

  private isEnabled({ gates }: TracedClock): boolean {
    return gates.every(({ nodes }) => this.controls.copies[nodes.enable] === TRUE);
  }
}

/** Chooses the clocks' off-states and the order of their edges, so that the most cells shift. */
function withClockOrder(
  scan: Scan,
  tracer: LinkTracer,
  capture: Controls,
  outputs: readonly (Wire | undefined)[],
): Shift {
  const { controls } = tracer;
  // A gate with no latch is just a buffer in a shift, but its clock keeps the same off-state.
  const gated = new Map(
    [capture, controls].flatMap(({ paths, clocks }) =>
      paths.flatMap((path) =>
        path?.gates.length && controls.clocks.has(path.input) && clocks.has(path.input)
          ? [[path.input, clocks.get(path.input) as number] as const]
          : [],
      ),
    ),
  );
  const reversible = clocksOf(scan.chains, controls)
    .filter((clock) => !gated.has(clock) && !controls.structure.offStates.has(clock))
    .slice(0, MOST_REVERSED_CLOCKS);
  let best: Shift | undefined;
  for (let choice = 0; choice < 2 ** reversible.length && best?.racing.length !== 0; choice++) {
    const rests = new Map([...controls.clocks, ...gated]);
    reversible.forEach((clock, at) =>
      rests.set(clock, (rests.get(clock) ?? 0) ^ ((choice >> at) & 1)),
    );
    const safe: ScanChain[] = [];
    let handovers: Handover[] = [];
    for (const chain of scan.chains) {
      const own = handoversOf(
        chain,
        endsOf(scan, chain).map((at) => outputs[at] as Wire),
        tracer,
        rests,
      );
      if (!own || !orderEdges([...rests.keys()], [...handovers, ...own])) continue;
      safe.push(chain);
      handovers = [...handovers, ...own];
    }
    const { chains, compression } = keepingChains(scan, safe);
    const racing = scan.chains.filter((chain) => !chains.includes(chain));
    const lost = racing.flatMap(({ cells }) => cells.map(({ flipFlop }) => flipFlop));
    const outside = [...scan.outside, ...lost].sort((a, b) => a - b);
    if (best && outside.length >= best.outside.length) continue;
    const order = orderEdges(clocksOf(chains, controls), handovers) ?? [];
    const clocks = new Map(
      [...order].map(([clock, steps]) => [clock, { rest: rests.get(clock) ?? 0, steps }]),
    );
    best = { ...scan, chains, compression, outside, controls, clocks, racing };
  }
  return best as Shift;
}

const clocksOf = (chains: readonly ScanChain[], { paths }: Controls): Wire[] => [
  ...new Set(
    chains.flatMap(({ cells }) => cells.flatMap((one) => paths[one.flipFlop]?.input ?? [])),
  ),
];

/** The handovers between different edges. Nothing if a latch of the chain is closed between pulses. */
function handoversOf(
  { cells }: ScanChain,
  outputs: readonly Wire[],
  tracer: LinkTracer,
  rests: ReadonlyMap<Wire, number>,
): Handover[] | undefined {
  const { paths, structure } = tracer.controls;
  const isTrailing = (path: TracedClock): boolean => isOnTrailingEdge(path, rests.get(path.input));
  const handovers = new Map<string, Handover>();
  // A latch opens as its enable rises, so one that is open between pulses opens on the trailing edge.
  const ends = [structure.flipFlops[cells[0].flipFlop].next, ...outputs];
  if (!ends.every((gate) => tracer.latchesBefore(gate).every(isTrailing))) return undefined;
  for (const [place, { flipFlop }] of cells.entries()) {
    const { latches } = tracer.linkInto(structure.flipFlops[flipFlop].next);
    if (!latches.every(isTrailing)) return undefined;
    const [own, ahead] = [paths[flipFlop], paths[cells[place - 1]?.flipFlop]];
    if (!own || !ahead) continue;
    const isLockedUp = latches.some(({ input }) => input === ahead.input);
    const takes = { clock: own.input, trailing: isTrailing(own) };
    const changes = { clock: ahead.input, trailing: isLockedUp || isTrailing(ahead) };
    handovers.set(JSON.stringify([takes, changes]), { takes, changes });
  }
  return [...handovers.values()];
}
