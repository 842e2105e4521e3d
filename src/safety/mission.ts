import { type Gate, gateOfLine } from '../../encodings/graph.js';
import { injectedLine, type Injection } from '../../encodings/target.js';
import type { Design } from '../circuit/compile.js';
import { gateNamed } from '../circuit/monitor.js';
import { Chip, triggersOf } from '../machine/chip.js';
import type { Assembly } from '../protocol/assemble.js';
import { type Monitored, withMonitors } from '../protocol/mission/monitored.js';
import { ScanPlan } from '../protocol/pattern/scan-plan.js';
import { InputError } from '../support/errors.js';
import { matching } from '../support/names.js';
import { once } from '../support/once.js';

export const SAFETY_MODELS = ['stuck-at', 'upset'] as const;

/** What a fault's class depends on, beside the circuit and its assumptions. */
export interface MissionOptions {
  /** Default `stuck-at`. An `upset` inverts one flip-flop's bit once, in any cycle. */
  readonly model?: (typeof SAFETY_MODELS)[number];
  /** The nets, or buses, of which a 1 says that a safety mechanism has found a fault. */
  readonly alarms?: readonly string[];
  /** How many cycles after the first wrong output an alarm may come. Default 0. */
  readonly latency?: number;
  /** What the flip-flops hold at first: `0`, `1` or `x` for each, or one of those for all. Default `x`. */
  readonly resetState?: string;
}

/** A design in the field, with its monitors. Gates are those of `monitored.machine`. */
export class MissionPlan {
  readonly plan: ScanPlan;
  readonly monitored: Monitored;
  /** Spelt in one way, for a summary or a manifest. */
  readonly options: MissionOptions & Required<Omit<MissionOptions, 'resetState'>>;
  /** The outputs that can be wrong, each with its place among the plan's. */
  readonly outputs: readonly {
    readonly name: string;
    readonly place: number;
    readonly sink: Gate;
  }[];
  readonly alarms: readonly Gate[];
  readonly hasInnerAlarm: boolean;
  /** The inputs of black boxes. Nothing is known of a fault that has changed one. */
  readonly guards: readonly Gate[];
  /** The machine's input that pulses the clock, if there is just one. Several pulse in any order. */
  readonly onlyClock: number | undefined;

  /** @throws InputError */
  constructor(
    assembly: Assembly,
    { model = 'stuck-at', alarms = [], latency = 0, resetState }: MissionOptions,
  ) {
    const plan = (this.plan = new ScanPlan(assembly, { scan: 'none', resetState }));
    const { design, machine } = plan;
    const { netlist, access, gateOfNet } = design;
    const names = alarmNames(design, alarms);
    const nets = names.map((name) => gateNamed(design, name));
    const ports = plan.observed.map((column) => gateOfNet[netlist.outputs[column].net]);
    const inner = nets.filter((net) => !ports.includes(net));
    const boxPins = access.opaquePins.map((net) => gateOfNet[net]);
    const monitored = (this.monitored = withMonitors(plan, [...inner, ...boxPins]));
    const all = plan.observed.map((column, place) => ({
      ...{ name: plan.names.outputs[column], place, sink: monitored.machine.outputs[place] },
    }));
    this.outputs = all.filter(({ place }) => !nets.includes(ports[place]));
    if (this.outputs.length === 0)
      throw new InputError(
        `the circuit has no output that could be wrong${names.length > 0 ? ', since an alarm is none' : ''}. So every fault would be safe.`,
      );
    this.alarms = [
      ...all.filter(({ place }) => nets.includes(ports[place])).map(({ sink }) => sink),
      ...monitored.sinks.slice(0, inner.length),
    ];
    this.hasInnerAlarm = inner.length > 0;
    this.guards = monitored.sinks.slice(inner.length);
    const pulses = pulsesOf(design);
    if (pulses.length === 1)
      this.onlyClock = machine.copies ? pulses[0] : machine.inputs.indexOf(pulses[0]);
    const start = plan.options.resetState;
    this.options = {
      ...{ model, alarms: names, latency: names.length > 0 ? latency : 0 },
      ...(start !== undefined && { resetState: start }),
    };
  }

  /** A guard is compared between the pulses, so no proof covers a fault that can change a pulse there. */
  reachesBoxClock(fault: Injection): boolean {
    const [{ design }, line] = [this.plan, injectedLine(fault)];
    const gate =
      this.options.model === 'upset'
        ? design.gateOfNet[design.flipFlops[line]]
        : gateOfLine(design.graph, line);
    return this.boxClockCone().has(gate);
  }

  private readonly boxClockCone = once(() => findBoxClockCone(this.plan.design));
}

const pulsesOf = ({ access, gateOfNet }: Design): Gate[] =>
  Array.from(access.capture?.pulses.values() ?? [], (net) => gateOfNet[net]);

function alarmNames({ netlist }: Design, alarms: readonly string[]): string[] {
  if (!Array.isArray(alarms) || alarms.some((name) => typeof name !== 'string'))
    throw new InputError("alarms takes a list of nets, such as ['error'].");
  const known = [...netlist.netsByName].flatMap(([name, net]) =>
    netlist.inner.has(net) ? [] : name,
  );
  const expand = (name: string): string[] => {
    const found = matching(name, known).map((at) => known[at]);
    return found.length > 0 ? found : [name];
  };
  return [...new Set(alarms.flatMap(expand))].sort();
}

/** The gates that can change, in any number of cycles, a pin of a black box that a clock reaches. */
function findBoxClockCone(design: Design): Set<Gate> {
  const { graph, access, gateOfNet } = design;
  if (access.opaquePins.length === 0) return new Set();
  const clocked = new Set(pulsesOf(design));
  for (const gate of clocked)
    for (const reader of graph.fanouts.subarray(
      graph.fanoutStart[gate],
      graph.fanoutStart[gate + 1],
    ))
      clocked.add(reader);
  const bits = new Map(new Chip(design).bits.map((bit) => [bit.state, bit]));
  const cone = new Set(
    access.opaquePins.map((net) => gateOfNet[net]).filter((pin) => clocked.has(pin)),
  );
  for (const gate of cone) {
    const bit = bits.get(gate);
    const causes = bit
      ? [bit.data, ...triggersOf(bit)]
      : graph.fanins.subarray(graph.faninStart[gate], graph.faninStart[gate + 1]);
    for (const cause of causes) cone.add(cause);
  }
  return cone;
}
