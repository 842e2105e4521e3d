import type { Assembly } from '../protocol/assemble.js';
import type { ScanPlan } from '../protocol/pattern/scan-plan.js';
import { InputError } from '../support/errors.js';
import { once } from '../support/once.js';
import { shiftFaultsOf } from './faults/shifting.js';
import { type BridgeOptions, BridgingModel } from './bridging.js';
import { CellAwareModel, CellDelayModel } from './cell-aware/model.js';
import { compressedModel } from './compressed.js';
import { GateDelayModel } from './gate-delay/model.js';
import type { FaultModel } from './model.js';
import { PathDelayModel } from './paths/path-delay.js';
import { SegmentDelayModel, type SegmentOptions } from './paths/segment-delay.js';
import { StuckAtModel } from './stuck-at.js';
import { TransitionModel } from './transition.js';

export type ModelName =
  | 'stuck-at'
  | 'transition'
  | 'path-delay'
  | 'gate-delay'
  | 'bridging'
  | 'segment-delay'
  | 'cell-aware'
  | 'cell-aware-delay';
export type ModelSettings = SegmentOptions & BridgeOptions;

export interface ModelOptions {
  /** Default `stuck-at`. */
  readonly model?: ModelName;
  /**
   * Where the second state of a delay test comes from: a capture (`loc`, the default), one more
   * shift (`los`), or anywhere (`enhanced`).
   */
  readonly launch?: ModelSettings['launch'];
  /**
   * Keeps the inputs the same in both vectors of a delay test. That is the default of a launch on
   * capture if the design has a clock tree, unless `inputDelay` or an SDF file times the inputs.
   */
  readonly holdInputs?: boolean;
  /** The nanoseconds from the launch until the inputs change: at least the clock tree's delay. */
  readonly inputDelay?: number;
  /** Observes only the flip-flops in a delay test. */
  readonly ignoreOutputs?: boolean;
  /** A `robust` test of a path (the default) holds whatever the other delays are. */
  readonly sensitize?: ModelSettings['sensitize'];
}

/** Work that not every model allows. Code outside this folder asks for these, never for a model. */
export type Feature =
  | 'sequences'
  | 'dumps'
  | 'lower-bound'
  | 'n-detect'
  | 'shards'
  | 'sampling'
  | 'diagnosis'
  | 'chaining'
  /** Its faults can be told apart ahead of any failure. */
  | 'dictionary'
  /** A UDFM file can list its faults. */
  | 'udfm'
  | 'self-test'
  | 'test-points'
  | 'detection-probability'
  | 'textbook-simulators'
  | 'search-trace'
  | 'outside-engines'
  /** Its faults can be counted on pins. */
  | 'pins';

interface ModelSpec {
  create(assembly: Assembly, settings: ModelSettings): FaultModel;
  /** Those that it reads of the options that only some models have a use for. */
  readonly takes: readonly string[];
  readonly supports: readonly Feature[];
}

const LAUNCHING = ['launch', 'holdInputs', 'inputDelay', 'ignoreOutputs'] as const;

/** The options that decide what a test of a given fault is. */
export const MODEL_OPTIONS = [...LAUNCHING, 'sensitize'] as const;

/** The first is the default. */
const MODELS: Record<ModelName, ModelSpec> = {
  'stuck-at': {
    create: (assembly) =>
      new StuckAtModel(assembly.design, assembly.asChip && (() => shiftFaultsOf(assembly))),
    takes: ['collapse'],
    supports: [
      ...(['lower-bound', 'n-detect', 'shards', 'sequences', 'sampling', 'diagnosis'] as const),
      ...(['self-test', 'test-points', 'detection-probability', 'textbook-simulators'] as const),
      ...(['search-trace', 'outside-engines', 'pins', 'dumps', 'dictionary'] as const),
    ],
  },
  transition: {
    create: (assembly, settings) => new TransitionModel(assembly, settings),
    takes: LAUNCHING,
    supports: ['lower-bound', 'n-detect', 'shards', 'sampling', 'pins', 'dumps', 'chaining'],
  },
  'path-delay': {
    create: (assembly, settings) => new PathDelayModel(assembly, settings),
    takes: [...LAUNCHING, 'sensitize', 'paths'],
    supports: ['lower-bound', 'n-detect', 'shards'],
  },
  // Its tests are chosen by their thresholds, which counting detections would ignore.
  'gate-delay': {
    create: (assembly, settings) => new GateDelayModel(assembly, settings),
    takes: [...LAUNCHING, 'delays', 'corner', 'observeAt'],
    supports: ['pins'],
  },
  // The lower bound counts targets, and a bridge may have several.
  bridging: {
    create: (assembly, settings) => new BridgingModel(assembly, settings),
    takes: ['bridge', 'pairs'],
    supports: ['n-detect', 'shards'],
  },
  // A segment through an XOR has several targets too.
  'segment-delay': {
    create: (assembly, settings) => new SegmentDelayModel(assembly, settings),
    takes: [...LAUNCHING, 'sensitize', 'segmentLength'],
    supports: ['n-detect', 'shards', 'sampling'],
  },
  // The tests of a defect may overlap, so its cases' detections do not add up.
  'cell-aware': {
    create: (assembly) => new CellAwareModel(assembly),
    takes: [],
    supports: ['shards', 'sampling', 'diagnosis', 'udfm'],
  },
  'cell-aware-delay': {
    create: (assembly, settings) => new CellDelayModel(assembly, settings),
    takes: LAUNCHING,
    supports: ['shards', 'sampling', 'udfm'],
  },
};

export const MODEL_NAMES = Object.keys(MODELS) as readonly ModelName[];

/** @throws InputError if the design's scan compression rules the model out. */
export function createModel(
  assembly: Assembly,
  settings: ModelSettings & { readonly model: ModelName },
): FaultModel {
  const { model, launch } = settings;
  const { compression } = assembly.design;
  if (!compression) return MODELS[model].create(assembly, settings);
  if (takes(model, 'launch') && (model !== 'transition' || launch !== 'loc'))
    throw new InputError(
      'through scan compression, delay tests are for --model transition with --launch loc. Choose those, or the mode with plain chains.',
    );
  return compressedModel(MODELS[model].create(assembly, settings), compression);
}

/** Equal for two models of one kind if either can stand in for the other. */
export const definingOptions = (settings: ModelSettings): string =>
  (
    [
      'launch',
      'holdInputs',
      'ignoreOutputs',
      'sensitize',
      'segmentLength',
      'bridge',
      'pairs',
      'seed',
    ] as const
  )
    .map((name) => settings[name])
    .join();

/** The model of one clock cycle of a sequence, on a graph that observes every stored bit's pins. */
export const modelOfCycle = ({ design, logic, assembly, names }: ScanPlan): FaultModel =>
  new StuckAtModel(
    { ...design, graph: logic },
    once(() => shiftFaultsOf(assembly, names.flipFlops)),
  );

export const takes = (model: ModelName, option: string): boolean =>
  MODELS[model].takes.includes(option);

export const supports = (model: ModelName, feature: Feature): boolean =>
  MODELS[model].supports.includes(feature);

/** The options that define the model, for a summary or a manifest. None for the default. */
export function describeModel({ model = MODEL_NAMES[0], ...others }: ModelOptions): ModelOptions {
  if (model === MODEL_NAMES[0]) return {};
  const own = MODEL_OPTIONS.filter((name) => takes(model, name) && others[name] !== Infinity);
  return { model, ...Object.fromEntries(own.map((name) => [name, others[name]])) };
}
