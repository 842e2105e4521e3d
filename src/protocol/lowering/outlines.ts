import type { CellOutput, Net } from '../../circuit/netlist.js';
import type { Stencil } from '../../circuit/nets.js';
import type { Instance } from '../../design/cell-netlist.js';
import { type Cell, pinsTowards } from '../../design/cell.js';
import { asSimpleGate, type SimpleGate } from '../../design/decomposition.js';
import { NO_WIRE, wiredAlike } from '../../design/module.js';

/** What the instances of a cell have in common, if the same pins of them are connected. */
export interface CellOutline {
  readonly sample: Instance;
  readonly simple: SimpleGate | undefined;
  readonly inputPins: readonly number[];
  readonly outputPins: readonly number[];
  readonly inputNames: readonly string[];
  /** Whether a test sees every input through the outputs. */
  readonly isTransparent: boolean;
  /** The gates of an ordinary instance, once one is lowered. Its inputs come before its outputs. */
  stencil?: Stencil;
}

/** Of a cell that is connected in more ways, the rest are not worth the search. */
const MOST_OUTLINES = 8;

export class Outlines {
  private readonly byCell = new Map<Cell, CellOutline[]>();

  of(instance: Instance): CellOutline {
    let known = this.byCell.get(instance.cell);
    if (!known) this.byCell.set(instance.cell, (known = []));
    for (let at = 0; at < known.length; at++)
      if (wiredAlike(known[at].sample.wires, instance.wires)) return known[at];
    const outline = outlineOf(instance);
    if (known.length < MOST_OUTLINES) known.push(outline);
    return outline;
  }
}

function outlineOf(sample: Instance): CellOutline {
  const { cell, wires } = sample;
  const isWired = (index: number): boolean => wires[index] !== NO_WIRE;
  const [inputs, outputs] = [pinsTowards(cell, 'input'), pinsTowards(cell, 'output')];
  const inputPins = inputs.filter(isWired);
  return {
    sample,
    simple: inputPins.length === inputs.length ? asSimpleGate(cell) : undefined,
    inputPins,
    outputPins: outputs.filter(isWired),
    inputNames: inputPins.map((index) => cell.pins[index].name),
    isTransparent:
      !cell.storage && outputs.length > 0 && outputs.every((index) => cell.pins[index].logic),
    stencil: undefined,
  };
}

/** Most runs ask about few cells, so this holds only what the answers can be made from. */
export class InstanceOutput implements CellOutput {
  constructor(
    private readonly instance: Instance,
    private readonly outline: CellOutline,
    /** By wire. */
    private readonly nets: readonly (Net | undefined)[],
    private readonly pin: number | undefined,
    readonly isOpaque: boolean,
  ) {}

  get type(): string {
    return this.instance.cell.name;
  }

  get inputs(): Net[] {
    return this.outline.inputPins.map((index) => this.nets[this.instance.wires[index]] as Net);
  }

  get whole(): CellOutput['whole'] {
    const { whole } = this.instance;
    return whole && { instance: whole.name, type: whole.cell.name };
  }

  get names(): CellOutput['names'] {
    const { cell, name } = this.instance;
    if (cell.origin === 'built-in') return undefined;
    const output = this.pin === undefined ? undefined : cell.pins[this.pin].name;
    return { instance: name, inputs: this.outline.inputNames, output };
  }
}
