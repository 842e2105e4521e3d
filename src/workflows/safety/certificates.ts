import { objectionTo, type ReadFile } from '../../proofs/checker.js';
import { parseDimacs, Rejection } from '../../proofs/lrat.js';
import {
  certificateName,
  digestOf,
  filesOf,
  formatManifest,
  type Manifest,
  type ManifestEntry,
  MANIFEST_FILE,
} from '../../proofs/manifest.js';
import { storedRestrictions } from '../../protocol/recognise/restrictions.js';
import type { SafetyVerdict } from '../../safety/classify.js';
import type { ProvedClass } from '../../safety/lowering.js';
import type { MissionOptions } from '../../safety/mission.js';
import { builtinBackend } from '../../sat/builtin/cdcl.js';
import { certifyInvariant } from '../../sequential/proofs/certificate.js';
import { verifyInvariant } from '../../sequential/proofs/invariant.js';
import { plural, printable } from '../../support/wording.js';
import type { Circuit } from '../circuit.js';
import type { Judge } from '../judge.js';
import { resolveOptions } from '../resolve.js';
import { digestOfMission, type Study, prepareMission } from './study.js';

/** A proof often holds for other missions too, so each certificate names its own. */
const claimComment = (claim: ProvedClass, digest: string): string =>
  `${claim} in the mission ${digest}`;

/** @internal */
export async function certifySafety(
  { circuit, mission, names, machineFor, assumed, work }: Study,
  faults: Int32Array,
  verdicts: readonly SafetyVerdict[],
): Promise<{ files: Map<string, string>; count: number }> {
  const { deadline } = work;
  const settings = { ...work.settings, backend: builtinBackend, deadline };
  const digest = await digestOfMission(mission);
  const files = new Map<string, string>();
  const certificates: ManifestEntry[] = [];
  let missing = 0;
  for (const [at, verdict] of verdicts.entries()) {
    if (!('invariant' in verdict)) continue;
    await deadline.pause();
    const [{ safety, invariant }, fault] = [verdict, names.nameOf(faults[at])];
    const texts =
      !deadline.passed &&
      (await certifyInvariant(machineFor(safety).machine, faults[at], fault, invariant, settings));
    if (!texts) {
      missing++;
      continue;
    }
    const name = certificateName(certificates.length + 1, fault);
    const [formulaFile, proofFile] = filesOf(name);
    const comments = [claimComment(safety, digest), printable(`with ${assumed.join(', ')}`)];
    files.set(formulaFile, comments.map((line) => `c ${line}\n`).join('') + texts[0]);
    files.set(proofFile, texts[1]);
    certificates.push({ fault, safety, name });
  }
  if (missing > 0)
    work.onWarning?.(`the budget left no certificate for ${plural(missing, 'proved fault')}.`);
  const { resetState, ...safety } = mission.options;
  const { design, assembly } = mission.plan;
  const manifest = formatManifest({
    circuit: { name: circuit.name, sha256: await digestOf(design) },
    options: {
      model: 'stuck-at',
      scan: 'none',
      resetState,
      safety,
      ...storedRestrictions(assembly.restrictions),
    },
    certificates,
  });
  return { files: files.set(MANIFEST_FILE, manifest), count: certificates.length };
}

/** @internal */
export async function safetyJudge(
  circuit: Circuit,
  { circuit: written, options: { safety: named, resetState } }: Manifest,
  readFile: ReadFile,
  { alarms = named?.alarms, latency = named?.latency }: Pick<MissionOptions, 'alarms' | 'latency'>,
): Promise<Judge> {
  resolveOptions('safety', { latency });
  const options = { model: named?.model, alarms, latency, resetState };
  const { mission, names, machineFor, assumed } = prepareMission(circuit, options);
  const digest = await digestOfMission(mission);
  const read = (file: string): string => readFile(file) ?? reject(`${file} is missing`);

  function verify({ fault: faultName, safety, name }: ManifestEntry): void {
    if (safety !== 'safe' && safety !== 'covered') reject('it is called neither safe nor covered');
    const fault = names.parse(faultName);
    const [formulaFile, proofFile] = filesOf(name);
    const formula = parseDimacs(read(formulaFile), formulaFile);
    if (!formula.comments.includes(`fault ${printable(faultName)}`))
      reject(`${formulaFile} was written for another fault`);
    if (!formula.comments.includes(claimComment(safety, digest)))
      reject(
        `${formulaFile} was written for another circuit, class, monitor, alarm, latency or reset`,
      );
    if (mission.reachesBoxClock(fault)) reject("no invariant covers a black box's clock");
    verifyInvariant(machineFor(safety).machine, fault, formula, read(proofFile), proofFile);
  }

  return {
    objection: (entry) => objectionTo(() => verify(entry)),
    sameCircuit: written.sha256 === (await digestOf(mission.plan.design)),
    ...{ claimed: mission.plan.options, assumed },
  };
}

function reject(cause: string): never {
  throw new Rejection(cause);
}
