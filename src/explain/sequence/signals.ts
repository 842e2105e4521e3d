import { driverOfLine, type Gate } from '../../../encodings/graph.js';
import { type Machine, NO_STATE, sitesOf } from '../../../encodings/machine.js';
import { injectedValue, type Injection } from '../../../encodings/target.js';
import { areOpposite } from '../../simulation/plain.js';
import { formatVector, type Sequence, type Vector } from '../../circuit/vector.js';
import { withMonitors } from '../../protocol/mission/monitored.js';
import type { Test } from '../../protocol/pattern/pattern.js';
import type { ScanOptions, ScanPlan } from '../../protocol/pattern/scan-plan.js';
import type { Argument } from '../../sequential/finding.js';
import { simulateStuck } from '../../simulation/plain.js';
import { relax } from './relax.js';

/** A row of a waveform, with a character for each cycle: its value before the clock's pulse. */
export interface SequenceSignal {
  readonly name: string;
  readonly role: 'input' | 'site' | 'flip-flop' | 'output';
  /** An input is `x` where the test does not need it, and a clock is `P` or `-`. */
  readonly good: string;
  /** Absent for an input. */
  readonly faulty?: string;
}

export interface SequenceExplanation extends ScanOptions {
  readonly fault: string;
  readonly status: 'detected' | 'untestable' | 'aborted';
  /** These two are as in a report. */
  readonly reason?: string;
  readonly argument?: Argument;
  /** The test, with every bit filled. */
  readonly patterns: readonly Test[];
  /** From the inputs to the output that shows the fault. None for a fault that only a shift or a clock shows. */
  readonly signals: readonly SequenceSignal[];
}

/** One chip, cycle by cycle. Only its states are kept, since a test may be very long. */
class Replay {
  readonly states: Vector[];

  constructor(
    private readonly machine: Machine,
    private readonly sequence: Sequence,
    private readonly fault?: Injection,
  ) {
    this.states = [machine.initial];
    for (const cycle of sequence.keys()) {
      const values = this.valuesIn(cycle);
      this.states.push(Uint8Array.from(machine.nextStates, (gate) => values[gate]));
    }
  }

  /** By gate. */
  valuesIn(cycle: number): Vector {
    const { machine, fault } = this;
    const sources = new Uint8Array(machine.graph.sourceCount);
    machine.inputs.forEach((gate, at) => (sources[gate] = this.sequence[cycle][at]));
    machine.states.forEach((gate, at) => (sources[gate] = this.states[cycle][at]));
    const sites = fault === undefined ? [] : sitesOf(machine, fault);
    return simulateStuck(machine.graph, sources, sites, injectedValue(fault ?? 0));
  }
}

/** `test` must end with the cycle that detects the fault, and `site` names the fault's line. */
export function signalsOf(
  plan: ScanPlan,
  fault: Injection,
  site: string,
  test: Sequence,
): SequenceSignal[] {
  const { machine, names } = plan;
  const sequence = relax(withMonitors(plan).machine, fault, test, dataInputsOf(plan));
  if (!sequence) return [];
  const [good, faulty] = [new Replay(machine, sequence), new Replay(machine, sequence, fault)];
  const last = sequence.length - 1;
  const [goodEnd, faultyEnd] = [good.valuesIn(last), faulty.valuesIn(last)];
  const output = machine.outputs.findIndex((gate) => areOpposite(goodEnd[gate], faultyEnd[gate]));
  const outputGate = machine.outputs[output];

  const stuck = injectedValue(fault);
  // Where a cycle has several steps, the line counts as excited if it is so in any of them.
  const drivers = sitesOf(machine, fault).map((line) => driverOfLine(machine.graph, line));
  const [atSite, goodOutput, faultyOutput] = [0, 1, 2].map(() => new Uint8Array(sequence.length));
  for (const cycle of sequence.keys()) {
    const values = good.valuesIn(cycle);
    atSite[cycle] = values[drivers.find((gate) => values[gate] === 1 - stuck) ?? drivers[0]];
    goodOutput[cycle] = values[outputGate];
    faultyOutput[cycle] = faulty.valuesIn(cycle)[outputGate];
  }

  const stimuli = sequence.map((vector) => plan.stimulus(vector));
  const inputs = [...names.inputs, ...names.flipFlops].map((name, column): SequenceSignal => ({
    ...{ name, role: 'input', good: stimuli.map((row) => row[column]).join('') },
  }));
  const stateNames = stateNamesOf(plan);
  const rowOf = ({ states }: Replay, state: number): string =>
    formatVector(Uint8Array.from(sequence, (_, cycle) => states[cycle][state]));
  return [
    ...inputs.filter((input) => /[01P]/.test(input.good)),
    {
      ...{ name: site, role: 'site', good: formatVector(atSite) },
      faulty: String(stuck).repeat(sequence.length),
    },
    ...carriers(machine, good, faulty, outputGate, last)
      .filter((state) => state < stateNames.length)
      .map((state): SequenceSignal => ({
        ...{ name: stateNames[state], role: 'flip-flop' },
        ...{ good: rowOf(good, state), faulty: rowOf(faulty, state) },
      })),
    {
      ...{ name: [...names.outputs, ...names.flipFlops][plan.observed[output]], role: 'output' },
      ...{ good: formatVector(goodOutput), faulty: formatVector(faultyOutput) },
    },
  ];
}

/** The flip-flops on one path of opposite values that ends at the output, in the effect's order. */
function carriers(
  { graph, stateOfGate, nextStates }: Machine,
  good: Replay,
  faulty: Replay,
  output: Gate,
  last: number,
): number[] {
  const found: number[] = [];
  for (let [cycle, gate] = [last, output]; cycle >= 0; cycle--) {
    const [ours, theirs] = [good.valuesIn(cycle), faulty.valuesIn(cycle)];
    const differs = (one: Gate): boolean => areOpposite(ours[one], theirs[one]);
    while (gate >= graph.sourceCount) {
      const fanins = graph.fanins.subarray(graph.faninStart[gate], graph.faninStart[gate + 1]);
      gate = fanins.find(differs) ?? -1;
    }
    const state = stateOfGate[gate] ?? NO_STATE;
    if (state === NO_STATE || !areOpposite(good.states[cycle][state], faulty.states[cycle][state]))
      break;
    found.push(state);
    gate = nextStates[state];
  }
  return [...new Set(found.reverse())];
}

function dataInputsOf({ machine, design }: ScanPlan): number[] {
  const { access, gateOfNet } = design;
  const pulses = new Set(
    Array.from(access.capture?.pulses.values() ?? [], (net) => gateOfNet[net]),
  );
  return [...machine.inputs.keys()].filter(
    (input) => !pulses.has(machine.copies ? input : machine.inputs[input]),
  );
}

export function stateNamesOf({ design, scanned }: ScanPlan): string[] {
  const unscanned = design.flipFlops.filter((_, at) => !scanned.has(at));
  const others = design.access.storedBits?.slice(unscanned.length).map(({ state }) => state) ?? [];
  return [...unscanned, ...others].map((net) => design.netlist.nameOf(net));
}
