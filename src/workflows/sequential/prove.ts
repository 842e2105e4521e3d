import { Certifier } from '../../proofs/certifier.js';
import { builtinBackend } from '../../sat/builtin/cdcl.js';
import { certifyInvariant } from '../../sequential/proofs/certificate.js';
import type { Circuit } from '../circuit.js';
import { gatherProofs, type Proofs, type Verdicts } from '../proof-set.js';
import type { Task } from '../resolve.js';
import { runSequentialFlow } from './generate.js';

/** @internal `proveUntestable` without full scan. */
export async function proveSequential(circuit: Circuit, work: Task): Promise<Proofs> {
  const {
    plan,
    machine,
    problem,
    run,
    result,
    verdicts: found,
  } = await runSequentialFlow(circuit, work);
  const { sequence, responses, proofs } = result;
  const settings = { ...run.settings, backend: builtinBackend, deadline: run.deadline };
  const certifier = new Certifier(problem.model, work);

  async function certify(index: number): Promise<void> {
    const [fault, proof] = [problem.list.faults[index], proofs.get(index)];
    if (proof?.argument === 'combinational') return certifier.certify(fault);
    if (!proof || !('invariant' in proof)) return;
    const name = problem.model.nameOf(fault);
    const invariant = proof.argument === 'invariant' ? proof.invariant : proof.invariant();
    const texts = await certifyInvariant(machine, fault, name, invariant, settings);
    if (texts) certifier.add(name, [texts]);
  }

  const verdicts: Verdicts = {
    ...problem,
    ...work,
    firstDetection: found.firstDetection,
    shifted: found.shifted,
    patterns: sequence.length,
    claims: { model: settings.model, ...plan.options },
    certifier,
    certify,
    testOf: (index) => plan.join(sequence.slice(0, found.firstDetection[index] + 1), responses),
  };
  return gatherProofs(circuit, verdicts);
}
