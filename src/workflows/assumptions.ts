// What the workflows ask of a circuit's monitors before they search, and of the tests that they are given.
import { type Machine, NO_STATE } from '../../encodings/machine.js';
import { conditionGate, NO_TARGETS } from '../../encodings/target.js';
import type { Design } from '../circuit/compile.js';
import { gateNamed } from '../circuit/monitor.js';
import type { Sequence, Vector } from '../circuit/vector.js';
import { type Breach, breachOf, describeBreach, Watch } from '../protocol/mission/watch.js';
import type { View } from '../protocol/pattern/layout.js';
import type { ScanPlan } from '../protocol/pattern/scan-plan.js';
import { FaultSimulator } from '../simulation/fault-simulator.js';
import { LANES } from '../simulation/lanes.js';
import { indices } from '../support/arrays.js';
import type { Deadline } from '../support/deadline.js';
import { InputError } from '../support/errors.js';

/** @internal A scan pattern has no past for a monitor to remember. */
export function refuseMonitorsWithState({ access }: Design): void {
  const monitor = access.monitors?.find(({ initial }) => initial.length > 0);
  if (!monitor) return;
  throw new InputError(
    'this monitor has flip-flops, and a pattern under full scan has no earlier cycles. Add --scan none, or leave those rules out.',
    { file: monitor.name },
  );
}

/** @internal Refuses assumptions that no pattern under full scan can keep to. */
export async function requireLegalPatterns(design: Design, deadline: Deadline): Promise<void> {
  refuseMonitorsWithState(design);
  const { graph, assumed: rules } = design;
  if (rules.length === 0) return;
  const none = new Int32Array(0);
  const machine: Machine = {
    ...{ graph, inputs: indices(graph.sourceCount), outputs: graph.sinks },
    ...{ states: none, nextStates: none, initial: new Uint8Array(0) },
    stateOfGate: new Int32Array(graph.gateCount).fill(NO_STATE),
  };
  const { requireLegalRuns } = await import('../sequential/legal/vacuity.js');
  await requireLegalRuns({ machine, rules }, deadline, 'unknown');
}

/** @internal The first breach of each rule by patterns under full scan. */
export function breachesOfPatterns(
  { assumed }: Design,
  { graph, frames, rules = [] }: View,
  stimuli: () => readonly Vector[],
): Breach[] {
  if (assumed.length === 0) return [];
  const applying = new Set(rules.map(conditionGate));
  const simulator = new FaultSimulator(graph, NO_TARGETS, true);
  const first = new Map<string, Breach>();
  const all = stimuli();
  for (let start = 0; start < all.length; start += LANES) {
    const block = all.slice(start, start + LANES);
    simulator.load(block);
    for (const lane of block.keys())
      for (const { name, sink } of assumed)
        for (const gate of frames.map((frame) => frame[sink])) {
          const value = applying.has(gate) ? simulator.value(gate, lane) : 1;
          if (value !== 1 && !first.has(name))
            first.set(name, breachOf(name, start + lane + 1, value));
        }
  }
  return [...first.values()];
}

/** @internal The same for a sequence. */
export function breachesOfSequence(plan: ScanPlan, sequence: Sequence): Breach[] {
  const { monitors = [] } = plan.design.access;
  if (monitors.length === 0 || sequence.length === 0) return [];
  const watch = new Watch(monitors);
  const { machine, probes } = plan.probed(watch.nets.map((net) => gateNamed(plan.design, net)));
  const first = new Map<string, Breach>();
  const simulator = new FaultSimulator(machine.graph, NO_TARGETS, true);
  const sources = new Uint8Array(machine.graph.sourceCount);
  let state = machine.initial;
  sequence.forEach((vector, cycle) => {
    machine.inputs.forEach((gate, at) => (sources[gate] = vector[at]));
    machine.states.forEach((gate, at) => (sources[gate] = state[at]));
    simulator.load([sources]);
    state = Uint8Array.from(machine.nextStates, (gate) => simulator.value(gate, 0));
    watch.step(
      probes.map((gate) => simulator.value(gate, 0)),
      (rule, value) => first.has(rule) || first.set(rule, breachOf(rule, cycle + 1, value)),
    );
  });
  return [...first.values()];
}

/** @internal */
export function refuseIllegalStart([breach]: readonly Breach[]): void {
  if (breach) throw new InputError(`of the patterns to keep, ${describeBreach(breach)}.`);
}

/** @internal */
export function withBreaches<Graded extends { readonly summary: object }>(
  grade: Graded,
  breaches: readonly Breach[],
): Graded {
  if (breaches.length > 0) Object.assign(grade.summary, { breaches });
  return grade;
}
