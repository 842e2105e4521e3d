import {
  type Component,
  type Gate,
  type GateGraph,
  Kind,
  type Line,
  pinLine,
  stemLine,
} from '../../encodings/graph.js';
import { injectedLine, injectedValue, type Injection, injection } from '../../encodings/target.js';
import { type Design, Part } from '../circuit/compile.js';
import { DerivedGraph } from '../circuit/derived-graph.js';
import type { Draft } from '../circuit/graph-builder.js';
import { nameDerivedGates, oneVectorLayout, rulesIn } from '../protocol/pattern/layout.js';
import { lowerFaults } from './faults/stuck-at.js';
import {
  type CustomFault,
  type Defect,
  type FaultyGate,
  inputsOfGate,
  siteOfDefect,
} from './custom.js';
import { type LoweredFaults, keepingRules } from './model.js';

/**
 * Builds each fault's defects into the graph, behind a switch of its own that is a constant 0. The
 * fault is then just its switch stuck at 1, which every engine and oracle can work on.
 */
export function lowerWithSwitches(
  design: Design,
  original: GateGraph,
  faults: readonly (CustomFault | Injection)[],
): LoweredFaults {
  const copier = new SwitchedCopy(design, original);
  const switches = faults.map((fault) => copier.plant(typeof fault === 'number' ? [fault] : fault));
  const stems = copier.copy();
  const { graph, gateOfDraft } = copier.derived.build(
    Array.from(original.sinks, (at) => stems[at]),
  );
  const frame = stems.map((draft) => gateOfDraft[draft]);
  const stuck = Int32Array.from(switches, (draft) => injection(stemLine(gateOfDraft[draft]), 1));
  return keepingRules({
    graph: { ...graph, faultyComponents: copier.components(gateOfDraft) },
    rules: rulesIn(design, original, frame),
    layout: oneVectorLayout(design),
    frames: [frame],
    nameGates: () => nameDerivedGates(design, gateOfDraft, { copy: frame }),
    targets: lowerFaults(graph, stuck),
  });
}

class SwitchedCopy {
  readonly derived = new DerivedGraph();
  private readonly planted = new Map<Line, { defect: Defect; isOn: Draft }[]>();
  /** By line: what it carries, after its defects. */
  private readonly values: Int32Array;
  /** By line with a defect: what it would carry without. */
  private readonly sound = new Map<Line, Draft>();
  /** Tables are filled in last, since a cell may have an input that comes after this output. */
  private readonly unfinished: (() => void)[] = [];

  constructor(
    private readonly design: Design,
    private readonly graph: GateGraph,
  ) {
    this.values = new Int32Array(graph.gateCount + graph.fanins.length);
  }

  /** Returns the fault's switch. */
  plant(fault: CustomFault): Draft {
    const isOn = this.derived.add(Kind.Zero, []);
    for (const defect of fault) {
      const line = injectedLine(siteOfDefect(defect));
      const others = this.planted.get(line) ?? [];
      others.push({ defect, isOn });
      this.planted.set(line, others);
    }
    return isOn;
  }

  /** Returns what each gate's stem carries. */
  copy(): Int32Array {
    const { graph, values } = this;
    for (let gate = 0; gate < graph.gateCount; gate++) {
      const inputs: Draft[] = [];
      for (let pin = graph.faninStart[gate]; pin < graph.faninStart[gate + 1]; pin++) {
        inputs.push(this.spoil(pinLine(graph, pin), values[graph.fanins[pin]]));
      }
      this.spoil(stemLine(gate), this.derived.add(graph.kinds[gate], inputs));
    }
    for (const finish of this.unfinished) finish();
    return values.subarray(0, graph.gateCount);
  }

  /** By switch: a component for each of its defects. Call it after `copy`. */
  components(gateOfDraft: Int32Array): Map<Gate, Component[]> {
    const { values } = this;
    const bySwitch = new Map<Gate, Component[]>();
    for (const [line, defects] of this.planted) {
      for (const { defect, isOn } of defects) {
        const read =
          typeof defect === 'number'
            ? [this.sound.get(line) as Draft]
            : this.inputLines(defect.gate).map((input) => values[input]);
        const inputs = [...new Set(read)].map((draft) => gateOfDraft[draft]);
        const others = bySwitch.get(gateOfDraft[isOn]) ?? [];
        bySwitch.set(gateOfDraft[isOn], [...others, { inputs, output: gateOfDraft[values[line]] }]);
      }
    }
    return bySwitch;
  }

  private spoil(line: Line, sound: Draft): Draft {
    const { derived } = this;
    if (this.planted.has(line)) this.sound.set(line, sound);
    const forcing: [Draft[], Draft[]] = [[], []];
    for (const { defect, isOn } of this.planted.get(line) ?? []) {
      if (typeof defect === 'number') forcing[injectedValue(defect)].push(isOn);
      else for (const row of defect.rows) forcing[row.output].push(this.match(defect, row, isOn));
    }
    const passed = derived.all([sound, ...forcing[0].map((draft) => derived.is(draft, 0))]);
    return (this.values[line] = derived.any([passed, ...forcing[1]]));
  }

  private match({ gate }: FaultyGate, { cube }: { cube: string }, isOn: Draft): Draft {
    const { derived } = this;
    const matches = derived.add(Kind.Buffer, [isOn]);
    this.unfinished.push(() => {
      const inputs = this.inputLines(gate).map((line) => this.values[line]);
      const bits = inputs.flatMap((input, at) =>
        cube[at] === 'x' ? [] : derived.is(input, Number(cube[at])),
      );
      derived.redirect(matches, derived.all([isOn, ...bits]));
    });
    return matches;
  }

  /** The pins by which the user's gate is entered, so that a table sees a defect on one. */
  private inputLines(output: Gate): Line[] {
    const { design, graph } = this;
    const lines = inputsOfGate(design, output).map((net) => stemLine(design.gateOfNet[net]));
    const inside = new Set([output]);
    for (const gate of inside) {
      for (let pin = graph.faninStart[gate]; pin < graph.faninStart[gate + 1]; pin++) {
        if (design.parts[graph.fanins[pin]] !== Part.Net) inside.add(graph.fanins[pin]);
        else lines[design.cellPins[gate] + pin - graph.faninStart[gate]] = pinLine(graph, pin);
      }
    }
    return lines;
  }
}
