import { Kind } from '../../../encodings/graph.js';
import { binary, encodeKnown, type KnownRails } from '../../../encodings/known-values.js';
import type { Design } from '../../circuit/compile.js';
import type { GateKind, Net } from '../../circuit/netlist.js';
import { CdclSolver } from '../../sat/builtin/cdcl.js';
import { inputsOf } from '../recognise/copies.js';
import { type InnerGates, overCones } from '../lowering/inner-gates.js';

/** A wire with three-state drivers. */
export interface Bus {
  readonly net: Net;
  /** 1 unless one driver pulls it up and another down. Absent if the design has just one. */
  readonly agreed?: Net;
  /** For each driver: 1 while it is off. */
  readonly released: readonly Net[];
  /** For a two-way pin: 1 while the tester drives it. */
  readonly drive?: Net;
}

/** A pin at which a loop is cut: the value that arrives there, and the X that the cell sees. */
export interface Cut {
  readonly real: Net;
  readonly seen: Net;
}

/** Something that no pattern may bring about, named by a net of it. */
export interface Hazard {
  readonly kind: 'contention' | 'oscillation';
  readonly name: string;
  /** 1 if the pattern surely avoids it. */
  readonly avoided: Net;
}

/** Builds the conditions under which a capture causes no bus contention and no oscillation. */
export class SafetyLogic {
  /** A net's value once the pulse is over. */
  private readonly after: (net: Net) => Net;
  /** A net's value if it has the same one before, during and after the pulse, and otherwise X. */
  private readonly throughout: (net: Net) => Net;

  /** `clocks` has each clock's pulse, or nothing for one that always pulses. */
  constructor(
    private readonly gates: InnerGates,
    nextStates: ReadonlyMap<Net, Net>,
    clocks: ReadonlyMap<Net, Net | undefined>,
  ) {
    this.after = this.copier((net) => nextStates.get(net));
    this.throughout = this.copier((net) => {
      const next = nextStates.get(net);
      if (next !== undefined) return gates.doubted(net, gates.gate('XOR', net, next));
      return clocks.has(net) ? gates.doubted(net, clocks.get(net)) : undefined;
    });
  }

  ofBus({ net, agreed, released, drive }: Bus): Hazard[] {
    const { gates } = this;
    gates.owner = net;
    const conditions = agreed === undefined ? [] : [agreed, this.after(agreed)];
    if (drive !== undefined) {
      const isFree = gates.all(released.map(this.throughout));
      conditions.push(gates.gate('OR', gates.gate('NOT', drive), isFree));
    }
    const name = gates.netlist.names[net];
    return conditions.length > 0
      ? [{ kind: 'contention', name, avoided: gates.all(conditions) }]
      : [];
  }

  /** A loop is still if no change can travel from one of its cuts to another, or back. */
  ofRing(cuts: readonly Cut[]): Hazard {
    const { gates } = this;
    const { netlist } = gates;
    const [named] = netlist.driverOf[cuts[0].real]?.inputs ?? [];
    gates.owner = named;
    const starts = new Set(cuts.map(({ seen }) => seen));
    const flowTo = overCones<Net | undefined>(netlist, (net, flows) => {
      if (starts.has(net)) return gates.gate('ONE');
      const driver = netlist.driverOf[net];
      const arriving = flows.filter((flow) => flow !== undefined);
      if (!driver || arriving.length === 0) return undefined;
      const passing = { AND: 'BUF', NAND: 'BUF', OR: 'NOT', NOR: 'NOT' } as const;
      const sense =
        driver.kind in passing ? passing[driver.kind as keyof typeof passing] : undefined;
      const sides = sense ? driver.inputs.filter((_, at) => flows[at] === undefined) : [];
      const open = sides.map((side) => gates.gate(sense ?? 'BUF', this.throughout(side)));
      return gates.all([gates.any(arriving), ...open]);
    });
    const flows = cuts.flatMap(({ real }) => flowTo(real) ?? []);
    const avoided = gates.gate('NOT', gates.any(flows));
    return { kind: 'oscillation', name: netlist.names[named], avoided };
  }

  /** Returns a function that copies a net's cone, with some of its sources replaced. */
  private copier(replace: (source: Net) => Net | undefined): (net: Net) => Net {
    const { gates } = this;
    const { netlist } = gates;
    return overCones<Net>(netlist, (net, inputs) => {
      const kind = netlist.driverOf[net]?.kind;
      if (kind && kind !== 'INPUT' && kind !== 'DFF')
        return gates.gate(kind as GateKind, ...inputs);
      return replace(net) ?? (netlist.inner.has(net) ? net : gates.undriven());
    });
  }
}

/** One hazard's conditions are small, so that a search which takes longer will not end well. */
const MOST_CONFLICTS = 10_000;

/** The hazards that no pattern is known to avoid together with those before them. */
export function unavoidable({ graph, gateOfNet }: Design, hazards: readonly Hazard[]): Hazard[] {
  const solver = new CdclSolver();
  const isNeeded = new Uint8Array(graph.gateCount);
  for (const { avoided } of hazards) isNeeded[gateOfNet[avoided]] = 1;
  for (let gate = graph.gateCount - 1; gate >= 0; gate--)
    if (isNeeded[gate]) for (const input of inputsOf(graph, gate)) isNeeded[input] = 1;
  const values: KnownRails[] = [];
  graph.kinds.forEach((kind, gate) => {
    if (!isNeeded[gate]) return;
    const inputs = Array.from(inputsOf(graph, gate), (input) => values[input]);
    values[gate] =
      kind === Kind.Source ? binary(solver.addVariable()) : encodeKnown(solver, kind, inputs);
  });
  return hazards.filter(({ avoided }) => {
    const { depth } = solver;
    const isOpen = solver.assume([values[gateOfNet[avoided]][1]]);
    if (isOpen && solver.solve(MOST_CONFLICTS) === 'satisfiable') return false;
    solver.retract(depth);
    return true;
  });
}
