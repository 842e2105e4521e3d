import {
  asMultiplexer,
  BUFFER,
  builtIn,
  type Cell,
  CONSTANT_CELLS,
  mapPin,
  pinsTowards,
} from '../design/cell.js';
import type { Editor } from '../design/editor.js';
import { factored } from '../design/factoring.js';
import { gateCell } from '../design/from-netlist.js';
import { type Logic, mux, pin } from '../design/logic.js';
import type { Wire } from '../design/module.js';
import { asSimpleGate } from '../design/decomposition.js';

const BUILT_IN_MUX = builtIn('MUX', 3, { logic: mux(pin(1), pin(2), pin(3)) });

/** Smallest first, without those that the library wants left alone. Models give no area, only pins. */
export const byArea = (cells: readonly Cell[]): Cell[] =>
  cells
    .filter(({ avoid }) => !avoid)
    .sort((a, b) => (a.area || 0) - (b.area || 0) || a.pins.length - b.pins.length);

/** Adds small pieces of logic to a design, in a library's smallest cells if it has any. */
export class Mapper {
  private readonly cells: Cell[];
  private readonly gates = new Map<string, Cell>();
  private readonly constants: Wire[] = [];
  private readonly multiplexer: Cell | undefined;

  constructor(
    private readonly editor: Editor,
    library: readonly Cell[],
    /** Starts the name of all that it adds. */
    private readonly prefix = 'scan',
  ) {
    this.cells = byArea(library).filter(
      (cell) => !cell.storage && pinsTowards(cell, 'output').length === 1,
    );
    for (const cell of this.cells.toReversed()) {
      const gate = asSimpleGate({ ...cell, pins: cell.pins.map((one) => mapPin(one, factored)) });
      if (gate) this.gates.set(`${gate.kind}${gate.inputs.length}`, cell);
    }
    const multiplexers = this.cells.filter(
      (cell) => pinsTowards(cell, 'input').length === 3 && multiplexerOf(cell),
    );
    this.multiplexer =
      multiplexers.find((cell) => !multiplexerOf(cell)?.inverted) ??
      multiplexers[0] ??
      (this.gates.has('NAND2') ? undefined : BUILT_IN_MUX);
  }

  constant(value: number): Wire {
    this.constants[value] ??= this.add(
      this.gates.get(value ? 'ONE0' : 'ZERO0') ?? CONSTANT_CELLS[value],
      [],
      'tie',
    );
    return this.constants[value];
  }

  notIf(inverted: boolean, wire: Wire): Wire {
    return inverted ? this.add(this.gates.get('NOT1') ?? gateCell('NOT', 1), [wire], 'not') : wire;
  }

  copyTo(output: Wire, wire: Wire): void {
    this.add(this.gates.get('BUF1') ?? BUFFER, [wire], 'buffer', output);
  }

  or(a: Wire, b: Wire): Wire {
    const cell = this.twoInputCell('OR');
    return cell
      ? this.add(cell, [a, b], 'or')
      : this.nand(this.notIf(true, a), this.notIf(true, b));
  }

  and(a: Wire, b: Wire): Wire {
    const cell = this.twoInputCell('AND');
    return cell ? this.add(cell, [a, b], 'and') : this.notIf(true, this.nand(a, b));
  }

  xor(a: Wire, b: Wire): Wire {
    const cell = this.twoInputCell('XOR');
    return cell ? this.add(cell, [a, b], 'xor') : this.mux(a, b, this.notIf(true, b));
  }

  mux(select: Wire, whenLow: Wire, whenHigh: Wire): Wire {
    const cell = this.multiplexer;
    const roles = cell && multiplexerOf(cell);
    if (!roles)
      return this.nand(this.nand(select, whenHigh), this.nand(this.notIf(true, select), whenLow));
    const inputs = pinsTowards(cell, 'input').map((at) =>
      at === roles.select ? select : at === roles.whenLow ? whenLow : whenHigh,
    );
    return this.notIf(roles.inverted, this.add(cell, inputs, 'mux'));
  }

  build(logic: Logic, wireOf: (pin: number) => Wire): Wire {
    if (logic.op === 'constant') return this.constant(logic.value);
    if (logic.op === 'pin') return wireOf(logic.pin);
    if (logic.op === 'not') return this.notIf(true, this.build(logic.of, wireOf));
    const join = {
      and: (a: Wire, b: Wire): Wire => this.notIf(true, this.nand(a, b)),
      or: (a: Wire, b: Wire): Wire => this.or(a, b),
      xor: (a: Wire, b: Wire): Wire => this.mux(a, b, this.notIf(true, b)),
    }[logic.op];
    return logic.of.map((part) => this.build(part, wireOf)).reduce(join);
  }

  /** Nothing if the library lacks one, but has the NAND to make it of. */
  private twoInputCell(kind: 'AND' | 'OR' | 'XOR'): Cell | undefined {
    return this.gates.get(`${kind}2`) ?? (this.gates.has('NAND2') ? undefined : gateCell(kind, 2));
  }

  private nand(a: Wire, b: Wire): Wire {
    return this.add(this.gates.get('NAND2') ?? gateCell('NAND', 2), [a, b], 'nand');
  }

  private add(
    cell: Cell,
    inputs: readonly Wire[],
    name: string,
    output = this.editor.addWire(`${this.prefix}_${name}_out`),
  ): Wire {
    const wires = pinsTowards(cell, 'input').map((at, index) => [at, inputs[index]] as const);
    const label = cell.origin === 'built-in' ? '' : this.editor.freshName(`${this.prefix}_${name}`);
    this.editor.add(cell, label, [...wires, [pinsTowards(cell, 'output')[0], output]]);
    return output;
  }
}

function multiplexerOf(cell: Cell): ReturnType<typeof asMultiplexer> {
  const { logic, released } = cell.pins[pinsTowards(cell, 'output')[0]];
  return logic && !released ? asMultiplexer(logic) : undefined;
}
