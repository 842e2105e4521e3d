import {
  type Gate,
  type GateGraph,
  inversion,
  Kind,
  pinLine,
  plainKind,
  stemLine,
} from '../../../encodings/graph.js';
import { condition, type Injection, injection } from '../../../encodings/target.js';
import { type Design, netName, Part } from '../../circuit/compile.js';
import type { Assembly } from '../../protocol/assemble.js';
import { IntList } from '../../support/arrays.js';
import { InputError, type Place } from '../../support/errors.js';
import { grouped } from '../../support/wording.js';
import type { FaultList } from '../faults/collapse.js';
import { type FaultModel, keepingRules, type LoweredFaults, type RelaxedModel } from '../model.js';
import { EDGE_NAMES, type FaultParts } from '../parsed-fault.js';
import { copyOfLine } from '../view.js';
import { PathNames } from './names.js';
import { MOST_PATH_FAULTS, routeConditions } from './path-delay.js';
import { Segments } from './segments.js';
import { type PathOptions, type PathView, PathViews } from './sensitizing.js';
import { type PathStep, Steps } from './steps.js';
import { netsOf, PathTree, type Prefix } from './tree.js';

export interface SegmentOptions extends PathOptions {
  readonly segmentLength: number;
}

/**
 * A part of a path is so slow that every path through it fails. A test brings an edge along it, as
 * along a path, and then observes its last pin as for a transition fault. So one step is a
 * transition fault, and a whole path is a path-delay fault.
 */
export class SegmentDelayModel implements FaultModel {
  readonly design: Design;
  readonly relaxedModels: readonly RelaxedModel[];
  readonly inherentReason = 'redundant';
  private readonly segments: Segments;
  private readonly tree: PathTree;
  private readonly names: PathNames;
  private readonly views: PathViews;
  private readonly length: number;

  constructor(assembly: Assembly, options: SegmentOptions) {
    this.design = assembly.design;
    this.length = options.segmentLength;
    const steps = new Steps(this.design, options.ignoreOutputs);
    this.segments = new Segments(steps);
    this.tree = new PathTree(steps);
    this.names = new PathNames(this.design, steps, 'segment', this.segments.starts);
    this.views = new PathViews(assembly, steps, options, []);
    this.relaxedModels = this.views.relax((faults, view) => this.lower(faults, view));
  }

  list(): FaultList {
    const count = this.segments.faultCount(this.length);
    if (count > MOST_PATH_FAULTS) {
      const many = Number.isSafeInteger(count) ? grouped(count) : 'over 10^15';
      throw new InputError(
        `there are ${many} segment-delay faults of length ${this.length}, and at most ${grouped(MOST_PATH_FAULTS)} can be listed. ` +
          'Choose a smaller --segment-length, or name some with --faults.',
        this.design.netlist.place(),
      );
    }
    const faults = this.segments.growAll(this.tree, this.length);
    return { faults, listed: faults.length };
  }

  /** A name may have any length, whatever that of the list is. */
  parse(text: string, place?: Place): Prefix {
    const { steps, ...launch } = this.names.parse(text, place);
    const last = this.segments.asLast(steps[steps.length - 1]);
    return this.tree.intern({ ...launch, steps: steps.with(-1, last) });
  }

  nameOf(fault: Prefix): string {
    return this.names.nameOf(this.tree.routeOf(fault));
  }

  partsOf(fault: Prefix): FaultParts {
    const { design } = this;
    const route = this.tree.routeOf(fault);
    const end = route.steps[route.steps.length - 1].to;
    return {
      kind: 'segment',
      nets: netsOf(route).map((gate) => netName(design, gate)),
      ...(design.parts[end] !== Part.Output && { into: netName(design, end) }),
      edge: EDGE_NAMES[route.initial],
    };
  }

  /** Past an XOR the edge may arrive either way up, and each way is a case. */
  lower(faults: Int32Array, view: PathView = this.views.own): LoweredFaults {
    const { graph } = this.design;
    const [injections, conditions, conditionStart] = [new IntList(), new IntList(), new IntList()];
    const caseStart = new Int32Array(faults.length + 1);
    conditionStart.push(0);
    faults.forEach((fault, at) => {
      const route = this.tree.routeOf(fault);
      const [steps, { pin }] = [route.steps.slice(0, -1), route.steps[route.steps.length - 1]];
      const arriving = routeConditions(view, { ...route, steps });
      const late = steps.reduce((values, step) => pass(graph, step, values), [route.initial]);
      for (const old of late) {
        injections.push(injection(copyOfLine(graph, view, pinLine(graph, pin)), old));
        const excited = condition(view.frames[1][graph.fanins[pin]], 1 - old);
        for (const required of new Set([excited, ...arriving])) conditions.push(required);
        conditionStart.push(conditions.length);
      }
      caseStart[at + 1] = injections.length;
    });
    const targets = {
      injections: injections.view(),
      conditions: conditions.view(),
      conditionStart: conditionStart.view(),
    };
    return keepingRules({
      ...view,
      targets,
      ...(injections.length > faults.length && { caseStart }),
    });
  }

  siteOf(fault: Prefix): Injection {
    const { start, initial } = this.tree.routeOf(fault);
    return injection(stemLine(start), initial);
  }

  slowNetsOf(fault: Prefix): Gate[] {
    return netsOf(this.tree.routeOf(fault));
  }
}

/** The values that a sensitized step may give, for those at its pin. */
function pass(graph: GateGraph, { pin, to, inside }: PathStep, values: number[]): number[] {
  const { kinds, faninStart, fanins, pinOwners } = graph;
  const through = (gate: Gate, given: number[]): number[] =>
    given.length > 0 && plainKind(kinds[gate]) === Kind.Xor
      ? [0, 1]
      : [...new Set(given)].map((value) => value ^ inversion(kinds[gate]));
  const reached = new Map([[pinOwners[pin], through(pinOwners[pin], values)]]);
  for (const gate of inside.slice(1, inside.indexOf(to) + 1)) {
    const inputs = [...fanins.subarray(faninStart[gate], faninStart[gate + 1])];
    reached.set(
      gate,
      through(
        gate,
        inputs.flatMap((input) => reached.get(input) ?? []),
      ),
    );
  }
  return reached.get(to) as number[];
}
