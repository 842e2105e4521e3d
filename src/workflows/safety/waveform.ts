// The run that shows a dangerous fault, as a VCD or a testbench.
import type { Machine } from '../../../encodings/machine.js';
import { injectedLine, injectedValue, type Injection } from '../../../encodings/target.js';
import { formatVector, parseVector, type Vector, X } from '../../circuit/vector.js';
import { type ProbedStep, vcdLines } from '../../formats/vcd/writer.js';
import { pinValue } from '../../machine/waveform.js';
import { withFault } from '../../machine/with-fault.js';
import type { Test } from '../../protocol/pattern/pattern.js';
import { unguarded } from '../../safety/lowering.js';
import { replayWithUnknowns } from '../../safety/replay.js';
import { witnessTestbenchLines } from '../../safety/testbench.js';
import { gradeSequence } from '../../sequential/grade.js';
import { vectorsOf, type Witness } from '../../sequential/tree/run-tree.js';
import { Deadline } from '../../support/deadline.js';
import { InputError } from '../../support/errors.js';
import { quote } from '../../support/wording.js';
import { applierOf } from '../applied-waveform.js';
import type { PreparedMission } from './study.js';

/** @internal Cycles count from the end of the reset. */
export interface ShownRun {
  /** An alarm is not compared. */
  readonly patterns: readonly Test[];
  /** The outputs that the fault changes, with a character for each cycle. */
  readonly wrong: readonly { name: string; good: string; faulty: string }[];
  /** By stored bit that must be given its first value: that value. */
  readonly start: ReadonlyMap<number, number>;
  /** The same for those that the reset sets. */
  readonly afterReset: ReadonlyMap<number, number>;
  /** The bit has that value from `cycle` until the design overwrites it, before the cycle `end`. */
  readonly upset?: { state: number; value: number; cycle: number; end: number };
}

/** @internal Leaves the first state unknown if the run works from any. */
export async function showWitness(
  { mission, machineFor }: PreparedMission,
  fault: Injection,
  witness: Witness,
): Promise<ShownRun> {
  const { plan, onlyClock, outputs } = mission;
  const lowered = machineFor('safe');
  const { trigger, startInputs } = lowered;
  const [firstStart = lowered.firstUnknown] = startInputs.values();
  const fromAnyState = await replayWithUnknowns(
    unguarded(machineFor(mission.alarms.length > 0 ? 'covered' : 'safe')),
    Int32Array.of(fault),
    new Map([[0, witness]]),
    firstStart,
    new Deadline(),
  );
  const works = (fromAnyState.get(0)?.length ?? Infinity) <= witness.length;
  const vectors = vectorsOf(witness).map((vector) => {
    if (onlyClock !== undefined) vector[onlyClock] = 1;
    return vector.fill(X, works ? firstStart : lowered.firstUnknown);
  });
  const state = injectedLine(fault);
  const stored = trigger === undefined ? [] : [lowered.machine.nextStates[state]];
  const seen = Int32Array.from([...unguarded(lowered).outputs, ...stored]);
  const machine: Machine = { ...lowered.machine, outputs: seen, rules: undefined };
  const play = async (one = machine): Promise<readonly Vector[]> =>
    (await gradeSequence(one, new Int32Array(), vectors)).responses;
  const [good, faulty] = [await play(), await play(withFault(machine, fault))];

  const first = plan.machine.initial.map(
    (value, at) => vectors[0][startInputs.get(at) ?? -1] ?? value,
  );
  const byReset = plan.assembly.restrictions.mission?.afterReset?.().values;
  const { netlist, flipFlops } = plan.design;
  const isReset = (at: number): boolean =>
    at < flipFlops.length && byReset?.has(netlist.nameOf(flipFlops[at])) === true;
  // An output that the fault makes X is not compared, so that the run fails on a wrong value.
  const responses = good.map((values, cycle) => {
    const response = new Uint8Array(plan.observed.length).fill(X);
    outputs.forEach(
      ({ place }, at) => (response[place] = faulty[cycle][at] === X ? X : values[at]),
    );
    return response;
  });
  const rowOf = (run: readonly Vector[], at: number): string =>
    formatVector(Uint8Array.from(run, (values) => values[at]));
  const cycle = trigger === undefined ? -1 : vectors.findIndex((vector) => vector[trigger] === 1);
  const value = 1 - (good[cycle - 1]?.[outputs.length] ?? first[state]);
  const kept = faulty.slice(cycle).findIndex((values) => values[outputs.length] !== value);
  return {
    patterns: plan.write(
      vectors.map((vector) => vector.subarray(0, plan.machine.inputs.length)),
      responses,
    ),
    wrong: outputs
      .map(({ name }, at) => ({ name, good: rowOf(good, at), faulty: rowOf(faulty, at) }))
      .filter((_, at) => good.some((values, nth) => values[at] + faulty[nth][at] === 1)),
    start: new Map([...first.entries()].filter(([at, bit]) => bit !== X && !isReset(at))),
    afterReset: new Map([...first.entries()].filter(([at]) => isReset(at))),
    ...(cycle >= 0 && {
      upset: { state, value, cycle, end: kept < 0 ? vectors.length : cycle + kept + 1 },
    }),
  };
}

/** @internal The reset comes first, if there is one. */
export async function witnessLines(
  prepared: PreparedMission,
  fault: Injection,
  witness: Witness,
  format: 'vcd' | 'v',
): Promise<Iterable<string>> {
  if (format !== 'vcd' && format !== 'v')
    throw new InputError(`cannot write the format ${quote(String(format))}. Use vcd or v.`);
  const { patterns, wrong, upset, ...first } = await showWitness(prepared, fault, witness);
  const { assembly, names } = prepared.mission.plan;
  const { reset = {}, afterReset } = assembly.restrictions.mission ?? {};
  const resetting = new Array<Test>(afterReset ? Math.max(1, afterReset().cycles) : 0).fill({
    stimulus: Array.from(patterns[0].stimulus, (bit, at) =>
      bit === '-' ? 'P' : (reset[names.inputs[at]] ?? bit),
    ).join(''),
    response: 'x'.repeat(names.outputs.length),
  });
  const { tester, waveformOf } = applierOf(assembly, { scanned: [] });
  const steps: ProbedStep[] = [...waveformOf([...resetting, ...patterns])];
  // By cycle: the step that compares its outputs.
  const compares = [...steps.keys()].filter((at) => (steps[at].label ?? 0) > resetting.length);
  const remark = `A run that shows the dangerous fault ${prepared.names.nameOf(fault)}`;
  if (format === 'v') {
    const stepOf = (cycle: number): number => compares[cycle] ?? steps.length;
    return witnessTestbenchLines(assembly, tester, steps, remark, {
      ...first,
      firstStep: stepOf(0),
      fault: upset
        ? { ...upset, step: stepOf(upset.cycle), endStep: stepOf(upset.end) }
        : { line: injectedLine(fault), value: injectedValue(fault) },
    });
  }
  const rows = wrong.map(({ faulty }) => parseVector(faulty));
  compares.forEach((at, cycle) => {
    const struck = upset ? [Number(cycle === upset.cycle)] : [];
    const values = [...rows.map((row) => row[cycle]), ...struck];
    steps[at] = { ...steps[at], probes: values.map((value, probe) => pinValue(probe, value)) };
  });
  const probes = [...wrong.map(({ name }) => `${name}_seen`), ...(upset ? ['upset'] : [])];
  const bits = Array.from(prepared.circuit.flipFlops, (_, at) => first.start.get(at) ?? 'x').join(
    '',
  );
  return vcdLines(tester, steps, {
    probes: probes.map((name) => ({ scope: 'faulty', name })),
    comments: [remark, ...(/[01]/.test(bits) ? [`It needs the reset state ${bits}`] : [])],
  });
}
