import { type Component, type Gate, type GateGraph, Kind } from '../../../encodings/graph.js';
import { X } from '../../circuit/vector.js';
import { evaluateGate } from '../../simulation/plain.js';
import { type Assignment, assignment, complement, Plane, signalOf } from './algebra.js';
import { type DCube, type DCubes, deriveDCubes } from '../generators/d-cubes.js';
import { NoDecision } from './decision-tree.js';
import type { Signals } from './signals.js';
import type { Tracer } from './tracer.js';

/** A parity table has 4 ** n cubes. The D-algorithm takes a wider component gate by gate. */
const MOST_INPUTS = 8;

export interface TabulatedComponent extends Component, DCubes {
  /** The gates between its inputs and its output. */
  readonly inside: ReadonlySet<Gate>;
}

/** The components of the fault with this switch, with their D-cubes. None if one has no tables. */
export function tabulateComponents(graph: GateGraph, faultSwitch: Gate): TabulatedComponent[] {
  const components = graph.faultyComponents?.get(faultSwitch) ?? [];
  const tabulated = components.flatMap((one) => tabulate(graph, one, faultSwitch) ?? []);
  return tabulated.length === components.length ? tabulated : [];
}

function tabulate(
  { kinds, faninStart, fanins }: GateGraph,
  { inputs, output }: Component,
  faultSwitch: Gate,
): TabulatedComponent | undefined {
  const inputsOf = (gate: Gate): Gate[] => [
    ...fanins.subarray(faninStart[gate], faninStart[gate + 1]),
  ];
  if (inputs.length > MOST_INPUTS) return undefined;
  const inside = new Set([output]);
  for (const gate of inside) {
    if (kinds[gate] >= Kind.Source) return undefined;
    for (const input of inputsOf(gate)) if (!inputs.includes(input)) inside.add(input);
  }
  const order = Int32Array.from(inside).sort();
  const tableWith = (isOn: number): number[] =>
    Array.from({ length: 2 ** inputs.length }, (_, row) => {
      const values = new Map(inputs.map((input, at) => [input, (row >> at) & 1]));
      for (const gate of order) {
        const read = inputsOf(gate).map((input) => values.get(input) as number);
        values.set(gate, gate === faultSwitch ? isOn : evaluateGate(kinds[gate], read));
      }
      return values.get(output) as number;
    });
  return { inputs, output, inside, ...deriveDCubes(tableWith(0), tableWith(1)) };
}

/**
 * Provan and Domich's generalised D-algorithm (1983) takes a faulty component as one gate, whose
 * choices are its D-cubes. A cube is decided one value at a time, so the search stays complete.
 */
export class CubeChooser {
  private readonly components: readonly TabulatedComponent[];
  private shown: DCube | undefined;

  constructor(
    private readonly signals: Signals,
    private readonly tracer?: Tracer,
  ) {
    const { site, cone } = signals.region;
    this.components = tabulateComponents(signals.graph, site).filter(({ output }) =>
      cone.has(output),
    );
  }

  /** Every test has a first component with an error, and meets one of its primitive cubes. */
  excite(): Assignment | NoDecision.Conflict | undefined {
    const { components, signals } = this;
    if (components.length === 0 || components.some(({ output }) => signals.hasError(output)))
      return undefined;
    for (const component of components) {
      const next = this.nextOf(component, 'primitive');
      if (next !== undefined) return next;
    }
    return NoDecision.Conflict;
  }

  /** The next value that takes an error through the component that holds this gate, if one does. */
  propagate(gate: Gate): Assignment | undefined {
    const { signals } = this;
    const component = this.components.find(
      ({ inside, inputs, output }) =>
        inside.has(gate) && signals.isOpen(output) && inputs.some((one) => signals.hasError(one)),
    );
    return component && this.nextOf(component, 'propagation');
  }

  /** The first value that is missing from the first cube that fits the values so far. */
  private nextOf(component: TabulatedComponent, kind: keyof DCubes): Assignment | undefined {
    const { signals } = this;
    const lines = [...component.inputs, component.output];
    for (const cube of component[kind]) {
      const half = (plane: Plane, value: number, gate: Gate): Assignment[] =>
        value === X ? [] : [assignment(signals.output(gate, plane), value)];
      const wanted = lines.flatMap((gate, at) => [
        ...half(Plane.Good, cube.good[at], gate),
        ...half(Plane.Faulty, cube.faulty[at], gate),
      ]);
      const clashes = (made: Assignment): boolean =>
        signals.held(signalOf(made)) === complement(made) || wanted.includes(complement(made));
      if (wanted.some(clashes)) continue;
      if (cube !== this.shown) this.tracer?.recordCube(kind, lines, cube);
      this.shown = cube;
      return wanted.find((made) => signals.values[signalOf(made)] === X);
    }
    return undefined;
  }
}
