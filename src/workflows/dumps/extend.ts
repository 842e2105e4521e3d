import { poseSingleFaults } from '../../atpg/flow/problem.js';
import { findRedundant } from '../../atpg/flow/reasons.js';
import type { Vector } from '../../circuit/vector.js';
import { patternLines } from '../../formats/patterns.js';
import { pinTableLines } from '../../formats/pins/writer.js';
import { vcdLines } from '../../formats/vcd/writer.js';
import { waveformTestbenchLines } from '../../formats/verilog/waveform-testbench.js';
import { gradeWaveform } from '../../machine/grade.js';
import { withResponses } from '../../machine/recording.js';
import { pinOf, type Waveform } from '../../machine/waveform.js';
import { lowerFaults } from '../../models/faults/stuck-at.js';
import { modelOfCycle } from '../../models/table.js';
import type { Test } from '../../protocol/pattern/pattern.js';
import { readState, ScanPlan } from '../../protocol/pattern/scan-plan.js';
import type { SequentialEngine } from '../../atpg/options.js';
import { Effect } from '../../simulation/cycles/stretch-grader.js';
import { UNDETECTED } from '../../simulation/grade.js';
import { Deadline } from '../../support/deadline.js';
import { InputError } from '../../support/errors.js';
import { plural, printable } from '../../support/wording.js';
import { assemblyOf, type Circuit } from '../circuit.js';
import type { GenerateOptions } from '../options.js';
import { type PatternFormat, refuseResetState } from '../patterns.js';
import { startWork } from '../resolve.js';
import { type TestSet, testSetOf } from '../results.js';
import { summariseDumps } from './grade.js';
import { type DumpOptions, playDumps } from './play-all.js';
import type { Rig } from './rig.js';
import { originOf, Sequel } from './sequel.js';
import { type Dump, sourcesOf } from './source.js';

export type ExtendOptions = DumpOptions & Omit<GenerateOptions, 'from' | 'scan'>;

/** `patterns` are the new cycles. A fault that the dump detects has a `time` in place of a `pattern`. */
export interface ExtendedDump extends TestSet {
  /** A VCD and a testbench hold the dump and then the new cycles. A `.test` file has only those. */
  lines(format: Exclude<PatternFormat, 'stil'>): Iterable<string>;
}

/**
 * Generates a sequence for the faults that a dump misses. It needs no scan, and starts in the state in
 * which the dump leaves the fault-free chip and each faulty one.
 * @throws InputError
 */
export async function extendDump(
  circuit: Circuit,
  dump: Dump,
  { scope, observe, observeFrom, clock, ...options }: ExtendOptions = {},
): Promise<ExtendedDump> {
  const { resetState, faults } = options;
  const work = startWork('generate', { ...options, scan: 'none' });
  const { engine, collapse, jobs } = work.settings;
  const assembly = assemblyOf(circuit);
  if (assembly.restrictions.mission)
    throw new InputError(
      '--assume and --reset do not go with a dump to go on from. Leave them out.',
    );
  const plan = new ScanPlan(assembly, { scan: 'none', resetState });
  const problem = poseSingleFaults(modelOfCycle(plan), collapse, faults);
  const { model, list } = problem;
  const sequel = new Sequel(assembly);
  const playing = {
    scope,
    observe,
    observeFrom,
    clock,
    resetState,
    tap: sequel.record.bind(sequel),
  };
  const played = await playDumps(assembly, await sourcesOf([dump]), problem, playing, work);
  const { rig, injections, firstDump, effects } = played;

  const missed = [...firstDump.keys()].filter((at) => firstDump[at] === UNDETECTED);
  const targets = lowerFaults(
    plan.logic,
    Int32Array.from(missed, (at) => list.faults[at]),
  );
  const run = { ...work, graph: plan.logic, targets };
  const origin = originOf(plan, played.runs[0], missed);
  const { generateSequence } = await import('../../sequential/generate.js');
  const found = await generateSequence(run, plan.machine, engine as SequentialEngine, [], origin);
  const tests = plan.write(found.sequence, found.responses);
  const potential = effects.map((effect) => Number((effect & Effect.Potential) !== 0));
  missed.forEach((at, nth) => (potential[at] |= found.potential[nth]));

  // The search knows nothing of the black boxes, so the chip has the last word.
  const claimed = missed.filter((_, nth) => found.detectedAt[nth] !== UNDETECTED);
  const initial = readState(resetState ?? 'x', rig.player.chip.design.flipFlops.length);
  const replay = await gradeWaveform(
    rig.player,
    () => sequel.waveform(tests),
    claimed.map((at) => injections[at]),
    {
      resetState: initial,
      keepsUnknowns: true,
      guards: sequel.guards,
      jobs,
      deadline: new Deadline(),
    },
  );
  const firstDetection = firstDump.slice();
  const times = played.times.slice();
  claimed.forEach((at, nth) => {
    const label = replay.detectedAt[nth];
    if (replay.effects[nth] & Effect.Potential) potential[at] = 1;
    if (label === UNDETECTED) return;
    // Label 0 is the dump's last instant, which the written test follows to its answer.
    [firstDetection[at], times[at]] = label > 0 ? [label - 1, NaN] : [0, played.runs[0].endTime];
  });

  const { standingProofs, sequenceResults } = await import('../sequential/generate.js');
  const refuted = new Map(Array.from(found.proofs, ([nth, proof]) => [missed[nth], proof]));
  const stranded = new Set(Array.from(found.stranded, (nth) => missed[nth]));
  const proofs = standingProofs(problem, { ...found, proofs: refuted, potential });
  const ofClocks = [...proofs.keys()].filter((at) => model.disturbsShifts?.(list.faults[at]));
  for (const at of ofClocks) proofs.delete(at);
  for (const at of await findRedundant(model, list.faults, ofClocks, work))
    proofs.set(at, { argument: 'combinational' });
  for (const at of missed.filter((one) => firstDetection[one] !== UNDETECTED))
    for (const open of [proofs, stranded]) open.delete(at);
  const untestable = Uint8Array.from(firstDetection, (_, at) => Number(proofs.has(at)));
  const results = await sequenceResults(
    {
      ...{
        plan,
        machine: plan.machine,
        problem,
        run,
        result: { ...found, proofs, potential, stranded },
      },
      verdicts: { firstDetection, untestable, unsettled: [] },
    },
    work,
  );
  const dumps = { summaries: summariseDumps(played, list.listed), times };
  const { file } = played.runs[0];
  return Object.assign(testSetOf({ ...results, dumps }, tests), {
    lines: (format: PatternFormat) => linesOf(format, { plan, rig, sequel, tests, initial, file }),
  });
}

interface Written {
  readonly plan: ScanPlan;
  readonly rig: Rig;
  readonly sequel: Sequel;
  readonly tests: readonly Test[];
  readonly initial: Vector;
  readonly file: string;
}

function linesOf(format: PatternFormat, written: Written): Iterable<string> {
  const { plan, rig, sequel, tests, initial } = written;
  const file = printable(written.file);
  if (format === 'test') {
    const remark = `One sequence from the end of ${file}, which it must follow, with a row for each clock cycle`;
    return patternLines(plan.names, tests, remark);
  }
  const remark = `The steps of ${file}, and then ${plural(tests.length, 'new cycle')}`;
  const whole = (): Waveform => withResponses(rig.player, sequel.waveform(tests), initial);
  if (format === 'vcd') return vcdLines(sequel.withBoxPins(rig), whole(), { comments: [remark] });
  if (format !== 'v' && format !== 'pins')
    throw new InputError(`cannot write the format '${format}'. Use test, v, vcd or pins.`);
  refuseResetState(plan.options);
  const { ports } = sequel;
  // In a simulator the black boxes answer for themselves.
  function* atPorts(): Waveform {
    for (const { changes, compares } of whole()) {
      yield {
        changes: changes.filter((change) => pinOf(change) < ports.inputs.length),
        compares: compares.filter((compare) => pinOf(compare) < ports.outputs.length),
      };
    }
  }
  if (format === 'pins') return pinTableLines(ports, atPorts);
  return waveformTestbenchLines(ports, atPorts, remark);
}
