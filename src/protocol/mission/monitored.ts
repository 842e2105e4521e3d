import { type Gate, Kind, lineCount } from '../../../encodings/graph.js';
import { type Machine, NO_STATE } from '../../../encodings/machine.js';
import { addFrame } from '../../../encodings/time-frames.js';
import { DerivedGraph } from '../../circuit/derived-graph.js';
import type { Draft } from '../../circuit/graph-builder.js';
import { addMonitor, gateNamed, netsReadBy, type MonitorRule } from '../../circuit/monitor.js';
import { indices } from '../../support/arrays.js';
import type { ScanPlan } from '../pattern/scan-plan.js';

/** A plan's machine beside its monitors. It has the plan's inputs, outputs and faults. */
export interface Monitored {
  /** Its states are the plan's, and then the monitors'. */
  readonly machine: Machine;
  /** The parts of `machine.rules.legal`. Each is a sink, and no output. */
  readonly rules: readonly MonitorRule[];
  /** By gate that was asked for: a sink with the value of its stem, as the outputs are compared. */
  readonly sinks: readonly Gate[];
}

/** With no monitor and no gate, the machine is the plan's own. */
export function withMonitors(plan: ScanPlan, gates: readonly Gate[] = []): Monitored {
  const { design } = plan;
  const { monitors = [] } = design.access;
  if (monitors.length + gates.length === 0) return { machine: plan.machine, rules: [], sinks: [] };
  const read = netsReadBy(monitors);
  const { machine, probes } = plan.probed([...read.map((net) => gateNamed(design, net)), ...gates]);
  const derived = new DerivedGraph();
  const frame = addFrame(machine.graph, derived.add);
  const probeOf = new Map(read.map((net, at) => [net, frame[probes[at]]]));
  const draftOf = (net: string): Draft => probeOf.get(net) as Draft;
  const parts = monitors.map((monitor) => {
    const states = Array.from(monitor.initial, () => derived.add(Kind.Source, []));
    return { states, ...addMonitor(derived.add, monitor, draftOf, states) };
  });
  const sinkOf = (draft: Draft): Draft => derived.add(Kind.Buffer, [draft]);
  const copiesOf = (gates: Int32Array): Draft[] => Array.from(gates, (gate) => frame[gate]);
  const rules = parts.flatMap((part) => part.rules);
  const legal = rules.length > 0 ? [sinkOf(derived.all(rules))] : [];
  const [shown, ruleSinks] = [
    probes.slice(read.length).map((gate) => sinkOf(frame[gate])),
    rules.map(sinkOf),
  ];
  const outputs = copiesOf(machine.outputs);
  const next = [...copiesOf(machine.nextStates), ...parts.flatMap((part) => part.next)];
  const sinks = [...outputs, ...next, ...legal, ...ruleSinks, ...shown];
  const { graph, gateOfDraft } = derived.build(sinks);
  const gatesOf = (drafts: Draft[]): Int32Array => Int32Array.from(drafts, (at) => gateOfDraft[at]);

  const own = parts.flatMap((part) => part.states);
  const [states, nextStates] = [gatesOf([...copiesOf(machine.states), ...own]), gatesOf(next)];
  const stateOfGate = new Int32Array(graph.gateCount).fill(NO_STATE);
  states.forEach((gate, state) => (stateOfGate[gate] = stateOfGate[nextStates[state]] = state));
  const { gateCount, pinOwners, faninStart } = machine.graph;
  const copyOfLine = (line: number): number => {
    if (line < gateCount) return gateOfDraft[frame[line]];
    const [pin, gate] = [line - gateCount, pinOwners[line - gateCount]];
    return graph.gateCount + graph.faninStart[gateOfDraft[frame[gate]]] + pin - faninStart[gate];
  };
  const count = lineCount(machine.graph);
  const { start, lines } = machine.copies ?? { start: indices(count + 1), lines: indices(count) };
  const names = monitors.flatMap((monitor) => monitor.rules);
  return {
    machine: {
      graph,
      inputs: gatesOf(copiesOf(machine.inputs)),
      outputs: gatesOf(outputs),
      states,
      nextStates,
      initial: Uint8Array.from([
        ...machine.initial,
        ...monitors.flatMap((one) => [...one.initial]),
      ]),
      stateOfGate,
      copies: { start, lines: lines.map(copyOfLine) },
      ...(legal.length > 0 && {
        rules: { legal: gateOfDraft[legal[0]], monitorStates: own.length },
      }),
    },
    rules: names.map((name, at) => ({ name, sink: gateOfDraft[ruleSinks[at]] })),
    sinks: [...gatesOf(shown)],
  };
}
