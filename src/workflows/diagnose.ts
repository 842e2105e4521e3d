import type { Injection } from '../../encodings/target.js';
import { answerLongCaptures, forScanGraph } from '../atpg/flow/long-captures.js';
import { listedOnly, poseSingleFaults } from '../atpg/flow/problem.js';
import { parseVector, type Vector } from '../circuit/vector.js';
import type { Match, Ranking } from '../diagnosis/candidates.js';
import { findBreak } from '../diagnosis/chains.js';
import type { PlayedOutcome } from '../diagnosis/played.js';
import type { Experiment } from '../diagnosis/syndromes.js';
import { type FaultModel, playedAs } from '../models/model.js';
import type { ModelOptions } from '../models/table.js';
import type { Layout } from '../protocol/pattern/layout.js';
import type { Pattern } from '../protocol/pattern/pattern.js';
import { InputError } from '../support/errors.js';
import { plural } from '../support/wording.js';
import { assemblyOf, type Circuit, designOf, modelOf, viewForPatterns } from './circuit.js';
import { unobservedIn } from './responses.js';
import type { WarningOptions } from './options.js';
import { checkPatterns, requireArray } from './patterns.js';
import { startWork, type Task } from './resolve.js';
import { findRacingPatterns } from './responses.js';
import { wrongColumns, type WrongResponse } from './results.js';

export interface DiagnoseOptions extends WarningOptions {
  /** `stuck-at` (the default), or `cell-aware` where the responses are given by pattern. */
  readonly model?: ModelOptions['model'];
  /** Consider only these faults. By default, the whole uncollapsed list. */
  readonly faults?: readonly string[];
  /** The file that `observed` came from. Errors quote it. */
  readonly file?: string;
  /** How many classes to return, best first. Default 10. */
  readonly candidates?: number;
  /** Stops the work, and rejects the promise with its reason. */
  readonly signal?: AbortSignal;
  readonly onProgress?: (progress: { readonly patterns: number; readonly total: number }) => void;
}

export interface Candidate extends Match {
  /** The faults that these patterns cannot tell apart. */
  readonly faults: readonly string[];
  /** Those of them that would fail the chain test, and so are ruled out if the part passed it. */
  readonly failChainTest?: readonly string[];
}

/** A scan chain whose first cells all unload one value, as they do through a stuck scan path. */
export interface BrokenChain {
  readonly scanIn: string;
  readonly scanOut: string;
  /** The last of those cells that fails. The break lies after it. */
  readonly after: string;
}

export interface Diagnosis {
  readonly circuit: string;
  /** `exact`: the first candidate gives just these responses. `inexact`: no single fault does. */
  readonly verdict: 'passes' | 'exact' | 'inexact';
  readonly patterns: number;
  readonly failingPatterns: number;
  readonly failingBits: number;
  readonly candidates: readonly Candidate[];
  /** Present if a failure log has failures in the chain test. Their bits count as failing. */
  readonly failsChainTest?: true;
  /** Present if no single fault fits, and some chain looks broken. */
  readonly brokenChains?: readonly BrokenChain[];
  /** Patterns that expect what the fault-free circuit does not give. The circuit is believed. */
  readonly wrongResponses: readonly WrongResponse[];
}

/**
 * Ranks the faults by how well they explain a part's responses. `observed` has one for
 * each pattern, alone or with its stimulus; an `x` is a bit that was not measured.
 * @throws InputError
 */
export async function diagnose(
  circuit: Circuit,
  patterns: readonly (Pattern | string)[],
  observed: readonly (Pattern | string)[],
  options: DiagnoseOptions = {},
): Promise<Diagnosis> {
  const work = startWork('diagnose', options);
  const { settings } = work;
  const { onProgress, onWarning } = options;
  circuit = viewForPatterns(circuit, patterns, onWarning);
  const design = designOf(circuit);
  const applied = checkPatterns(circuit, patterns);
  const rows = pairWithObserved(circuit, applied, observed, options.file);
  findRacingPatterns(design, applied, onWarning);
  const experiment = experimentOf(circuit, rows, {
    ...work,
    settings: { ...settings, collapse: 'none' },
  });
  const { layout, model } = experiment;
  const { matchOf, rankCandidates } = await import('../diagnosis/candidates.js');
  const measured = rows
    .map((row) => forScanGraph(row, circuit))
    .map(({ response = '' }) =>
      parseVector(Array.from(layout.columns, (column) => response[column]).join('')),
    );
  const ranking = await rankCandidates(experiment, measured, (done) =>
    onProgress?.({ patterns: done, total: rows.length }),
  );
  const { responses } = ranking;
  const answers = await answerLongCaptures(model, rows);
  const outcomes = rows.map(({ response: given = '', ...row }, at) => {
    const response = answers.get(at)?.response ?? layout.response(responses[at]);
    const known = Array.from(response, (bit, column) => (bit === 'x' ? bit : given[column]));
    return { ...row, response, observed: known.join('') };
  });
  // The scan graph explains no failure of a capture of several cycles.
  const longFailures = [...answers.keys()]
    .map((at) => wrongColumns(outcomes[at].observed, outcomes[at].response).length)
    .filter((count) => count > 0);
  const failingPatterns = ranking.failingPatterns + longFailures.length;
  const failingBits = longFailures.reduce((sum, count) => sum + count, ranking.failingBits);
  const onGraph = ranking.classes.map((one) => ({
    ...one,
    ...matchOf(one.explained, one.contradicted, failingBits),
  }));
  const classes = await withPlayedFits(
    model,
    experiment,
    { classes: onGraph, failingBits },
    outcomes,
    longFailures.length > 0,
  );

  const wrongResponses = applied.flatMap(({ response: expected }, at) => {
    const simulated = outcomes[at].response;
    const isWrong = (column: number): boolean => simulated[column] !== 'x';
    return expected && wrongColumns(expected, simulated).some(isWrong)
      ? [{ pattern: at + 1, expected, simulated }]
      : [];
  });
  const candidates = classes.slice(0, settings.candidates).map(({ targets, ...fit }) => {
    const faults = targets.map((target) => experiment.faults[target]);
    const namesOf = (some: number[]): string[] => some.map((fault) => model.nameOf(fault));
    const failChainTest = namesOf(faults.filter((fault) => model.detectedByShifting?.(fault)));
    return { faults: namesOf(faults), ...fit, ...(failChainTest.length > 0 && { failChainTest }) };
  });
  const verdict = failingBits === 0 ? 'passes' : classes[0]?.match === 100 ? 'exact' : 'inexact';
  const brokenChains =
    verdict === 'inexact' ? findBrokenChains(circuit, layout.columns, responses, measured) : [];
  return {
    circuit: circuit.name,
    verdict,
    patterns: rows.length,
    failingPatterns,
    failingBits,
    candidates,
    ...(brokenChains.length > 0 && { brokenChains }),
    wrongResponses,
  };
}

/** Adds the faults that only the machine can match. Those that fail the chain test break a chain. */
async function withPlayedFits(
  model: FaultModel,
  { faults: listed, deadline }: FaultExperiment,
  { classes, failingBits }: Pick<Ranking, 'classes' | 'failingBits'>,
  outcomes: readonly PlayedOutcome[],
  suspectsAll: boolean,
): Promise<Ranking['classes']> {
  const shifts = failingBits > 0 ? model.shifts?.() : undefined;
  if (!shifts) return classes;
  const suspects = new Map<Injection, number[]>();
  listed.forEach((own, target) => {
    const fault = playedAs(model, own);
    if (fault === undefined) return;
    const onChip = suspectsAll ? shifts.onChip(fault) : shifts.disturbing().get(fault);
    if (onChip !== undefined && !shifts.exposed().has(fault))
      suspects.set(onChip, [...(suspects.get(onChip) ?? []), target]);
  });
  if (suspects.size === 0) return classes;
  const exact = classes[0]?.match === 100 ? classes[0].targets : [];
  const { findPlayedFits } = await import('../diagnosis/played.js');
  const faults = [...suspects.keys()];
  const played = await findPlayedFits(
    shifts.scanChip,
    faults,
    outcomes,
    exact.length > 0,
    deadline,
  );
  if (played.size === 0) return classes;
  const fits = new Set([...exact, ...[...played].flatMap((fault) => suspects.get(fault) ?? [])]);
  const fit = { match: 100, explained: failingBits, unexplained: 0, contradicted: 0 };
  const others = classes
    .map((one) => ({ ...one, targets: one.targets.filter((target) => !fits.has(target)) }))
    .filter(({ targets }) => targets.length > 0);
  return [{ targets: [...fits].sort((a, b) => a - b), ...fit }, ...others];
}

function findBrokenChains(
  circuit: Circuit,
  columns: Int32Array,
  expected: readonly Vector[],
  observed: readonly Vector[],
): BrokenChain[] {
  const { inputs, outputs, flipFlops } = circuit;
  const { protocol, scan } = assemblyOf(circuit);
  const sinks = new Map(Array.from(columns, (column, sink) => [column - outputs.length, sink]));
  // A compactor does not show single cells.
  return (protocol && !circuit.scanBits ? scan().chains : []).flatMap((chain) => {
    const place = findBreak(chain, (flipFlop) => sinks.get(flipFlop), expected, observed);
    if (place === undefined) return [];
    const after = flipFlops[chain.cells[place].flipFlop];
    return { scanIn: inputs[chain.input], scanOut: outputs[chain.output], after };
  });
}

/** @internal Without cases, `faults` goes by target. */
export interface FaultExperiment extends Experiment {
  readonly model: FaultModel;
  readonly faults: Int32Array;
  readonly layout: Layout;
}

/** @internal */
export function experimentOf(
  circuit: Circuit,
  patterns: readonly Pattern[],
  { settings, inputs, deadline }: Task,
): FaultExperiment {
  const model = modelOf(circuit, settings);
  const faults = listedOnly(poseSingleFaults(model, settings.collapse, inputs.faults).list);
  const { graph, layout, targets, caseStart, graded = targets } = model.lower(faults);
  const ofOneCycle = patterns.map((pattern) => forScanGraph(pattern, circuit));
  return {
    ...{ model, graph, layout, faults, caseStart, targets: graded },
    stimuli: layout.read(ofOneCycle).map(parseVector),
    unobserved: ofOneCycle.map((pattern) => unobservedIn(pattern, layout)),
    deadline,
  };
}

/** An observed stimulus may fill the pattern's `x` bits, and then says what the part was given. */
function pairWithObserved(
  circuit: Circuit,
  patterns: readonly Pattern[],
  observed: readonly (Pattern | string)[],
  file?: string,
): Pattern[] {
  circuit = viewForPatterns(circuit, patterns);
  requireArray(observed, 'the observed responses');
  if (observed.length !== patterns.length) {
    throw new InputError(
      `${plural(patterns.length, 'pattern')} cannot go with ${plural(observed.length, 'observed response')}. ` +
        'Give a row for each pattern, in order, with x for what was not measured.',
      { file },
    );
  }
  const rows = observed.map((row, at) =>
    typeof row === 'string' ? { ...patterns[at], response: row } : row,
  );
  const paired = checkPatterns(circuit, rows).map((row, at) => {
    if (row.response === undefined) {
      throw new InputError(
        `observed row ${at + 1} has no response. Write what the part gave after the stimulus.`,
        { file },
      );
    }
    const [wanted, given] = [patterns[at], row].map(({ stimulus, laterInputs = [] }) =>
      [stimulus, ...laterInputs].join(),
    );
    if (wanted.length === given.length && wrongColumns(wanted, given).length === 0) return row;
    throw new InputError(
      `observed row ${at + 1} has another stimulus than pattern ${at + 1}. Was the part tested with other patterns?`,
      { file },
    );
  });
  if (paired.some(({ response = '' }) => /[01]/.test(response))) return paired;
  throw new InputError('no bit was measured. Write what the part gave, as 0 or 1.', { file });
}
