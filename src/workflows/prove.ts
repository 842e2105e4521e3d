import { generateForFaults } from '../atpg/flow/by-fault.js';
import { withLongCaptures } from '../atpg/flow/long-captures.js';
import { companionPatterns } from '../atpg/flow/shift-decision.js';
import { confirmVerdicts } from '../atpg/flow/shift-verdicts.js';
import { compactionForVerdicts } from '../atpg/flow/verdicts-only.js';
import { anyTest, testsOf } from '../models/model.js';
import { describeModel } from '../models/table.js';
import { Certifier } from '../proofs/certifier.js';
import { once } from '../support/once.js';
import type { Circuit } from './circuit.js';
import { prepareFlow } from './generate.js';
import { withInputTiming } from './input-timing.js';
import { gatherProofs, type Proofs, type ProveOptions, type Verdicts } from './proof-set.js';
import { startWork } from './resolve.js';

/** Finds the untestable faults, and gives each a certificate that `checkCertificates` verifies. */
export async function proveUntestable(
  circuit: Circuit,
  options: ProveOptions = {},
): Promise<Proofs> {
  const started = startWork('prove', withInputTiming(circuit, options));
  if (started.settings.sequence)
    return (await import('./sequential/prove.js')).proveSequential(circuit, started);
  const compact = compactionForVerdicts(circuit.inputs.length + circuit.flipFlops.length);
  const settings = { ...started.settings, compact };
  const work = { ...started, settings };
  const { problem, lowering } = await prepareFlow(circuit, work);
  const result = await generateForFaults(lowering, work, []);
  const { stimuli, responses } = result;
  const tests = once(() => testsOf(lowering.layout, stimuli, responses));
  const { firstDetection, untestable, shifted } = await confirmVerdicts(
    problem,
    { ...result, shifted: lowering.shifted },
    async (chip, missed) => {
      if (work.inputs.faults) tests().push(...(await companionPatterns(problem.model, work)));
      return withLongCaptures(problem.model, tests(), work)(chip, missed);
    },
    work,
  );
  const certifier = new Certifier(problem.model, work);
  const verdicts: Verdicts = {
    ...problem,
    ...work,
    firstDetection,
    shifted,
    patterns: stimuli.length,
    claims: { model: settings.model, ...describeModel(settings), scan: 'full' },
    certifier,
    certify: (index) => {
      if (untestable[index]) certifier.certify(problem.list.faults[index]);
    },
    testOf: (index) => (shifted?.[index] ? anyTest(lowering) : tests()[firstDetection[index]]),
  };
  return gatherProofs(circuit, verdicts);
}
