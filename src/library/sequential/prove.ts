import { StuckAtModel } from '../../models/stuck-at.js';
import { Certifier } from '../../proofs/certifier.js';
import {
  certificateName,
  digestOf,
  filesOf,
  formatManifest,
  MANIFEST_FILE,
} from '../../proofs/manifest.js';
import { builtinBackend } from '../../sat/builtin/cdcl.js';
import { certifyInvariant } from '../../sequential/proofs/certificate.js';
import { UNDETECTED } from '../../simulation/grade.js';
import { indices } from '../../support/arrays.js';
import { assemblyOf, type Circuit } from '../circuit.js';
import type { Proofs, ProveOptions } from '../prove.js';
import { runSequentialFlow } from './generate.js';

/** @internal `proveUntestable` without full scan. */
export async function proveSequential(circuit: Circuit, options: ProveOptions): Promise<Proofs> {
  const { plan, list, run, result } = await runSequentialFlow(circuit, options);
  const { design, machine } = plan;
  const { deadline } = run;
  const { sequence, responses, detectedAt, proofs } = result;
  const settings = { ...run.settings, backend: builtinBackend, deadline };
  const model = new StuckAtModel({ ...design, graph: machine.graph });
  const certifier = new Certifier(model, settings);
  const { entries: certificates, files } = certifier;

  async function certify(index: number): Promise<boolean> {
    const [fault, proof] = [list.faults[index], proofs.get(index)];
    if (!proof || deadline.passed) return false;
    if (!('invariant' in proof))
      return proof.argument === 'combinational' && certifier.certify(fault);
    const faultName = model.nameOf(fault);
    const texts = await certifyInvariant(machine, fault, faultName, proof.invariant(), settings);
    if (!texts) return false;
    const name = certificateName(certificates.length + 1, faultName);
    filesOf(name).forEach((file, at) => files.set(file, texts[at]));
    certificates.push({ fault: faultName, name });
    return true;
  }

  const isDetected = (index: number): boolean => detectedAt[index] !== UNDETECTED;
  const detected = [...indices(list.listed).filter(isDetected)];
  const counts = { faults: list.listed, detected: detected.length };
  const aborted: string[] = [];
  for (const index of indices(list.listed).filter((at) => !isDetected(at))) {
    await deadline.pause();
    if (!(await certify(index))) aborted.push(model.nameOf(list.faults[index]));
    options.onProgress?.({ ...counts, untestable: certificates.length, patterns: sequence.length });
  }

  const manifest = formatManifest({
    circuit: { name: circuit.name, sha256: await digestOf(design) },
    options: {
      model: 'stuck-at',
      ...plan.options,
      ...(list.weights && { collapse: settings.collapse }),
      ...assemblyOf(circuit).restrictions,
    },
    certificates,
  });
  const stoppedBy = aborted.length > 0 ? deadline.reason : undefined;
  return {
    summary: {
      circuit: circuit.name,
      ...counts,
      untestable: certificates.length,
      aborted: aborted.length,
      ...(stoppedBy && { stoppedBy }),
    },
    files: files.set(MANIFEST_FILE, manifest),
    tests: (options.faults ? detected : []).map((index) => ({
      fault: model.nameOf(list.faults[index]),
      ...plan.join(sequence.slice(0, detectedAt[index] + 1), responses),
    })),
    aborted,
  };
}
