import { driverOfLine } from '../../encodings/graph.js';
import {
  condition,
  injectedLine,
  injectedValue,
  type Injection,
  injection,
} from '../../encodings/target.js';
import type { Design } from '../circuit/compile.js';
import type { Assembly } from '../protocol/assemble.js';
import type { View } from '../protocol/pattern/layout.js';
import { freerLaunchModes, type Launching, TwoFrames } from '../protocol/capture/two-frames.js';
import { InputError, type Place } from '../support/errors.js';
import { quote } from '../support/wording.js';
import type { FaultList } from './faults/collapse.js';
import { FaultNames, listAllFaults } from './faults/stuck-at.js';
import { type FaultModel, type LoweredFaults, type RelaxedModel, keepingRules } from './model.js';
import { EDGE_NAMES, type FaultParts } from './parsed-fault.js';
import { copyOfLine } from './view.js';

/** By the value at which a slow line lingers. */
export const EDGES = 'RF';

/** A line is slow to rise or fall. A fault is the stuck-at fault that it then seems to have. */
export class TransitionModel implements FaultModel {
  readonly design: Design;
  readonly relaxedModels: readonly RelaxedModel[];
  readonly inherentReason = 'redundant';
  private readonly names: FaultNames;
  private view: View | undefined;

  constructor(
    private readonly assembly: Assembly,
    private readonly launching: Launching,
  ) {
    this.design = assembly.design;
    this.names = new FaultNames(this.design);
    this.relaxedModels = freerLaunchModes(assembly, launching).map(({ cause, launchMode }) => ({
      cause,
      lower: (faults) => this.lowerInto(new TwoFrames(assembly, launchMode).finish(), faults),
    }));
  }

  list(): FaultList {
    const faults = listAllFaults(this.design);
    return { faults, listed: faults.length };
  }

  parse(text: string, place?: Place): number {
    const name = text.trim();
    if (!/.\/[RF]$/i.test(name)) {
      const remedy = "Write a net or a branch, then /R or /F, such as 'a /R' or 'a->y /F'.";
      throw new InputError(`${quote(name)} is not a transition fault. ${remedy}`, place);
    }
    return this.names.parse(name.slice(0, -1) + EDGES.indexOf(name.slice(-1).toUpperCase()), place);
  }

  nameOf(fault: number): string {
    return this.names.nameOf(fault).slice(0, -1) + EDGES[injectedValue(fault)];
  }

  partsOf(fault: number): FaultParts {
    const edge = EDGE_NAMES[injectedValue(fault)];
    return { kind: 'transition', ...this.names.locate(fault), edge };
  }

  lower(faults: Int32Array): LoweredFaults {
    this.view ??= new TwoFrames(this.assembly, {
      ...this.launching,
      graph: this.design.graph,
    }).finish();
    return this.lowerInto(this.view, faults);
  }

  siteOf(fault: number): Injection {
    return fault;
  }

  private lowerInto(view: View, faults: Int32Array): LoweredFaults {
    const { graph } = this.design;
    const [first, second] = view.frames;
    const conditions = new Int32Array(2 * faults.length);
    const injections = new Int32Array(faults.length);
    const conditionStart = new Int32Array(faults.length + 1);
    for (let at = 0; at < faults.length; at++) {
      const line = injectedLine(faults[at]);
      const old = injectedValue(faults[at]);
      conditions[2 * at] = condition(second[driverOfLine(graph, line)], 1 - old);
      conditions[2 * at + 1] = condition(first[driverOfLine(graph, line)], old);
      conditionStart[at + 1] = 2 * at + 2;
      injections[at] = injection(copyOfLine(graph, view, line), old);
    }
    return keepingRules({ ...view, targets: { injections, conditions, conditionStart } });
  }
}
