import type { Injection } from '../../../encodings/target.js';
import { findSites } from '../../report/sites.js';
import { Classifier, type SafetyVerdict } from '../../safety/classify.js';
import type { MissionOptions } from '../../safety/mission.js';
import { type FaultSafety, type SafetyResults, tally } from '../../safety/results.js';
import { InputError } from '../../support/errors.js';
import { quote } from '../../support/wording.js';
import type { Circuit } from '../circuit.js';
import type { DumpOptions } from '../dumps/play-all.js';
import type { Dump } from '../dumps/source.js';
import type { GenerateOptions } from '../options.js';
import { parseShard } from '../shard.js';
import { certifySafety } from './certificates.js';
import { shardOfStudy } from './shards.js';
import { startStudy, type Study } from './study.js';

export interface SafetyOptions
  extends
    MissionOptions,
    Pick<DumpOptions, 'scope' | 'clock'>,
    Pick<
      GenerateOptions,
      'faults' | 'shard' | 'seed' | 'jobs' | 'conflicts' | 'timeLimit' | 'signal' | 'onWarning'
    > {
  /** Default `equivalence`. */
  readonly collapse?: 'equivalence' | 'none';
  /** VCDs of legal runs. They are simulated first, and the search goes on from their states. */
  readonly from?: readonly Dump[];
  /** Gives each safe and each covered fault a certificate. */
  readonly certify?: boolean;
  readonly onProgress?: (progress: { readonly faults: number; readonly decided: number }) => void;
}

export interface Safety extends SafetyResults {
  /** With `certify`: the folder for `checkCertificates`, by file name. */
  readonly files?: ReadonlyMap<string, string>;
  /**
   * The lines of a VCD, or of a Verilog testbench, of the run that shows a dangerous fault.
   * @throws InputError
   */
  waveformOf(fault: string, format: 'vcd' | 'v'): Promise<Iterable<string>>;
}

/** Of a time limit. The rest is for the certificates, or else for gathering the results. */
const [SHARE_BEFORE_CERTIFICATES, SHARE_FOR_SEARCH] = [0.6, 0.96];

/**
 * Classifies each fault in mission mode as safe, covered or dangerous. The assumptions and the reset
 * are those that the circuit was read with.
 * @throws InputError
 */
export async function classifyFaults(
  circuit: Circuit,
  options: SafetyOptions = {},
): Promise<Safety> {
  const { certify, onProgress, ...others } = options;
  const study = await startStudy(circuit, others);
  const { mission, machineFor, work, names } = study;
  const all = listFaults(study, options.faults);
  const share = options.shard === undefined ? undefined : parseShard(options.shard);
  const faults = share ? all.filter((_, at) => at % share.count === share.index - 1) : all;
  const seeds = options.from?.length
    ? await (await import('./seeds.js')).readSeeds(study, options.from, options)
    : [];
  const faultNames = Array.from(faults, names.nameOf);
  const sites = findSites(mission.plan.assembly, faultNames);
  const classifier = new Classifier(
    {
      ...{ mission, machineFor, faults, seeds },
      onProgress: (decided) => onProgress?.({ faults: faults.length, decided }),
    },
    work,
  );
  const verdicts = await work.deadline.within(
    certify ? SHARE_BEFORE_CERTIFICATES : SHARE_FOR_SEARCH,
    () => classifier.classify(),
  );
  if (await classifier.hasFalseAlarm())
    work.onWarning?.(
      'the fault-free design can raise an alarm, which then covers every later fault. Check its polarity, the reset and the assumptions.',
    );
  const certified = certify ? await certifySafety(study, faults, verdicts) : undefined;

  const results = verdicts.map((verdict, at) =>
    resultOf(faultNames[at], sites[at].module.slice(0, -1), verdict),
  );
  const { modules, ...counts } = tally(results);
  const ranOut =
    work.settings.timeLimit < Infinity && results.some((one) => one.reason === 'budget');
  const stoppedBy = work.deadline.signal?.aborted ? 'signal' : ranOut && 'time-limit';
  return {
    summary: {
      ...{ circuit: circuit.name, ...counts, scan: 'none', ...mission.options },
      assumed: study.assumed,
      ...(certified && { certificates: certified.count }),
      ...(share && { shard: await shardOfStudy(study, all, share) }),
      ...(stoppedBy && { stoppedBy }),
      modules,
    },
    faults: results,
    ...(certified && { files: certified.files }),
    async waveformOf(name, format) {
      const fault = names.parse(name);
      return waveformOf(study, fault, verdicts[faults.indexOf(fault)], format);
    },
  };
}

/** @internal */
export const resultOf = (fault: string, module: string, verdict: SafetyVerdict): FaultSafety => ({
  ...{ fault, safety: verdict.safety, module },
  ...(verdict.safety === 'dangerous' && { cycles: verdict.witness.length }),
  ...(verdict.safety === 'undecided' && { reason: verdict.reason }),
});

/** @internal */
export async function waveformOf(
  study: Study,
  fault: Injection,
  verdict: SafetyVerdict | undefined,
  format: 'vcd' | 'v',
): Promise<Iterable<string>> {
  if (verdict?.safety !== 'dangerous')
    throw new InputError(
      `${quote(study.names.nameOf(fault))} was not found dangerous, so it has no waveform.`,
    );
  return (await import('./waveform.js')).witnessLines(study, fault, verdict.witness, format);
}

function listFaults({ mission, names, work }: Study, selection?: readonly string[]): Int32Array {
  if (selection) return Int32Array.from(new Set(selection.map((name) => names.parse(name))));
  // An alarm inside the design is one more reader of its net, which collapsing knows nothing of.
  return names.list(mission.hasInnerAlarm ? 'none' : work.settings.collapse);
}
