import { type Gate, type GateGraph, Kind } from '../../../encodings/graph.js';
import { addFrame, captured, type Frame } from '../../../encodings/time-frames.js';
import { DerivedGraph } from '../../circuit/derived-graph.js';
import type { Draft } from '../../circuit/graph-builder.js';
import type { Net } from '../../circuit/netlist.js';
import type { UntestabilityCause } from '../../circuit/restrictions.js';
import { nameDerivedGates, rulesIn, type View } from '../pattern/layout.js';
import { machineOf } from './machine.js';
import type { Scan } from '../recognise/scan-chains.js';
import { indices } from '../../support/arrays.js';
import type { Assembly } from '../assemble.js';
import { PairLayout } from '../pattern/pair-layout.js';
import type { Launching } from '../tester/protocol.js';

export type { Launching };

/** How two frames are joined, and what they are copies of: the design's graph, or a relaxed one. */
export interface LaunchMode extends Launching {
  readonly graph: GateGraph;
  /** The last cause of untestability that the graph is free of. */
  readonly lifted?: UntestabilityCause | 'launch';
}

const UNRESTRICTED: Launching = { launch: 'enhanced', holdInputs: false, ignoreOutputs: false };

/** Ever freer ways to apply a pair of vectors. */
export function freerLaunchModes(
  { design }: Assembly,
  { launch, holdInputs, ignoreOutputs }: Launching,
): { cause: UntestabilityCause | 'launch'; launchMode: LaunchMode }[] {
  const isBound = (launch !== 'enhanced' && design.flipFlops.length > 0) || holdInputs;
  const own = isBound || ignoreOutputs ? [{ cause: 'launch' as const, ...design }] : [];
  return [...own, ...design.relaxations].map(({ cause, graph }) => ({
    cause,
    launchMode: { ...UNRESTRICTED, graph, lifted: cause },
  }));
}

/** The circuit under the first vector of a delay test, and under the second. */
export class TwoFrames {
  /** A model may add gates of its own here before it calls `finish`. */
  readonly derived = new DerivedGraph();
  readonly first: Frame;
  readonly second: Frame;
  private readonly launchesOnShift: boolean;
  private readonly launchPulse?: { readonly clock: Net; readonly draft: Draft };

  constructor(
    private readonly assembly: Assembly,
    private readonly launchMode: LaunchMode,
  ) {
    const { design } = assembly;
    const { graph, launch, holdInputs } = launchMode;
    const { add } = this.derived;
    const machine = machineOf(design);
    const scan = launch === 'los' ? ownChains(assembly) : undefined;
    // With real clocks the launch is one more cycle of the design, in which its chains shift.
    const enables = new Map<Gate, Draft>();
    if (scan && assembly.mode) {
      for (const [input, value] of scan.enables) {
        enables.set(design.gateOfNet[design.netlist.inputs[input]], add(Kind.Zero + value, []));
      }
    }
    this.launchesOnShift = enables.size > 0;
    const steady = this.steadyGates();
    const pulses = this.launchesOnShift ? this.shiftPulses(scan) : [];
    this.first = addFrame(graph, add, new Map([...steady, ...enables, ...pulses]));

    let driven = new Map<Gate, Draft>();
    if (launch === 'loc' || enables.size > 0) driven = captured(machine, this.first);
    else if (launch === 'los') driven = this.shifted(scan);
    const clock = launch === 'loc' && !holdInputs ? onlyClockOf(assembly) : undefined;
    if (clock !== undefined) {
      this.launchPulse = { clock, draft: add(Kind.Source, []) };
      driven = this.keptUnless(this.launchPulse.draft, driven);
    }
    for (const net of holdInputs ? design.netlist.inputs : []) {
      const input = design.gateOfNet[net];
      if (input < graph.sourceCount && !enables.has(input)) driven.set(input, this.first[input]);
    }
    this.second = addFrame(graph, add, new Map([...driven, ...steady, ...this.launchPulses()]));
  }

  private get keepsConstraints(): boolean {
    return ['launch', 'assumption'].includes(this.launchMode.lifted ?? 'launch');
  }

  private get keepsClockRules(): boolean {
    return this.launchMode.lifted !== 'clock' && this.launchMode.lifted !== 'unknown';
  }

  /** Without the launching pulse the state stays as it was loaded, and only the inputs change. */
  private keptUnless(pulse: Draft, nextStates: ReadonlyMap<Gate, Draft>): Map<Gate, Draft> {
    const { derived, first } = this;
    return new Map(
      Array.from(nextStates, ([state, next]) => [state, derived.mux(pulse, first[state], next)]),
    );
  }

  /** At speed, resets stay off and the tester drives no two-way pin. */
  private steadyGates(): Map<Gate, Draft> {
    const { access, gateOfNet } = this.assembly.design;
    const { resets = [], drives, atSpeed } = access.capture ?? {};
    const values = [
      ...(this.keepsConstraints
        ? [...resets, ...[...(drives?.values() ?? [])].map((net) => [net, 0])]
        : []),
      ...(atSpeed !== undefined && this.keepsClockRules ? [[atSpeed, 1]] : []),
    ];
    return new Map(
      values.map(([net, value]) => [gateOfNet[net], this.derived.add(Kind.Zero + value, [])]),
    );
  }

  /** A launch on shift pulses the clocks of the chains. */
  private shiftPulses(scan: Scan | undefined): [Gate, Draft][] {
    const { netlist, access, gateOfNet } = this.assembly.design;
    return [...(access.capture?.pulses ?? [])].map(([clock, pulse]) => {
      const shifts = scan?.clocks?.has(netlist.inputs.indexOf(clock));
      return [gateOfNet[pulse], this.derived.add(shifts ? Kind.One : Kind.Zero, [])];
    });
  }

  /** Tells the second frame which clocks launched, so that no other domain captures from them. */
  private launchPulses(): [Gate, Draft][] {
    const { access, gateOfNet } = this.assembly.design;
    const { launches = [], pulses } = (this.keepsClockRules && access.capture) || {};
    return [...launches].map(([clock, launch]) => [
      gateOfNet[launch],
      this.first[gateOfNet[pulses?.get(clock) as number]],
    ]);
  }

  /** `probes` are further sinks, which no user sees. */
  finish(
    probes: readonly Draft[] = [],
    copies: Record<string, Frame> = {},
  ): View & { gateOfDraft: Int32Array } {
    const { design } = this.assembly;
    const { outputs } = design.netlist;
    const { masked } = design.access;
    const skipped = this.launchMode.ignoreOutputs ? outputs.length : 0;
    const allColumns = indices(outputs.length + design.flipFlops.length);
    const columns = allColumns.filter((column) => column >= skipped && !masked.has(column));
    const ignored = allColumns.filter((column) => column < skipped && !masked.has(column)).length;
    const sinks = this.launchMode.graph.sinks.subarray(ignored).map((sink) => this.second[sink]);
    const { graph, gateOfDraft } = this.derived.build([...sinks, ...probes]);
    const sorted = (frame: Frame): Int32Array => frame.map((draft) => gateOfDraft[draft]);
    const frames = [sorted(this.first), sorted(this.second)];
    const nameGates = (): string[] => {
      const all = Object.entries({ first: this.first, second: this.second, ...copies });
      const named = Object.fromEntries(all.map(([label, frame]) => [label, sorted(frame)]));
      return nameDerivedGates(design, gateOfDraft, named);
    };
    const launchPulse = this.launchPulse && {
      clock: this.launchPulse.clock,
      gate: gateOfDraft[this.launchPulse.draft],
    };
    const layout = new PairLayout(design, { graph, frames, launchPulse }, columns, this.launchMode);
    const rules = frames.flatMap((frame, at) =>
      rulesIn(design, this.launchMode.graph, frame, at === 0 && this.launchesOnShift),
    );
    return { graph, layout, frames, nameGates, rules, gateOfDraft };
  }

  /** Each flip-flop gets the bit of the one before it. The first of a chain gets a free bit. */
  private shifted(scan: Scan | undefined): Map<Gate, Draft> {
    const { flipFlops, gateOfNet } = this.assembly.design;
    const chains = scan?.chains.map(({ cells }) => cells) ?? [
      flipFlops.map((_, flipFlop) => ({ flipFlop, inverted: false })),
    ];
    const driven = new Map<Gate, Draft>();
    for (const cells of chains) {
      const states = cells.map(({ flipFlop }) => gateOfNet[flipFlops[flipFlop]]);
      for (let at = 1; at < cells.length; at++) {
        const isKept = cells[at].inverted === cells[at - 1].inverted;
        driven.set(states[at], this.derived.is(this.first[states[at - 1]], Number(isKept)));
      }
    }
    return driven;
  }
}

/** The clock of a design with chains, unless its patterns already say whether it pulses. */
function onlyClockOf({ design, protocol }: Assembly): Net | undefined {
  if (!protocol?.setup.hasScan || design.access.capture?.pulses.size) return undefined;
  return design.netlist.inputs.find((net) => design.access.ties.get(net)?.cause === 'clock');
}

/** A shift register with no enable is just logic, and not a means of testing. */
function ownChains(assembly: Assembly): Scan | undefined {
  const scan = assembly.scan();
  return scan.outside.length === 0 && scan.enables.size > 0 ? scan : undefined;
}
