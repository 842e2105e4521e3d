import { parseVector } from '../../circuit/vector.js';
import { type SequenceExplanation, signalsOf } from '../../explain/sequence/signals.js';
import { type ProbedStep, vcdLines } from '../../formats/vcd/writer.js';
import { pinValue } from '../../machine/waveform.js';
import { modelOfCycle } from '../../models/table.js';
import { type ScanOptions, ScanPlan } from '../../protocol/pattern/scan-plan.js';
import { InputError } from '../../support/errors.js';
import { applierOf, setupWithReset } from '../applied-waveform.js';
import { assemblyOf, type Circuit } from '../circuit.js';
import type { SearchOptions } from '../options.js';
import { startWork } from '../resolve.js';
import { applicationOf } from '../tester-patterns.js';

/** Decides one fault without full scan, and follows its test cycle by cycle. `scan` is `none` by default. */
export async function explainSequence(
  circuit: Circuit,
  faultName: string,
  { scan = 'none', ...options }: SearchOptions & ScanOptions = {},
): Promise<SequenceExplanation> {
  const work = startWork('explain', { ...options, scan });
  const plan = new ScanPlan(assemblyOf(circuit), { scan, resetState: options.resetState });
  const fault = modelOfCycle(plan).parse(faultName);
  const { generateSequenceTests } = await import('./generate.js');
  const tests = await generateSequenceTests(circuit, { ...work, inputs: { faults: [faultName] } });
  const [result] = tests.faults;
  const patterns = tests.patterns.slice(0, result.pattern ?? 0);
  const site = result.fault.replace(/ \/[01]$/, '');
  const signals = signalsOf(plan, fault, site, plan.read(patterns));
  return { ...result, ...plan.options, patterns, signals };
}

/**
 * The lines of a VCD of that test. The scopes `good` and `faulty` have its inner signals, once a cycle.
 * @throws InputError
 */
export function dumpSequence(circuit: Circuit, explanation: SequenceExplanation): Iterable<string> {
  const { fault, status, scan, resetState, patterns } = explanation;
  if (status !== 'detected') throw new InputError('only a detected fault has a test to write.');
  const application = applicationOf(circuit, { scan, resetState });
  const { tester, waveformOf } = applierOf(assemblyOf(application.circuit), application.protocol);
  const probes = explanation.signals.flatMap(({ name, role, good, faulty }) => {
    if (faulty === undefined) return [];
    const shown = role === 'site' ? 'fault_site' : role === 'output' ? `${name}_seen` : name;
    return [
      { scope: 'good', name: shown, values: parseVector(good) },
      { scope: 'faulty', name: shown, values: parseVector(faulty) },
    ];
  });
  function* probed(): Generator<ProbedStep> {
    let cycle = 0;
    for (const step of waveformOf(patterns, setupWithReset(assemblyOf(circuit), tester))) {
      if (step.label !== cycle + 1) yield step;
      else {
        yield { ...step, probes: probes.map(({ values }, at) => pinValue(at, values[cycle])) };
        cycle++;
      }
    }
  }
  return vcdLines(tester, probed(), { probes, comments: [`A test for ${fault}`] });
}
