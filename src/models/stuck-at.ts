import { type GateGraph, lineCount, stemLine } from '../../encodings/graph.js';
import { injectedValue, type Injection, injection } from '../../encodings/target.js';
import { type Design, netName } from '../circuit/compile.js';
import { plainView, relaxedTo, type View } from '../protocol/pattern/layout.js';
import type { Place } from '../support/errors.js';
import { once } from '../support/once.js';
import { lowerWithSwitches } from './custom-lowering.js';
import { type CustomFault, CustomNames, siteOfDefect } from './custom.js';
import {
  type Collapse,
  collapseFaults,
  equivalenceClasses,
  type FaultList,
} from './faults/collapse.js';
import type { ShiftFaults } from './faults/shifting.js';
import { FaultNames, lowerFaults } from './faults/stuck-at.js';
import { type FaultModel, type LoweredFaults, type RelaxedModel, keepingRules } from './model.js';
import type { FaultParts } from './parsed-fault.js';
import { FaultRegistry } from './fault-registry.js';

/** Single stuck-at faults, each its own injection. Custom faults are numbered after those. */
export class StuckAtModel implements FaultModel {
  readonly relaxedModels: readonly RelaxedModel[];
  readonly inherentReason = 'redundant';
  // Without shifts there are neither of these, so that nobody asks about each fault.
  declare readonly detectedByShifting?: (fault: number) => boolean;
  declare readonly disturbsShifts?: (fault: number) => boolean;
  private readonly view: View;
  private readonly names: FaultNames;
  private readonly customNames: CustomNames;
  private readonly custom: FaultRegistry<CustomFault>;
  private classOf: ((fault: number) => number[]) | undefined;

  constructor(
    readonly design: Design,
    readonly shifts?: () => ShiftFaults | undefined,
  ) {
    this.view = plainView(design);
    this.names = new FaultNames(design);
    this.customNames = new CustomNames(design, this.names);
    this.custom = new FaultRegistry(2 * lineCount(design.graph));
    this.relaxedModels = design.relaxations.map(({ cause, graph }) => ({
      cause,
      lower: (faults) => this.lower(faults, graph),
    }));
    if (!shifts) return;
    const exposed = once(() => shifts()?.exposed());
    const disturbing = once(() => shifts()?.disturbing() ?? new Map());
    this.detectedByShifting = (fault) => exposed()?.has(fault) ?? false;
    this.disturbsShifts = (fault) => this.touches(fault, disturbing());
  }

  list(collapse: Collapse): FaultList {
    return collapseFaults(this.design, collapse);
  }

  parse(text: string, place?: Place): number {
    const custom = this.customNames.parse(text, place);
    if (!custom) return this.names.parse(text, place);
    return this.custom.add(this.customNames.nameOf(custom), custom);
  }

  nameOf(fault: number): string {
    const custom = this.custom.get(fault);
    return custom ? this.customNames.nameOf(custom) : this.names.nameOf(fault);
  }

  partsOf(fault: number): FaultParts {
    const defects = (this.custom.get(fault) ?? [fault]).map((defect): FaultParts =>
      typeof defect === 'number'
        ? { kind: 'stuck-at', ...this.names.locate(defect), value: injectedValue(defect) ? 1 : 0 }
        : { kind: 'table', net: netName(this.design, defect.gate), rows: defect.rows },
    );
    return defects.length === 1 ? defects[0] : { kind: 'multiple', defects };
  }

  equivalentsOf(fault: number): number[] {
    if (!this.isInjection(fault)) return [fault];
    return (this.classOf ??= equivalenceClasses(this.design))(fault);
  }

  isInjection(fault: number): boolean {
    return !this.custom.get(fault);
  }

  meetsLeftover(fault: number): boolean {
    return this.isInjection(fault) && Boolean(this.shifts?.()?.meetsLeftover(fault));
  }

  lower(faults: Int32Array, graph: GateGraph = this.design.graph): LoweredFaults {
    if (this.custom.size > 0 && faults.some((fault) => this.custom.get(fault))) {
      const described = Array.from(faults, (fault) => this.custom.get(fault) ?? fault);
      return lowerWithSwitches(this.design, graph, described);
    }
    return keepingRules({
      ...relaxedTo(this.design, graph, this.view),
      targets: lowerFaults(graph, faults),
    });
  }

  siteOf(fault: number): Injection {
    const custom = this.custom.get(fault);
    return custom ? siteOfDefect(custom[0]) : fault;
  }

  private touches(fault: number, injections: ReadonlyMap<Injection, unknown>): boolean {
    const custom = this.custom.get(fault);
    if (!custom) return injections.has(fault);
    return custom.some((defect) =>
      typeof defect === 'number'
        ? injections.has(defect)
        : [0, 1].some((value) => injections.has(injection(stemLine(defect.gate), value))),
    );
  }
}
