import { InputError } from '../../support/errors.js';
import { quote } from '../../support/wording.js';
import {
  asScanCell,
  type Cell,
  type FlipFlop,
  type Multiplexer,
  pinsTowards,
  portsOfPins,
} from '../../design/cell.js';
import type { Editor } from '../../design/editor.js';
import { factored } from '../../design/factoring.js';
import {
  asLiteral,
  type Logic,
  LOW,
  mux,
  not,
  notIf,
  pin,
  type PinLiteral,
  STATE,
} from '../../design/logic.js';
import { NO_WIRE, type Wire } from '../../design/module.js';
import type { Gating } from '../../protocol/recognise/test-mode.js';
import { connectionsOf, type Instance, labelOf } from '../../design/cell-netlist.js';
import { byArea, Mapper } from '../mapper.js';

/** A library's scan flip-flop, with what each of its pins is for. */
interface ScanCell extends Multiplexer {
  readonly cell: Cell;
  readonly clock: PinLiteral;
  readonly clear?: PinLiteral;
  readonly preset?: PinLiteral;
}

function describeScanCell(cell: Cell): ScanCell[] {
  const roles = asScanCell(cell);
  if (!roles || stateOutputs(cell).length === 0) return [];
  const storage = cell.storage as FlipFlop;
  const [clock, clear, preset] = [storage.clock ?? LOW, storage.clear, storage.preset].map(
    asLiteral,
  );
  const controls = [clock, clear, preset].filter((control) => control).length;
  return clock && pinsTowards(cell, 'input').length === 3 + controls
    ? [{ cell, ...roles, clock, clear, preset }]
    : [];
}

/** The outputs that show the stored bit, upright ones first. */
function stateOutputs({ pins }: Cell): { output: number; inverted: boolean }[] {
  return pins
    .flatMap(({ logic, released }, output) => {
      const literal = logic && !released ? asLiteral(logic) : undefined;
      return literal?.pin === STATE ? [{ output, inverted: literal.inverted }] : [];
    })
    .sort((a, b) => Number(a.inverted) - Number(b.inverted));
}

/** The parts of which any one makes the logic 1. */
function alternativesOf(logic: Logic): readonly Logic[] {
  if (logic.op === 'or') return logic.of.flatMap(alternativesOf);
  if (logic.op !== 'not' || logic.of.op !== 'and') return [logic];
  return logic.of.of.map(not).flatMap(alternativesOf);
}

/** Makes flip-flops into scan cells, in the library's own cells where it has them. */
export class ScanCellInserter {
  readonly mapper: Mapper;
  readonly enable: Wire;
  /** What the design's own scan cells had on their selects: a 0, or nothing, which is taken as 0. */
  readonly idleSelects: Wire[] = [];
  private readonly links = new Map<Instance, { output: number; wire: Wire }>();
  private readonly scanCells: ScanCell[];
  private readonly drivers: ReturnType<typeof connectionsOf>['drivers'];

  constructor(
    private readonly editor: Editor,
    library: readonly Cell[],
  ) {
    this.mapper = new Mapper(editor, library);
    this.enable = editor.addPort('scan_enable', 'input');
    this.scanCells = byArea(library).flatMap(describeScanCell);
    this.drivers = connectionsOf(editor.original).drivers;
  }

  /** A clock gate must let every pulse through while the chains shift. */
  open({ instance, enable }: Gating): void {
    const literal = alternativesOf(factored(enable))
      .map(asLiteral)
      .find((one) => one);
    if (!literal) throw this.refusal(instance, 'is a clock gate with no plain enable');
    const { mapper } = this;
    const wasOn = mapper.notIf(literal.inverted, instance.wires[literal.pin]);
    const isOn = mapper.notIf(literal.inverted, mapper.or(wasOn, this.enable));
    this.editor.keep(instance, { wires: instance.wires.with(literal.pin, isOn) });
  }

  /** The output from which the flip-flop shifts on, and its wire. */
  linkFrom(instance: Instance): { output: number; wire: Wire } {
    const known = this.links.get(instance);
    if (known) return known;
    const { cell, wires } = instance;
    const outputs = stateOutputs(cell).map(({ output }) => output);
    if (outputs.length === 0) throw this.refusal(instance, 'has no output that shows its state');
    const output = outputs.find((one) => wires[one] !== NO_WIRE) ?? outputs[0];
    const link = {
      output,
      wire: wires[output] === NO_WIRE ? this.editor.addWire('scan_link') : wires[output],
    };
    this.links.set(instance, link);
    return link;
  }

  /** Adds the flip-flop so that it shifts from `previous`. */
  thread(instance: Instance, previous: Wire): void {
    const { clock, clear, preset, presetWins, next } = instance.cell.storage as FlipFlop;
    const link = this.linkFrom(instance);
    const wires = instance.wires.with(link.output, link.wire);
    const [own] = instance.cell.origin === 'library' ? describeScanCell(instance.cell) : [];
    const fitting = this.scanCells.filter(
      (one) =>
        (one.clear || clear === LOW) &&
        (one.preset || preset === LOW) &&
        (clear === LOW ||
          preset === LOW ||
          !presetWins === !(one.cell.storage as FlipFlop).presetWins),
    );
    // Each mismatch costs an inverter, and one in the clock matters more.
    const mismatchOf = (one: ScanCell): number =>
      2 * Number(one.clock.inverted !== (clock?.op === 'not')) +
      Number(one.inverted !== (next.op === 'not'));
    const replacement = clock && fitting.sort((a, b) => mismatchOf(a) - mismatchOf(b))[0];
    const data = asLiteral(next);
    let { cell } = instance;
    if (own && this.isTiedLow(wires[own.select])) {
      this.idleSelects.push(wires[own.select]);
      [wires[own.select], wires[own.whenHigh]] = [this.enable, previous];
    } else if (replacement && stateOutputs(cell).length === pinsTowards(cell, 'output').length) {
      const successor = this.replace({ ...instance, wires }, replacement, previous);
      this.editor.successors.set(instance, successor);
      return;
    } else if (data && data.pin !== STATE)
      wires[data.pin] = this.mapper.mux(this.enable, wires[data.pin], previous);
    else if (cell.origin === 'built-in') {
      const pins = [
        ...cell.pins,
        ...['SE', 'SI'].map((name) => ({ name, direction: 'input' as const })),
      ];
      const storage = {
        ...(cell.storage as FlipFlop),
        next: mux(pin(wires.length), next, pin(wires.length + 1)),
      };
      cell = { ...cell, pins, ports: portsOfPins(pins), storage };
      wires.push(this.enable, previous);
    } else
      throw this.refusal(
        instance,
        'has logic before its data input, and the library has no scan cell to take its place',
      );
    this.editor.keep(instance, { cell, wires });
  }

  /** Whether the wire is 0 in every mode, as on a scan cell that was placed but never connected. */
  private isTiedLow(wire: Wire): boolean {
    const drivers = this.drivers[wire] ?? [];
    return (
      drivers.every(({ instance, pin: at }) => instance.cell.pins[at].logic === LOW) &&
      !this.editor.original.ports.some(({ wires }) => wires.includes(wire))
    );
  }

  private replace(instance: Instance, scan: ScanCell, previous: Wire): Instance {
    const { mapper, editor } = this;
    const { cell, wires } = instance;
    const storage = cell.storage as FlipFlop;
    const connected = new Map<number, Wire>([
      [scan.select, this.enable],
      [scan.whenHigh, previous],
    ]);
    const offered = stateOutputs(scan.cell);
    const wanted = stateOutputs(cell).filter(({ output }) => wires[output] !== NO_WIRE);
    const unserved = wanted.filter(({ output, inverted }) => {
      const match = offered.find((one) => one.inverted === inverted && !connected.has(one.output));
      return !match || !connected.set(match.output, wires[output]);
    });
    const state = (inverted: boolean): Wire => {
      const [{ output, inverted: isInverted }] = offered;
      if (!connected.has(output)) connected.set(output, editor.addWire('scan_state'));
      return mapper.notIf(inverted !== isInverted, connected.get(output) as Wire);
    };
    for (const { output, inverted } of unserved) mapper.copyTo(wires[output], state(inverted));

    const drive = (target: PinLiteral | undefined, logic: Logic): unknown =>
      target &&
      connected.set(
        target.pin,
        mapper.build(notIf(target.inverted, logic), (at) =>
          at === STATE ? state(false) : wires[at],
        ),
      );
    drive({ pin: scan.whenLow, inverted: scan.inverted }, storage.next);
    drive(scan.clock, storage.clock ?? LOW);
    drive(scan.clear, storage.clear);
    drive(scan.preset, storage.preset);
    for (const at of pinsTowards(scan.cell, 'passive')) {
      const own = wires[cell.pins.findIndex(({ name }) => name === scan.cell.pins[at].name)];
      if (own !== undefined) connected.set(at, own);
    }
    return editor.add(
      scan.cell,
      instance.name || editor.freshName(`${labelOf(this.editor.original, instance)}_reg`),
      connected,
    );
  }

  private refusal(instance: Instance, cause: string): InputError {
    return new InputError(
      `${quote(labelOf(this.editor.original, instance))} ${cause}. Map the design to plain cells.`,
      instance.place,
    );
  }
}
