import { stemLine } from '../../../encodings/graph.js';
import { type Condition, condition, type Injection, injection } from '../../../encodings/target.js';
import { type Design, netName, Part } from '../../circuit/compile.js';
import type { Assembly } from '../../protocol/assemble.js';
import { IntList } from '../../support/arrays.js';
import { InputError, type Place } from '../../support/errors.js';
import { grouped } from '../../support/wording.js';
import type { FaultList } from '../faults/collapse.js';
import {
  type FaultModel,
  type LoweredFaults,
  type Paths,
  type RelaxedModel,
  keepingRules,
} from '../model.js';
import { EDGE_NAMES, type FaultParts } from '../parsed-fault.js';
import { PathNames } from './names.js';
import { ALWAYS_OPEN, type PathOptions, type PathView, PathViews } from './sensitizing.js';
import { Steps } from './steps.js';
import { netsOf, PathTree, type Prefix, type Route } from './tree.js';

export const MOST_PATH_FAULTS = 1_000_000;

/** The conditions under which the path's start makes its transition. */
export function launchConditions(
  { frames }: PathView,
  { start, initial }: Omit<Route, 'steps'>,
): Condition[] {
  return [condition(frames[0][start], initial), condition(frames[1][start], 1 - initial)];
}

/** Those, and the conditions under which the edge gets through each step. */
export function routeConditions(view: PathView, route: Route): Condition[] {
  const conditions = launchConditions(view, route);
  for (const { index } of route.steps) {
    if (view.openings[index] !== ALWAYS_OPEN) conditions.push(condition(view.openings[index], 1));
  }
  return conditions;
}

/** A whole path is slow. A test launches an edge at its start, and sensitizes each step. */
export class PathDelayModel implements FaultModel, Paths {
  readonly design: Design;
  readonly relaxedModels: readonly RelaxedModel[];
  readonly inherentReason = 'false-path';
  readonly paths: Paths = this;
  readonly steps: Steps;
  readonly tree: PathTree;
  private readonly names: PathNames;
  private readonly views: PathViews;

  constructor(assembly: Assembly, options: PathOptions) {
    this.design = assembly.design;
    this.steps = new Steps(this.design, options.ignoreOutputs);
    this.tree = new PathTree(this.steps);
    this.names = new PathNames(this.design, this.steps);
    this.views = new PathViews(assembly, this.steps, options, this.steps.starts);
    this.relaxedModels = this.views.relax((faults, view) => this.lower(faults, view));
  }

  get view(): PathView {
    return this.views.own;
  }

  list(): FaultList {
    const count = this.steps.faultCount;
    if (count > MOST_PATH_FAULTS) {
      throw new InputError(
        `there are ${grouped(count)} path-delay faults, and at most ${grouped(MOST_PATH_FAULTS)} can be listed. ` +
          'Take the longest testable ones, as with --paths 1000.',
        this.design.netlist.place(),
      );
    }
    const faults = this.tree.growAll();
    return { faults, listed: faults.length };
  }

  parse(text: string, place?: Place): Prefix {
    return this.tree.intern(this.names.parse(text, place));
  }

  nameOf(fault: Prefix): string {
    return this.names.nameOf(this.tree.routeOf(fault));
  }

  partsOf(fault: Prefix): FaultParts {
    const { design } = this;
    const route = this.tree.routeOf(fault);
    const end = route.steps[route.steps.length - 1].to;
    return {
      kind: 'path',
      nets: netsOf(route).map((gate) => netName(design, gate)),
      ...(design.parts[end] !== Part.Output && { flipFlop: netName(design, end) }),
      edge: EDGE_NAMES[route.initial],
    };
  }

  lower(faults: Int32Array, view = this.view): LoweredFaults {
    const conditions = new IntList();
    const conditionStart = new Int32Array(faults.length + 1);
    const ends = new Int32Array(faults.length);
    const injections = faults.map((fault, at) => {
      const route = this.tree.routeOf(fault);
      ends[at] = view.frames[1][route.steps[route.steps.length - 1].to];
      for (const required of routeConditions(view, route)) conditions.push(required);
      conditionStart[at + 1] = conditions.length;
      return injection(stemLine(view.probes.get(route.start) as number), route.initial);
    });
    const targets = { injections, conditions: conditions.view(), conditionStart };
    return keepingRules({ ...view, targets, conditionsOnly: true, ends });
  }

  siteOf(fault: Prefix): Injection {
    const { start, initial } = this.tree.routeOf(fault);
    return injection(stemLine(start), initial);
  }
}
