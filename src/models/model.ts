import type { Gate } from '../../encodings/graph.js';
import { type Injection, type TargetList, withConditions } from '../../encodings/target.js';
import type { Design } from '../circuit/compile.js';
import type { UntestabilityCause } from '../circuit/restrictions.js';
import { emptyCube, type Vector } from '../circuit/vector.js';
import type { Corner } from '../formats/sdf.js';
import type { SourceFile } from '../formats/netlist-formats.js';
import type { Layout, View } from '../protocol/pattern/layout.js';
import type { Test } from '../protocol/pattern/pattern.js';
import { respond } from '../simulation/plain.js';
import type { Deadline } from '../support/deadline.js';
import type { Place } from '../support/errors.js';
import type { Thresholds } from '../timing/thresholds.js';
import type { Collapse, FaultList } from './faults/collapse.js';
import type { ShiftFaults } from './faults/shifting.js';
import type { FaultParts } from './parsed-fault.js';
import type { PathView } from './paths/sensitizing.js';
import type { Steps } from './paths/steps.js';
import type { PathTree } from './paths/tree.js';

/** Why no target stands for all that a fault does, as the end of a sentence about that fault. */
export const OMISSIONS = {
  feedback: 'closes a loop',
  race: 'races with a clock',
  opaque: 'is in a cell that stores a bit, shares a bus or has an open input',
  delay: 'also has tests of two vectors',
  shift: 'can disturb a shift or a clock, or show through what a shift stores',
} as const;

export type Omission = keyof typeof OMISSIONS;

export interface LoweredFaults extends View {
  readonly targets: TargetList;
  /** The targets without the view's rules, for patterns that others have made. */
  readonly graded?: TargetList;
  /**
   * The cases of fault f are the targets `caseStart[f]` up to `caseStart[f + 1]`. A test of any one
   * detects the fault. In a model that counts detections, no vector tests two. Absent if each fault is one target.
   */
  readonly caseStart?: Int32Array;
  /** The faults with a case that no target stands for. They cannot be proved untestable. */
  readonly untargeted?: ReadonlyMap<number, Omission>;
  /** By fault: 1 if shifting exposes it, so that no search aims at it. See `lowerForTests`. */
  readonly shifted?: Uint8Array;
  /** Whether meeting a target's conditions is all that its test must do. */
  readonly conditionsOnly?: boolean;
  /** For such targets, each one's sink: a test counts only if the tester looks there. */
  readonly ends?: Int32Array;
}

/** `launch`: enhanced scan would test it. `hazard`: it has only non-robust tests. `compression`: plain chains would test it. */
export type ModelCause = UntestabilityCause | 'launch' | 'hazard' | 'compression';

/** Why a fault has no test however freely the circuit is driven and observed. */
export type InherentReason = 'redundant' | 'false-path';

/** The same model with this cause of untestability lifted, and all those before it. */
export interface RelaxedModel {
  readonly cause: ModelCause;
  lower(faults: Int32Array): LoweredFaults;
}

/** Lists, names and lowers the faults of one kind. A fault is a number that only its model reads. */
export interface FaultModel {
  readonly design: Design;
  list(collapse: Collapse): FaultList;
  /** @throws InputError */
  parse(text: string, place?: Place): number;
  /** For a model in which one line of a fault file may stand for several faults. */
  expand?(text: string, place?: Place): number[];
  nameOf(fault: number): string;
  partsOf(fault: number): FaultParts;
  /** For a model that collapses: the fault's class, with the fault that stands for it first. */
  equivalentsOf?(fault: number): number[];
  /** Whether the fault's number is itself an injection into the design's own graph. */
  isInjection?(fault: number): boolean;
  /**
   * Whether the chain test and the unloads must expose the fault, whatever the patterns are. Under
   * full scan such a fault is detected by implication: it has no pattern, and is never untestable.
   */
  detectedByShifting?(fault: number): boolean;
  /** Whether the fault can disturb a shift or a clock, which the model's graph takes to work. */
  disturbsShifts?(fault: number): boolean;
  /** Whether the fault may show through a bit outside the chains to which the shifts give a value. */
  meetsLeftover?(fault: number): boolean;
  /**
   * The stuck-at fault that does just what this one does, and so can stand for it on the machine. In
   * a model that has this, a fault that can disturb a shift is detected only through such a twin.
   */
  stuckTwinOf?(fault: number): Injection | undefined;
  /** For a model whose faults the machine can play: what the methods above go by. */
  readonly shifts?: () => ShiftFaults | undefined;
  /** Lowerings share their graph wherever they can. */
  lower(faults: Int32Array): LoweredFaults;
  readonly relaxedModels: readonly RelaxedModel[];
  /** The reason of a fault that stays untestable in every relaxed model. */
  readonly inherentReason: InherentReason;
  /** Where a drawing of the design marks that case of the fault, and the wrong value there. */
  siteOf(fault: number, nthCase: number): Injection;
  /** For a fault that is spread out: the nets that are late on the way to its target's line. */
  slowNetsOf?(fault: number): Gate[];
  /** For a model whose faults are paths. A fault is then a prefix in their tree. */
  readonly paths?: Paths;
  /** For a model whose faults have a size. `lowering` is that of the faults. */
  timer?(faults: Int32Array, lowering: LoweredFaults, settings: TimingSettings): Promise<PairTimer>;
}

export interface Paths {
  readonly steps: Steps;
  readonly tree: PathTree;
  readonly view: PathView;
}

export interface TimingSettings {
  /** The text of a delay file. Without one, every gate takes 1. */
  readonly delays?: string | SourceFile;
  readonly corner: Corner;
  readonly observeAt: number;
  readonly deadline: Deadline;
  readonly onWarning?: (message: string) => void;
}

/** Finds the smallest extra delay that pairs of vectors show for each fault. */
export interface PairTimer {
  /** `goals` are thresholds that the caller knows to be the best that the pairs reach. */
  start(goals?: Float64Array): Thresholds;
  /** Adds the pairs until the deadline passes. `unobserved` has the sinks that each one masks. */
  time(
    thresholds: Thresholds,
    stimuli: readonly Vector[],
    options?: { readonly unobserved?: readonly (readonly number[])[]; onPair?(): void },
  ): Promise<Thresholds>;
}

/** By fault: 1 if shifting exposes it. Nothing if it exposes none. */
export function exposedAmong(model: FaultModel, faults: Int32Array): Uint8Array | undefined {
  if (!model.detectedByShifting) return undefined;
  const shifted = new Uint8Array(faults.length);
  for (let at = 0; at < faults.length; at++)
    if (model.detectedByShifting(faults[at])) shifted[at] = 1;
  return shifted.includes(1) ? shifted : undefined;
}

/** The lowering for a run under full scan, which knows the faults that shifting detects. */
export function lowerForTests(model: FaultModel, faults: Int32Array): LoweredFaults {
  const [lowering, shifted] = [model.lower(faults), exposedAmong(model, faults)];
  return shifted ? { ...lowering, shifted } : lowering;
}

/** Whether the shifts may show the fault even if the model's graph has no test for it. */
export const mayShowInShifts = (model: FaultModel, fault: number): boolean =>
  Boolean(model.disturbsShifts?.(fault) || model.meetsLeftover?.(fault));

/** The line that the machine holds to play the fault, if one line will do. */
export const playedAs = (model: FaultModel, fault: number): Injection | undefined =>
  model.isInjection?.(fault) ? fault : model.stuckTwinOf?.(fault);

/** A proof for such a fault has nothing held, and every pin observed. */
export function lowerForProof(model: FaultModel, fault: number): LoweredFaults {
  const freest = mayShowInShifts(model, fault) && model.relaxedModels.at(-1);
  return (freest || model).lower(Int32Array.of(fault));
}

/** Every kept pattern detects a fault, so each one keeps to the rules that every target has. */
export function keepingRules(lowering: LoweredFaults): LoweredFaults {
  const { targets, rules = [] } = lowering;
  if (rules.length === 0) return lowering;
  return { ...lowering, targets: withConditions(targets, rules), graded: targets };
}

export const testsOf = (
  layout: Layout,
  stimuli: readonly Vector[],
  responses: readonly Vector[],
): Test[] =>
  layout
    .write(stimuli)
    .map((given, at) => ({ ...given, response: layout.response(responses[at]) }));

/** The test of a fault that shifting detects: the cube that asks for no bit. */
export function anyTest({ graph, layout }: LoweredFaults): Test {
  const cube = emptyCube(graph.sourceCount);
  return testsOf(layout, [cube], [respond(graph, cube)])[0];
}

/** The targets of one fault. */
export function casesOf({ caseStart }: Pick<LoweredFaults, 'caseStart'>, fault: number): number[] {
  if (!caseStart) return [fault];
  const first = caseStart[fault];
  return Array.from({ length: caseStart[fault + 1] - first }, (_, nth) => first + nth);
}

export const faultCount = ({
  caseStart,
  targets,
}: Pick<LoweredFaults, 'caseStart' | 'targets'>): number =>
  caseStart ? caseStart.length - 1 : targets.injections.length;
