import {
  asLiteral,
  constant,
  type Logic,
  LOW,
  pin,
  STATE,
  substitute,
  UNKNOWN,
} from '../../design/logic.js';
import { NO_WIRE, type Wire } from '../../design/module.js';
import type { Connections, Instance, Terminal, CellNetlist } from '../../design/cell-netlist.js';

const DEEPEST_SEARCH = 300;

type Demand = readonly [input: Wire, value: number];
type Demands = Demand[] | undefined;

const allOf = (plans: readonly Demands[]): Demands =>
  plans.includes(undefined) ? undefined : [...new Map((plans as Demand[][]).flat())];

/** The wires that have one value throughout a test, because of constants and held inputs. */
export class HeldValues {
  private readonly values = new Map<Wire, number>();
  private readonly plans = new Map<number, Demands>();

  constructor(
    cellNetlist: CellNetlist,
    private readonly connections: Connections,
    private readonly inputs: ReadonlySet<Wire>,
  ) {
    for (const instance of cellNetlist.instances) {
      instance.cell.pins.forEach(({ logic }, at) => {
        if (logic?.op === 'constant') this.settle(instance.wires[at]);
      });
    }
  }

  hold(input: Wire, value: number): void {
    this.values.set(input, value);
    this.plans.clear();
    this.settle(input);
  }

  /** What is left of logic on the instance's pins once the held values are put in. */
  residue(instance: Instance, logic: Logic): Logic {
    return substitute(logic, (index) => {
      if (index === STATE) return pin(STATE);
      const value = this.values.get(instance.wires[index]);
      return instance.wires[index] === NO_WIRE
        ? UNKNOWN
        : value === undefined
          ? pin(index)
          : constant(value);
    });
  }

  /** Holds further inputs so that the logic stays 0, if that can be done. Returns them. */
  suppress(instance: Instance, logic: Logic): Demand[] {
    if (this.residue(instance, logic) === LOW) return [];
    const demands = new Map(this.plan(instance, this.residue(instance, logic), 0, 0));
    for (const [input, value] of demands) this.hold(input, value);
    return [...demands];
  }

  /** The one pin that drives the wire at all times, and its logic. */
  driveOf(wire: Wire): (Terminal & { logic: Logic }) | undefined {
    const drivers = this.connections.drivers[wire] ?? [];
    if (drivers.length !== 1) return undefined;
    const { logic, released } = drivers[0].instance.cell.pins[drivers[0].pin];
    return logic && !released ? { ...drivers[0], logic } : undefined;
  }

  private settle(start: Wire): void {
    const waiting = [start];
    for (const wire of waiting) {
      if (!this.values.has(wire)) {
        const drive = this.driveOf(wire);
        const result = drive && this.residue(drive.instance, drive.logic);
        if (result?.op !== 'constant' || result === UNKNOWN) continue;
        this.values.set(wire, result.value);
      } else if (wire !== start) continue;
      for (const { instance } of this.connections.readers[wire] ?? []) {
        instance.wires.forEach((output, at) => {
          if (instance.cell.pins[at].direction === 'output' && output !== start)
            waiting.push(output);
        });
      }
    }
  }

  private plan(instance: Instance, whole: Logic, wanted: number, depth: number): Demands {
    // Parts are shared, and are planned once for each value.
    const known = [new Map<Logic, Demands>(), new Map<Logic, Demands>()];
    const visit = (logic: Logic, value: number): Demands => {
      if (logic.op === 'constant') return logic.value === value ? [] : undefined;
      const literal = asLiteral(logic);
      if (literal?.pin === STATE || depth > DEEPEST_SEARCH) return undefined;
      if (literal)
        return this.planWire(instance.wires[literal.pin], value ^ Number(literal.inverted), depth);
      if (logic.op === 'not') return visit(logic.of, 1 - value);
      if (logic.op !== 'and' && logic.op !== 'or') return undefined;
      if (!known[value].has(logic)) {
        const plans = logic.of.map((part) => visit(part, value));
        const oneWillDo = (logic.op === 'or') === (value === 1);
        known[value].set(logic, oneWillDo ? plans.find((plan) => plan) : allOf(plans));
      }
      return known[value].get(logic);
    };
    return visit(whole, wanted);
  }

  private planWire(wire: Wire, value: number, depth: number): Demands {
    if (this.inputs.has(wire)) return [[wire, value]];
    const key = 2 * wire + value;
    if (!this.plans.has(key)) {
      this.plans.set(key, undefined);
      const drive = this.driveOf(wire);
      if (drive)
        this.plans.set(
          key,
          this.plan(drive.instance, this.residue(drive.instance, drive.logic), value, depth + 1),
        );
    }
    return this.plans.get(key);
  }
}
