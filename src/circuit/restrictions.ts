import { type GateGraph, Kind } from '../../encodings/graph.js';
import { mark } from '../support/arrays.js';
import type { Monitor } from './monitor.js';
import type { Net, Netlist } from './netlist.js';

/** An input that every test holds at one value, or a stored bit that the set-up leaves at one. */
export interface Tie {
  readonly value: number;
  readonly cause:
    'constraint' | 'test mode' | 'set-up bit' | 'reset' | 'clock' | 'shift clock' | 'slave clock';
  /** For a clock that the logic reads as X, since it changes while flip-flops capture it. */
  readonly races?: boolean;
}

/** What the test protocol keeps a test from setting and from seeing. */
export interface TestAccess {
  readonly ties: ReadonlyMap<Net, Tie>;
  /** The columns of the response that no test looks at. */
  readonly masked: ReadonlySet<number>;
  /** Buffers on the pins that no test can look at: of clocks, and of what is a source of X. */
  readonly clockPins: readonly Net[];
  readonly opaquePins: readonly Net[];
  /** By flip-flop: those of the buffers that are on its clock. */
  readonly clockPinsOf?: ReadonlyMap<Net, readonly Net[]>;
  /** Absent where one clock pulses once in every cycle, and nothing else stores or races. */
  readonly capture?: CaptureAccess;
  /** Present if no test is assumed: then every stored bit is a source, and all its pins are sinks. */
  readonly storedBits?: readonly StoredBit[];
  /** Only the tests that these find legal count. */
  readonly monitors?: readonly Monitor[];
}

/** A flip-flop, a latch, or the latch of a clock-gating cell. Its clock and resets are sinks. */
export interface StoredBit<Signal = Net> {
  readonly kind: 'flip-flop' | 'latch' | 'clock gate';
  readonly state: Signal;
  readonly data: Signal;
  /** A flip-flop captures as this rises. A latch is open while it is 1. */
  readonly clock: Signal;
  /** For a latch whose data depends on what opens it, as with a reset or two ports: those pins. */
  readonly openers?: readonly Signal[];
  readonly clear?: Signal;
  readonly preset?: Signal;
  readonly presetWins?: boolean;
}

/** The sinks that stored bits have beside the columns of a response. */
export const controlPinsOf = ({ storedBits = [] }: TestAccess): Net[] =>
  storedBits.flatMap(({ kind, data, clock, clear, preset }) =>
    [kind === 'flip-flop' ? undefined : data, clock, clear, preset].filter(
      (pin) => pin !== undefined,
    ),
  );

/** The nets through which a test chooses how a cycle is applied. The maps go by input. */
export interface CaptureAccess {
  /** Unless one clock pulses in every cycle: a source that is 1 if the clock pulses. */
  readonly pulses: ReadonlyMap<Net, Net>;
  /** For a two-way pin: a source that is 1 if the tester drives it. */
  readonly drives: ReadonlyMap<Net, Net>;
  /** For a set or reset: its off-state, at which a delay test holds it. */
  readonly resets: ReadonlyMap<Net, number>;
  /** For a clock: a constant 0, which a delay test replaces with the clock's pulse at the launch. */
  readonly launches: ReadonlyMap<Net, Net>;
  /** A constant 0, which a delay test replaces with 1. */
  readonly atSpeed?: Net;
  /** 1 if no two clocks pulse that exchange data. */
  readonly apart?: Net;
  /** 1 if no bus has opposed drivers and no loop oscillates. */
  readonly safe?: Net;
  /** Its parts: for each bus or loop, by the name of a net of it, the net that is 1 if all is well. */
  readonly hazards: readonly { kind: 'contention' | 'oscillation'; name: string; avoided: Net }[];
  /** The unknowns that stand for races and glitches, and those that closed latches hold. */
  readonly doubts: readonly Net[];
  readonly latchStates: readonly Net[];
}

/** The nets that the inputs' columns set: a clock's pulse, and after a two-way pin its drive. */
export function inputNets({ inputs }: Netlist, { capture }: TestAccess): readonly Net[] {
  if (!capture) return inputs;
  return inputs.flatMap((net) =>
    [capture.pulses.get(net) ?? net, capture.drives.get(net) ?? []].flat(),
  );
}

export const FULL_ACCESS: TestAccess = {
  ties: new Map(),
  masked: new Set(),
  clockPins: [],
  opaquePins: [],
};

/** What keeps a test from a fault that the logic itself would let it find. */
export type UntestabilityCause = 'assumption' | 'constraint' | 'clock' | 'unknown';

/** The graph without that cause of untestability, nor those before it. */
export interface Relaxation {
  readonly cause: UntestabilityCause;
  readonly graph: GateGraph;
}

type Sources = readonly [free: Net[], held: Net[], clocks: Net[], unknowns: Net[]];

/** `flat` is several times slower. */
export const allOf = (sources: Sources): Net[] => sources[0].concat(...sources.slice(1));

/** All that no gate drives, so ordered that each relaxation only frees the next few. */
export function sourcesInOrder(
  netlist: Netlist,
  access: TestAccess,
  flipFlops: readonly Net[],
): Sources {
  const { inputs, drivers } = netlist;
  const { ties } = access;
  const free = new Set(inputNets(netlist, access).filter((net) => !ties.has(net)));
  const latches = new Set(
    access.storedBits?.flatMap(({ kind, state }) => (kind === 'flip-flop' ? [] : state)),
  );
  const isClock = (net: Net): boolean => ties.get(net)?.cause.endsWith('clock') ?? false;
  const undriven: Net[] = [];
  const kept: Net[] = [];
  for (const net of drivers.undriven())
    if (!free.has(net) && !latches.has(net)) (ties.has(net) ? kept : undriven).push(net);
  return [
    [...free].concat(flipFlops, [...latches]),
    [...inputs.filter((net) => ties.has(net) && !isClock(net)), ...kept],
    inputs.filter(isClock),
    undriven,
  ];
}

/** `open` has every source free. Its sinks are the response, and the control, clock and opaque pins. */
export function restrict(
  open: GateGraph,
  netlist: Netlist,
  access: TestAccess,
  sources: Sources,
  flipFlops: readonly Net[],
): { graph: GateGraph; relaxations: Relaxation[] } {
  const nets = allOf(sources);
  const columns = netlist.outputs.length + flipFlops.length + controlPinsOf(access).length;

  function keeping(groups: number, sinks: Int32Array): GateGraph {
    const sourceCount = sources.slice(0, groups).reduce((sum, { length }) => sum + length, 0);
    if (sourceCount === open.sourceCount && sinks.length === open.sinks.length) return open;
    const kinds = open.kinds.slice();
    for (let gate = sourceCount; gate < nets.length; gate++) {
      const tie = access.ties.get(nets[gate]);
      kinds[gate] = !tie || tie.races ? Kind.Unknown : tie.value ? Kind.One : Kind.Zero;
    }
    const observed = mark(new Uint8Array(open.gateCount), sinks);
    return { ...open, sourceCount, kinds, sinks, observed };
  }

  const response = open.sinks.subarray(0, columns);
  const graph = keeping(
    1,
    access.masked.size === 0
      ? response
      : response.filter((_, column) => !access.masked.has(column)),
  );
  const steps: Relaxation[] = [
    { cause: 'constraint', graph: keeping(2, response) },
    {
      cause: 'clock',
      graph: keeping(3, open.sinks.subarray(0, columns + access.clockPins.length)),
    },
    { cause: 'unknown', graph: open },
  ];
  const sizeOf = ({ sourceCount, sinks }: GateGraph): number => sourceCount + sinks.length;
  // The rules that patterns keep to are lifted with the constraints.
  const hasRules = access.capture?.safe !== undefined || Boolean(access.capture?.resets.size);
  const isNews = (step: Relaxation, at: number): boolean =>
    (at === 0 && hasRules) || sizeOf(step.graph) > sizeOf(steps[at - 1]?.graph ?? graph);
  return { graph, relaxations: steps.filter(isNews) };
}
