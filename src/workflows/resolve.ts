import type { Work } from '../atpg/flow/run.js';
import { makesOnlySequences, SEQUENCE_ONLY_ENGINES } from '../atpg/options.js';
import { type Feature, MODEL_NAMES, supports, takes } from '../models/table.js';
import type { ScanOptions } from '../protocol/pattern/scan-plan.js';
import { Deadline } from '../support/deadline.js';
import { InputError, needsFullScan } from '../support/errors.js';
import { initialValue, type ValuesOf, whatIsWanted } from '../support/option-spec.js';
import { suggest } from '../support/suggest.js';
import { kebab, oneOf, quote } from '../support/wording.js';
import {
  ENTRY_POINTS,
  type EntryName,
  type EntryPoint,
  OPTION_SPECS,
  type SpecName,
} from './entry-points.js';
import { type GenerateOptions, isSequential } from './options.js';

/** Every option, checked and with its default filled in. */
export type Resolved = ValuesOf<typeof OPTION_SPECS> & {
  readonly yield?: number;
  /** Present without full scan, where the patterns are one sequence. */
  readonly sequence?: ScanOptions;
};

type Given = GenerateOptions & Partial<Record<SpecName, unknown>>;

const NAMES = Object.keys(OPTION_SPECS) as SpecName[];
const ALWAYS_TAKEN = ['signal', 'onProgress', 'onWarning'];
const SEQUENCE_ENGINES = ['sat', ...SEQUENCE_ONLY_ENGINES];

const WITHOUT_BACKTRACKS = [
  'sat',
  'miter',
  'exhaustive',
  'random',
  'genetic',
  'states',
  'spectral',
  'transitions',
];

const changedIn = (settings: Resolved): SpecName[] =>
  NAMES.filter((name) => settings[name] !== initialValue(OPTION_SPECS[name]));

function refuseIf(isWrong: unknown, message: string): void {
  if (isWrong) throw new InputError(message);
}

/**
 * The one place where options are checked against each other and given their defaults. What can
 * only be checked against the circuit or the patterns is left to the entry point.
 * @throws InputError
 */
export function resolveOptions(name: EntryName, options: object): Resolved {
  const entry: EntryPoint = ENTRY_POINTS[name];
  const given = options as Given;
  const inSequence = entry.inSequence && isSequential(given) ? entry.inSequence : undefined;
  refuseUnknown(entry, given);
  const settings = readValues(inSequence ? { ...given, scan: undefined } : given);
  refuseOptionsOfOtherModels(settings, given);
  if (inSequence) refuseInSequence(settings, given, inSequence);
  else if (makesOnlySequences(settings.engine))
    throw new InputError(
      `--engine ${settings.engine} needs atpg with --scan none, or a partial scan.`,
    );
  refuseIf(
    settings.stateTable && name === 'grade' && !inSequence,
    '--state-table needs --scan none, or a partial scan.',
  );
  refuseIdle(settings, inSequence ? ['model', ...inSequence] : entry.reads);
  if (entry.needs) requireSupport(settings, ...entry.needs);
  refuseUnsupported(settings, given);
  refuseClashes(name, settings, given);
  refuseIf(
    name === 'points' && settings.randomPatterns === 0,
    "randomPatterns takes a whole number, 1 or more, not '0'.",
  );
  refuseIf(
    ['search', 'explain'].includes(name) && settings.engine === 'random',
    'the random engine does not aim at a fault. Choose another engine.',
  );
  refuseIf(
    name === 'prove' && settings.solver !== 'builtin',
    'only the builtin solver writes proofs.',
  );
  return {
    ...settings,
    ...(given.yield !== undefined && { yield: readYield(given.yield) }),
    ...(inSequence && { sequence: { scan: given.scan, resetState: given.resetState } }),
  };
}

/**
 * Refuses the options as the named work would, so that a mistake shows before a large circuit is read.
 * @throws InputError
 */
export function checkOptions(work: EntryName, options: object): void {
  if (!Object.hasOwn(ENTRY_POINTS, work))
    throw new InputError(
      `there is no work ${quote(String(work))}. Use ${oneOf(Object.keys(ENTRY_POINTS))}.`,
    );
  resolveOptions(work, options);
}

/** All that travels on from an entry point. The options as they were given stay behind. */
export interface Task extends Work {
  readonly settings: Resolved;
  /** The lists and files among the options. They are kept out of the settings, which workers copy. */
  readonly inputs: Pick<GenerateOptions, 'faults' | 'from' | 'delays' | 'shard'>;
}

/** Resolves the options, and starts the clock of the time limit. */
export function startWork(name: EntryName, options: object): Task {
  const settings = resolveOptions(name, options);
  const { faults, from, delays, shard, signal, onProgress, onWarning } = options as Given;
  const deadline = new Deadline(signal, settings.timeLimit);
  return { settings, inputs: { faults, from, delays, shard }, deadline, onProgress, onWarning };
}

/** Those of one entry point's settings that another reads, for work that the one hands to the other. */
export const settingsFor = (name: EntryName, settings: Partial<Resolved>): Partial<Resolved> =>
  Object.fromEntries(ENTRY_POINTS[name].reads.map((option) => [option, settings[option]]));

/** `what` names the work, as the subject of a sentence. */
export function requireSupport({ model }: Resolved, feature: Feature, what: string): void {
  if (supports(model, feature)) return;
  const able = oneOf(MODEL_NAMES.filter((other) => supports(other, feature)));
  const scan = feature === 'dumps' ? '' : ' under full scan';
  throw new InputError(`${what} is for ${able} faults${scan}. Leave --model out.`);
}

function refuseUnknown({ also = [], inSequence }: EntryPoint, given: Given): void {
  const known = [...NAMES, ...also, ...ALWAYS_TAKEN, ...(inSequence ? ['resetState'] : [])];
  const unknown = Object.keys(given).find((name) => !known.includes(name));
  if (unknown === undefined) return;
  const remedy = suggest(unknown, known, `Use ${known.join(', ')}.`);
  throw new InputError(`there is no option ${quote(unknown)}. ${remedy}`);
}

function readValues(given: Given): Resolved {
  const entries = NAMES.map((name) => {
    const value = given[name] ?? initialValue(OPTION_SPECS[name]);
    const wanted = whatIsWanted(OPTION_SPECS[name], value);
    if (wanted) throw new InputError(`${name} takes ${wanted}, not ${quote(String(value))}.`);
    return [name, value];
  });
  return Object.fromEntries(entries) as Resolved;
}

function readYield(given: number | string): number {
  const text = String(given);
  const number = Number(text.replace(/%$/, ''));
  const fraction = text.endsWith('%') || number > 1 ? number / 100 : number;
  if (fraction > 0 && fraction <= 1) return fraction;
  const wanted = 'the share of parts with no defect, such as 0.9 or 90%';
  throw new InputError(`--yield takes ${wanted}, not ${quote(text)}.`);
}

/** An option that belongs to another model most likely means that `model` was forgotten. */
function refuseOptionsOfOtherModels(settings: Resolved, { delays }: Given): void {
  for (const name of [...(delays === undefined ? [] : ['delays']), ...changedIn(settings)]) {
    // Lists that are never collapsed are as `none` asks.
    if (name === 'collapse' && settings.collapse === 'none') continue;
    const users = MODEL_NAMES.filter((model) => takes(model, name));
    if (users.length > 0 && !users.includes(settings.model))
      throw new InputError(`--${kebab(name)} needs --model ${oneOf(users)}.`);
  }
}

function refuseInSequence(settings: Resolved, given: Given, reads: readonly SpecName[]): void {
  const { model, engine, compact } = settings;
  if (reads.includes('engine') && !SEQUENCE_ENGINES.includes(engine)) {
    const remedy = `Use ${SEQUENCE_ENGINES.join(', ')}.`;
    throw new InputError(`the engine ${quote(engine)} makes no sequences here. ${remedy}`);
  }
  const isRead = (name: SpecName): boolean =>
    reads.includes(name) || (name === 'model' && supports(model, 'sequences'));
  for (const name of changedIn(settings).filter((changed) => !isRead(changed))) {
    const value = settings[name];
    throw needsFullScan(`--${kebab(name)}${value === true ? '' : ` ${value}`}`);
  }
  if (compact === 'max') throw needsFullScan('--compact max');
  // Sequences can be graded in shards, but those that are generated apart cannot be joined.
  if (given.shard !== undefined && reads.includes('compact')) throw needsFullScan('--shard');
  if ('against' in given && given.against !== undefined) throw needsFullScan('--against');
}

/** An option that would have no effect most likely means that the run is not the one intended. */
function refuseIdle(settings: Resolved, reads: readonly SpecName[]): void {
  const { engine, solver } = settings;
  const changed = changedIn(settings);
  const refuse = (name: SpecName, isIdle: boolean, cause: string): void =>
    refuseIf(
      isIdle && changed.includes(name),
      `--${kebab(name)} has no effect ${cause}. Leave it out.`,
    );
  for (const name of changed) refuse(name, !reads.includes(name), 'here');
  refuse('solverTimeout', solver === 'builtin', 'with the builtin solver');
  if (!reads.includes('engine')) return;
  for (const name of ['weighted', 'randomPatterns'] as const)
    refuse(name, engine !== 'random', 'without --engine random');
  refuse('coneWidth', engine !== 'exhaustive', 'without --engine exhaustive');
  refuse('backtracks', WITHOUT_BACKTRACKS.includes(engine), `with the engine ${engine}`);
}

function refuseUnsupported(settings: Resolved, { shard }: Given): void {
  const { compact, detects, diagnostic, simulator, sample } = settings;
  if (compact === 'max') requireSupport(settings, 'lower-bound', '--compact max');
  if (detects > 1) requireSupport(settings, 'n-detect', '--detects');
  if (shard !== undefined) requireSupport(settings, 'shards', '--shard');
  if (diagnostic) requireSupport(settings, 'dictionary', 'a diagnostic set');
  if (settings.chained) requireSupport(settings, 'chaining', '--chained');
  if (sample < Infinity) requireSupport(settings, 'sampling', '--sample');
  if (simulator !== 'kernel')
    requireSupport(settings, 'textbook-simulators', `the ${simulator} simulator`);
}

function refuseClashes(
  name: string,
  settings: Resolved,
  { shard, from, faults, points, delays }: Given,
): void {
  const { compact, fill, detects, diagnostic, paths, cut, corner, sample } = settings;
  refuseIf(
    shard !== undefined && sample < Infinity,
    '--sample and --shard both choose a share of the faults. Keep one.',
  );
  refuseIf(
    name === 'generate' && shard !== undefined && from?.length,
    'merging would not keep the patterns of --from. Leave it or --shard out.',
  );
  refuseIf(
    shard !== undefined && diagnostic,
    'faults of different shards would not be told apart. Leave --shard out.',
  );
  refuseIf(
    compact === 'max' && fill !== 'random',
    '--compact max chooses every bit itself. Leave --fill out.',
  );
  refuseIf(
    compact === 'max' && detects > 1,
    '--compact max minimises for one detection. Leave it or --detects out.',
  );
  refuseIf(
    corner !== 'max' && !delays,
    '--corner chooses among the delays of an SDF file. Add --delays.',
  );
  refuseIf(
    settings.chained && (settings.launch !== 'enhanced' || settings.holdInputs),
    '--chained needs two free vectors. Give --launch enhanced, and leave --hold-inputs out.',
  );
  refuseIf(
    settings.chained &&
      (compact === 'max' || fill === 'x' || detects > 1 || shard !== undefined || from?.length),
    '--chained makes a whole set anew. Leave out --compact max, --fill x, --detects, --shard and --from.',
  );
  refuseIf(paths < Infinity && faults, '--paths and --faults both choose the paths. Keep one.');
  refuseIf(
    cut < Infinity && points !== undefined,
    '--cut inserts as many points as it needs. Leave it or --points out.',
  );
}
