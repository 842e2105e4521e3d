import { type Gate, type Line, stemLine } from '../../../encodings/graph.js';
import { type Injection, injection } from '../../../encodings/target.js';
import { type Design, netName } from '../../circuit/compile.js';
import type { Assembly } from '../../protocol/assemble.js';
import { freerLaunchModes, type Launching, TwoFrames } from '../../protocol/capture/two-frames.js';
import { plainView, relaxedTo, type View } from '../../protocol/pattern/layout.js';
import { groupBy } from '../../support/arrays.js';
import { InputError, type Place } from '../../support/errors.js';
import { once } from '../../support/once.js';
import { quote } from '../../support/wording.js';
import { FaultRegistry } from '../fault-registry.js';
import { type FaultList, selectFaults } from '../faults/collapse.js';
import { forEachPin, type PinSite } from '../faults/pins.js';
import { type ShiftFaults, shiftFaultsOf } from '../faults/shifting.js';
import type { FaultModel, LoweredFaults, Omission, RelaxedModel } from '../model.js';
import { Reach } from '../net-pairs.js';
import type { FaultParts } from '../parsed-fault.js';
import { casesOfTests, type WrongOutputs } from './cases.js';
import { findHosts, type Host } from './cells.js';
import {
  type CellDefect,
  exhaustiveDefects,
  isDelayTest,
  nameOfDefect,
  outputsOf,
  parseDefect,
} from './defects.js';
import { type CellFault, lowerCellFaults } from './lowering.js';
import { stuckTwinOf } from './twins.js';

/** Defects inside cells, each known by the values of its cell's inputs that make an output wrong. */
abstract class CellModel implements FaultModel {
  readonly design: Design;
  readonly inherentReason = 'redundant';
  abstract readonly relaxedModels: readonly RelaxedModel[];
  protected abstract readonly isDelay: boolean;
  protected abstract readonly view: () => View;
  private readonly hosts = once(() => findHosts(this.assembly));
  private readonly reach = once(() => new Reach(this.design.graph));
  private readonly faults = new FaultRegistry<CellFault>();

  constructor(protected readonly assembly: Assembly) {
    this.design = assembly.design;
  }

  list(): FaultList {
    const faults: number[] = [];
    for (const host of this.hosts().values())
      for (const defect of exhaustiveDefects(host, this.isDelay)) faults.push(this.add(defect));
    return selectFaults(faults);
  }

  parse(text: string, place?: Place): number {
    const defect = parseDefect(this.hosts(), text, place);
    if (defect.tests.every(isDelayTest) === this.isDelay) return this.add(defect);
    const cause = this.isDelay
      ? 'has a test of one vector. Give --model cell-aware.'
      : 'has only tests of two vectors. Give --model cell-aware-delay.';
    throw new InputError(`${quote(text.trim())} ${cause}`, place);
  }

  nameOf(fault: number): string {
    return nameOfDefect(this.faultOf(fault));
  }

  partsOf(fault: number): FaultParts {
    const defect = this.faultOf(fault);
    const { host, label, tests } = defect;
    return { kind: 'cell', instance: host.name, defect: label, outputs: outputsOf(defect), tests };
  }

  lower(faults: Int32Array, view = this.view()): LoweredFaults {
    return lowerCellFaults(
      view,
      Array.from(faults, (fault) => this.faultOf(fault)),
    );
  }

  siteOf(fault: number, nthCase: number): Injection {
    const { host, tests, cases } = this.faultOf(fault);
    const [[output, [value]]] = (cases[nthCase] ?? casesOfTests(host, tests)[0]).effect;
    return injection(stemLine(output), value);
  }

  protected faultOf(fault: number): CellFault {
    return this.faults.get(fault) as CellFault;
  }

  private add(defect: CellDefect): number {
    const { host, tests } = defect;
    const obstacle = this.obstacleTo(defect);
    const own = obstacle ? [] : tests.filter((test) => isDelayTest(test) === this.isDelay);
    const omission = obstacle ?? (own.length < tests.length ? 'delay' : undefined);
    const cases = casesOfTests(host, own);
    return this.faults.add(nameOfDefect(defect), { ...defect, cases, omission });
  }

  /** Conditions are fault-free values, so they must be known, and out of the defect's reach. */
  private obstacleTo(defect: CellDefect): Omission | undefined {
    const { host, tests } = defect;
    const gatesOf = (pins: string[]): Gate[] => pins.map((pin) => host.gates.get(pin) as Gate);
    const pins = [...new Set(tests.flatMap(({ inputs }) => Object.keys(inputs)))];
    if (host.isOpaque || pins.some((pin) => !host.gates.has(pin))) return 'opaque';
    const isLoop = gatesOf(outputsOf(defect)).some((output) =>
      gatesOf(pins).some(
        (input) => input === output || (input > output && this.reach().leads(output, input)),
      ),
    );
    return isLoop ? 'feedback' : undefined;
  }
}

/** Defects that two vectors show. They are taken to be harmless at the speed of a shift. */
export class CellDelayModel extends CellModel {
  readonly relaxedModels: readonly RelaxedModel[];
  protected readonly isDelay = true;
  protected readonly view: () => View;

  constructor(assembly: Assembly, launching: Launching) {
    super(assembly);
    const { graph } = this.design;
    this.view = once(() => new TwoFrames(assembly, { ...launching, graph }).finish());
    this.relaxedModels = freerLaunchModes(assembly, launching).map(({ cause, launchMode }) => ({
      cause,
      lower: (faults) => this.lower(faults, new TwoFrames(assembly, launchMode).finish()),
    }));
  }
}

/** Defects that one vector shows, and that therefore act in the shifts too. */
export class CellAwareModel extends CellModel {
  readonly relaxedModels: readonly RelaxedModel[] = this.design.relaxations.map(
    ({ cause, graph }) => ({
      cause,
      lower: (faults) => this.lower(faults, relaxedTo(this.design, graph, this.view())),
    }),
  );
  readonly shifts = (): ShiftFaults | undefined => shiftFaultsOf(this.assembly);
  protected readonly isDelay = false;
  protected readonly view = once(() => plainView(this.design));
  private readonly pinsOfInstances = once(() => {
    const sites: PinSite[] = [];
    forEachPin(this.assembly, (site) => sites.push(site));
    return groupBy(sites, ({ instance }) => instance);
  });

  stuckTwinOf(fault: number): Injection | undefined {
    return stuckTwinOf(this.faultOf(fault), (host, pin) => this.lineInto(host, pin));
  }

  detectedByShifting(fault: number): boolean {
    const twin = this.disturbsShifts(fault) ? this.stuckTwinOf(fault) : undefined;
    return twin !== undefined && Boolean(this.shifts()?.exposed().has(twin));
  }

  disturbsShifts(fault: number): boolean {
    const { host, cases } = this.faultOf(fault);
    const shifts = this.shifts();
    return cases.some(({ cube, effect }) =>
      injectionsOf(effect).some((stuck) => {
        if (!shifts?.disturbing().has(stuck)) return false;
        const nets = Array.from(host.gates.values(), (gate) => netName(this.design, gate));
        const needs = Array.from(cube, ([at, bit]) => [nets[at >> 1], bit] as const);
        return shifts.disturbsWhile(stuck, needs);
      }),
    );
  }

  meetsLeftover(fault: number): boolean {
    const shifts = this.shifts();
    return this.faultOf(fault).cases.some(({ effect }) =>
      injectionsOf(effect).some((stuck) => shifts?.meetsLeftover(stuck)),
    );
  }

  private lineInto({ instance }: Host, name: string): Line | undefined {
    return this.pinsOfInstances()
      .get(instance)
      ?.find((site) => site.instance?.cell.pins[site.pin].name === name)?.line;
  }
}

const injectionsOf = (effect: WrongOutputs): Injection[] =>
  [...effect].flatMap(([output, values]) => values.map((bit) => injection(stemLine(output), bit)));
