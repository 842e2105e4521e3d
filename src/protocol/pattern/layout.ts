import type { GateGraph } from '../../../encodings/graph.js';
import { type Condition, condition } from '../../../encodings/target.js';
import { type Design, nameAllGates } from '../../circuit/compile.js';
import type { Vector } from '../../circuit/vector.js';
import { indices } from '../../support/arrays.js';
import { InputError } from '../../support/errors.js';
import { ColumnMap } from './columns.js';
import type { Pattern } from './pattern.js';

/** Translates between users' patterns and a graph's sources and sinks. */
export interface Layout {
  /**
   * For each pattern, the bits of the sources.
   * @throws InputError if no tester could apply one.
   */
  read(patterns: readonly Pattern[]): string[];
  write(stimuli: readonly Vector[]): Pick<Pattern, 'first' | 'stimulus'>[];
  response(vector: Vector): string;
  /** By sink: its column in a user's response. */
  readonly columns: Int32Array;
}

/** The circuit as a model's tests see it: one combinational graph. */
export interface View {
  readonly graph: GateGraph;
  readonly layout: Layout;
  /** For each frame, by gate of the design: its copy. Faults act in the last frame. */
  readonly frames: readonly Int32Array[];
  /** What every generated pattern keeps to: clocks that pulse apart, no bus contention, and the assumptions. */
  readonly rules?: readonly Condition[];
  /** What a pattern keeps to unless a fault needs otherwise: the tester drives no two-way pin. */
  readonly preferences?: readonly Condition[];
  /** A different name for every gate. Certificates hold these. */
  nameGates(): string[];
}

export function oneVectorLayout(design: Design): Layout {
  const columns = new ColumnMap(design);
  const { outputs } = design.netlist;
  const { masked } = design.access;
  const all = indices(outputs.length + design.flipFlops.length);
  return {
    read: (patterns) =>
      patterns.map(({ first, stimulus, laterInputs }, at) => {
        if (laterInputs)
          throw new InputError(
            `pattern ${at + 1} captures for several cycles, and this takes only patterns of one. Leave it out.`,
          );
        if (first === undefined) return columns.freeBits(stimulus, `pattern ${at + 1}`);
        const remedy = 'Choose a delay model, such as --model transition.';
        throw new InputError(`pattern ${at + 1} is a pair of vectors. ${remedy}`);
      }),
    write: (stimuli) => stimuli.map((vector) => ({ stimulus: columns.stimulus(vector) })),
    response: (vector) => columns.response(vector),
    columns: masked.size > 0 ? all.filter((at) => !masked.has(at)) : all,
  };
}

/** The design as it is. */
export function plainView(design: Design): View {
  const frames = [indices(design.graph.gateCount)];
  const nameGates = (): string[] => nameAllGates(design);
  const layout = oneVectorLayout(design);
  const drives = design.access.capture?.drives.values() ?? [];
  const preferences = Array.from(drives, (drive) => condition(design.gateOfNet[drive], 0));
  const rules = rulesIn(design, design.graph, frames[0]);
  return { graph: design.graph, layout, frames, nameGates, rules, preferences };
}

/** The plain view of one of the design's relaxed graphs, or the same view for its own graph. */
export const relaxedTo = (design: Design, graph: GateGraph, view: View): View =>
  graph === view.graph ? view : { ...view, graph, rules: rulesIn(design, graph, view.frames[0]) };

/**
 * The rules of one cycle, in a copy of the design's graph or of a relaxed one. A shift pulses its
 * clocks together, and is no use of the design that the assumptions speak of.
 */
export function rulesIn(
  { access, gateOfNet, assumed, graph: own, relaxations }: Design,
  graph: GateGraph,
  frame: Int32Array,
  isShift = false,
): Condition[] {
  const lifted = relaxations.find((relaxation) => relaxation.graph === graph)?.cause;
  if (graph !== own && lifted !== 'assumption') return [];
  const { apart, safe } = access.capture ?? {};
  const kept = [isShift ? undefined : apart, safe].filter((net) => net !== undefined);
  const legal = graph === own && !isShift ? assumed.map(({ sink }) => sink) : [];
  return [...kept.map((net) => gateOfNet[net]), ...legal].map((gate) => condition(frame[gate], 1));
}

/** Copies bear their originals' names. Other gates are numbered in the order of their making. */
export function nameDerivedGates(
  design: Design,
  gateOfDraft: Int32Array,
  copies: Readonly<Record<string, Int32Array>>,
): string[] {
  const names = new Array<string>(gateOfDraft.length);
  gateOfDraft.forEach((gate, draft) => (names[gate] = `added ${draft}`));
  const originals = nameAllGates(design);
  for (const [label, frame] of Object.entries(copies)) {
    frame.forEach((gate, original) => (names[gate] = `${label} ${originals[original]}`));
  }
  return names;
}
