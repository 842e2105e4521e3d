import type { Gate } from '../../encodings/graph.js';
import { targetAt } from '../../encodings/target.js';
import type { SatSettings } from '../atpg/engines/miter-search.js';
import { decideFault } from '../atpg/engines/one-fault.js';
import { findReasons } from '../atpg/flow/reasons.js';
import type { Work } from '../atpg/flow/run.js';
import { freestGraph } from '../circuit/compile.js';
import { type Vector, X } from '../circuit/vector.js';
import { casesOf, type FaultModel, type LoweredFaults, type ModelCause } from '../models/model.js';
import type { Assembly } from '../protocol/assemble.js';
import { simulate } from '../simulation/plain.js';
import { argue } from './argument/argue.js';
import type { Reasoning } from './argument/argument.js';
import { blameAssumptions } from './causes/assumptions.js';
import { findBlockingGates } from './causes/blocked-path.js';
import { CauseFinder, type Reason } from './causes/cause.js';
import { findHindrance, type Hindrance } from './causes/hindrance.js';
import { userName } from './names.js';
import { type RootCause, RootCauseFinder } from './causes/root-causes.js';
import { Projection } from './projection.js';
import { findTestPoint, findTie, type Remedy, removalOf, tieOff } from './causes/remedy.js';
import type { Scene } from './drawing/scene.js';
import { sceneOfFailure, sceneOfGates } from './drawing/selection.js';
import { explainTest } from './testable.js';

export interface WhyNot {
  /**
   * `conflicting`: it can be excited, and its line observed, but not both at once. With
   * `assumption`, `constraint`, `clock`, `unknown`, `launch` or `hazard` it is not redundant.
   */
  readonly reason: Reason | ModelCause | 'false-path';
  /** What one test would need then, such as `reset=0` or `to observe u1/CK`. */
  readonly needs?: readonly string[];
  /** What keeps a test from that, where it is known. */
  readonly rootCauses?: readonly RootCause[];
  /**
   * Gates, by the nets that they drive, that make it so whatever all others compute. Of a path:
   * those of its gates that cannot all let its edge through.
   */
  readonly gates: readonly string[];
  /** False if a budget ran out, so that some of the gates may not be needed. */
  readonly minimal: boolean;
  /** Absent for a path or a segment, for several defects or a truth table, and if every test is unsafe. */
  readonly argument?: Reasoning;
  /** Each entry is one way out: changes that together give the fault a test, or remove it. */
  readonly remedies: readonly (readonly Remedy[])[];
}

interface Blame {
  readonly reason: WhyNot['reason'];
  readonly gates: readonly Gate[];
  readonly minimal: boolean;
  readonly needs?: readonly string[];
  /** Present if a restriction is to blame, and one test that it rules out is known. */
  readonly hindrance?: Hindrance;
}

const MOST_SYMBOLS_AT_A_GLANCE = 40;

const NEEDS: Record<ModelCause, string> = {
  launch: 'two freely chosen vectors, with every output observed',
  hazard: 'to be non-robust',
  compression: 'a load that the decompressor cannot give, or an unload that the compactor hides',
  assumption: 'to break an assumption',
  constraint: 'a held input set free, or a masked output observed',
  clock: 'a clock as data, or a clock pin observed',
  unknown: 'a source of X under control',
};

/** A fault that is proved untestable, and what it was proved in. */
export interface Subject {
  readonly assembly: Assembly;
  readonly model: FaultModel;
  readonly fault: number;
  /** Of that one fault. */
  readonly lowering: LoweredFaults;
  readonly work: Work;
  readonly sat: SatSettings;
}

interface Explained {
  readonly why: WhyNot;
  readonly scene: Scene;
}

/** Why a fault that is proved untestable is so. Nothing if a budget runs out first. */
export async function explainUntestable(subject: Subject): Promise<Explained | undefined> {
  const { model, fault, sat } = subject;
  let { lowering } = subject;
  const { design } = model;
  const illegal = await blameAssumptions(model, fault, subject.work);
  if (illegal) {
    const rootCauses = illegal.rules.map(({ name }): RootCause => ({ kind: 'assumption', name }));
    const needs = [NEEDS.assumption];
    return {
      why: { reason: 'assumption', needs, rootCauses, gates: [], minimal: true, remedies: [] },
      scene: explainTest(model, fault, illegal.lowering, illegal.found, sat).scene,
    };
  }
  if (design.compression) {
    const plain = model.relaxedModels[0].lower(Int32Array.of(fault));
    const found = await decideFault(plain, subject.work);
    if (found.verdict === 'detected') {
      const why = { needs: [NEEDS.compression], gates: [], minimal: true, remedies: [] };
      const { scene } = explainTest(model, fault, plain, found, sat);
      return { why: { reason: 'compression', ...why }, scene };
    }
    if (found.verdict !== 'untestable') return undefined;
    lowering = plain;
  }
  const freest = model.relaxedModels.at(-1)?.lower(Int32Array.of(fault)) ?? lowering;
  const blame = await findBlame(subject, freest);
  if (!blame) return undefined;
  const { reason, needs, gates, minimal, hindrance } = blame;
  const rootCauses = hindrance && distinct(hindrance.rootCauses);
  const names = gates.toSorted((a, b) => a - b).map((gate) => userName(design, gate));
  const why = {
    reason,
    ...(needs && { needs }),
    ...(rootCauses && { rootCauses }),
    gates: names,
    minimal,
  };
  const site = model.siteOf(fault, 0);
  const parts = model.partsOf(fault);
  const { kind } = parts;
  const isSwitched =
    kind === 'multiple' || kind === 'table' || (kind === 'cell' && parts.outputs.length > 1);
  const route =
    model.paths?.tree.routeOf(fault).steps.map(({ to }) => to) ?? model.slowNetsOf?.(fault);
  if (route || isSwitched || casesOf(lowering, 0).length === 0) {
    return { why: { ...why, remedies: [] }, scene: sceneOfGates(design, site, gates, route) };
  }

  // An argument speaks of the design's logic, so it cannot lean on the rules that patterns keep to.
  const unruled = { ...lowering, targets: lowering.graded ?? lowering.targets };
  if (needs && lowering.graded) {
    const decision = await decideFault(unruled, subject.work);
    if (decision.verdict === 'detected') return explainUnsafe(subject, unruled, decision, reason);
    if (decision.verdict !== 'untestable') return undefined;
  }
  // Redundancy is argued with no restriction at all.
  const view = needs ? unruled : freest;
  const { argument, failures } = await argue(design, view, needs ? undefined : gates, sat);
  const [failure] = failures;
  const remedies = [removalOf(rootCauses ?? [])];
  if (!needs && kind !== 'bridge' && kind !== 'cell') {
    const tie = kind === 'stuck-at' ? tieOff(design, site) : await findTie(design, site, sat);
    if (tie) remedies.push([tie]);
  }
  // A test point does not belong on a clock, and scan insertion makes one needless.
  const isForScan = remedies[0].some(({ action }) => action === 'scan');
  const isOnClock = rootCauses?.some((one) => one.kind === 'clock') ?? reason === 'clock';
  const point =
    !isForScan && !isOnClock && (await findTestPoint(design, lowering, view, failure, sat));
  if (point) remedies.push([point]);

  const graph = needs ? design.graph : freestGraph(design);
  const failed = sceneOfFailure({ ...design, graph }, site, new Projection(design, view), failure);
  // The test that a restriction rules out shows more than no path, or than a maze of blocked ones.
  const isClearer = (other: Scene): boolean =>
    failure.paths.gates.length === 0 ||
    failed.nodes.length > Math.max(MOST_SYMBOLS_AT_A_GLANCE, other.nodes.length);
  const scene = hindrance && isClearer(hindrance.scene) ? hindrance.scene : failed;
  return {
    why: { ...why, argument, remedies: remedies.filter(({ length }) => length > 0) },
    scene,
  };
}

const distinct = (rootCauses: readonly RootCause[]): RootCause[] => [
  ...new Map(rootCauses.map((one) => [`${one.kind} ${one.name}`, one])).values(),
];

/** For a fault whose every test breaks a rule of the capture. `found` is one such test. */
function explainUnsafe(
  { assembly, model, fault, sat }: Subject,
  unruled: LoweredFaults,
  found: { cube: Vector; target: number },
  reason: WhyNot['reason'],
): Explained {
  const filled = found.cube.map((bit) => (bit === X ? 0 : bit));
  const [projection, values] = [
    new Projection(model.design, unruled),
    simulate(unruled.graph, filled),
  ];
  const finder = new RootCauseFinder(assembly);
  const broken = unruled.frames.flatMap((_, frame) =>
    finder.ofBrokenRules(projection.values(values, frame)),
  );
  const needs = ['to break a rule that keeps patterns safe'];
  return {
    why: { reason, needs, rootCauses: distinct(broken), gates: [], minimal: true, remedies: [] },
    scene: explainTest(model, fault, unruled, found, sat).scene,
  };
}

async function findBlame(subject: Subject, freest: LoweredFaults): Promise<Blame | undefined> {
  const { assembly, model, fault, work, sat } = subject;
  const isInjection = model.isInjection?.(fault);
  const hindrance = isInjection ? await findHindrance(assembly, fault, sat) : undefined;
  if (hindrance === 'aborted') return undefined;
  const noGates = { gates: [], minimal: true };
  if (hindrance) return { reason: hindrance.cause, needs: hindrance.needs, hindrance, ...noGates };

  const [cause] = isInjection
    ? [model.inherentReason]
    : (await findReasons(model, Int32Array.of(fault), [0], work)).values();
  if (cause === 'undetermined') return undefined;
  if (cause === 'redundant') return blameLogic(model, freest, sat);
  const needs = cause === 'false-path' ? undefined : [NEEDS[cause]];
  if (model.paths)
    return { reason: cause, needs, ...(await findBlockingGates(model.paths, fault, sat)) };

  // What hinders the stuck-at fault that a slow line looks like hinders the delay fault too.
  const isSlowLine = model.partsOf(fault).kind === 'transition' && cause !== 'launch';
  const alike = isSlowLine && (await findHindrance(assembly, model.siteOf(fault, 0), sat));
  return typeof alike === 'object' && alike.cause === cause && alike.needs.length > 0
    ? { reason: cause, needs: alike.needs, hindrance: alike, ...noGates }
    : { reason: cause, needs, ...noGates };
}

async function blameLogic(
  { design }: FaultModel,
  lowering: LoweredFaults,
  sat: SatSettings,
): Promise<Blame | undefined> {
  const projection = new Projection(design, lowering);
  const cases = casesOf(lowering, 0).map((target) => targetAt(lowering.targets, target));
  const cause = await new CauseFinder(projection.asDesign(), sat).find(cases);
  return cause && { ...cause, gates: projection.gates(cause.gates) };
}
