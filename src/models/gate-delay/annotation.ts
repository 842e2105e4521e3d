import { type Gate, lineCount, type Pin, pinLine } from '../../../encodings/graph.js';
import type { Design } from '../../circuit/compile.js';
import { type Corner, parseSdf, type Sdf, type SdfCell, type SdfDelay } from '../../formats/sdf.js';
import { groupBy } from '../../support/arrays.js';
import { InputError, located } from '../../support/errors.js';
import { grouped, plural, quote, quoteSome } from '../../support/wording.js';
import { arcSlot, CellArcs } from '../../timing/cell-arcs.js';
import { type Constants, inSeries, Sense } from '../../timing/constants.js';
import { type Delays, edge } from '../../timing/delays.js';
import { ArcTables } from './arc-tables.js';
import { CellDirectory, type NamedArc, type PlacedCell } from './cell-directory.js';
import { DelayEntries } from './delay-entries.js';

/** Why a delay is not used, as the end of a sentence. */
const UNUSED = {
  absent: 'the netlist has no such library cell, or leaves that pin open',
  otherType: 'the netlist has a cell of another type there',
  pathless: 'no test takes that way through the cell',
  unobserved: 'they are on clocks, which are taken as ideal, or in logic that no test observes',
};
type ArcUse = keyof typeof UNUSED | 'used';

export interface Annotation {
  /** Those of the wires. */
  readonly delays: Delays;
  readonly arcs: CellArcs;
  readonly warnings: readonly string[];
}

/** Puts the delays of an SDF file on a design's wires and cells. What it leaves open takes no time. */
export function annotate(
  design: Design,
  constants: Constants,
  text: string,
  corner: Corner,
  file?: string,
): Annotation {
  return new Annotator(design, constants, parseSdf(text, corner, file), corner, file).run();
}

function entriesAt<Key>(all: Map<Key, DelayEntries>, key: Key): DelayEntries {
  if (!all.has(key)) all.set(key, new DelayEntries());
  return all.get(key) as DelayEntries;
}

class Annotator {
  private readonly directory: CellDirectory;
  private readonly wires = new Map<Pin, DelayEntries>();
  /** By arc, and then by clock for a stored bit, which may have several. */
  private readonly arcs = new Map<NamedArc, Map<string | undefined, DelayEntries>>();
  /** By gate: 1 if a change can get from it to where a test looks. */
  private readonly isObserved: Uint8Array;
  private readonly unused = new Map<ArcUse, { count: number; name: string; line: number }>();
  private used = 0;

  constructor(
    private readonly design: Design,
    private readonly constants: Constants,
    private readonly sdf: Sdf,
    private readonly corner: Corner,
    private readonly file: string | undefined,
  ) {
    const { graph } = design;
    this.directory = new CellDirectory(design, constants);
    this.isObserved = graph.observed.slice();
    for (let pin = graph.fanins.length - 1; pin >= 0; pin--)
      this.isObserved[graph.fanins[pin]] |= this.isObserved[graph.pinOwners[pin]];
  }

  run(): Annotation {
    const { directory, sdf } = this;
    if (directory.cells.size === 0)
      this.refuse(
        "SDF gives delays to library cells, and this circuit has none. Give its cells with --lib, or write a file that starts with 'faultproof delays 1'.",
      );
    const byType = groupBy(directory.cells.keys(), (name) => directory.cells.get(name)?.type);
    for (const cell of sdf.cells) {
      for (const delay of cell.delays) {
        const instances = (cell.isWildcard && byType.get(cell.type)) || [delay.to.instance];
        const outcomes = instances.map((instance) => this.apply(cell, instance, delay));
        this.count(outcomes.includes('used') ? 'used' : outcomes[0], cell, delay);
      }
    }
    if (this.used === 0) {
      const [reason = 'the file has no delays.'] = this.unusedWarnings().map(([text]) => text);
      this.refuse(`${reason} Give the SDF file that was written for this netlist.`);
    }
    const { graph } = this.design;
    const delays = new Float64Array(2 * lineCount(graph));
    for (const [pin, entries] of this.wires)
      for (const value of [0, 1]) delays[edge(pinLine(graph, pin), value)] = entries.worst(value);
    const tables = new ArcTables(graph, this.constants, (arc) => this.arcs.get(arc) ?? new Map());
    const arcs = directory.outputs.flatMap((cone) => tables.of(cone));
    const inside = directory.outputs.flatMap((cone) => cone.inside);
    return { delays, arcs: new CellArcs(graph, arcs, inside), warnings: this.warnings() };
  }

  private refuse(cause: string): never {
    throw new InputError(cause, { file: this.file });
  }

  private apply(given: SdfCell, instance: string, delay: SdfDelay): ArcUse {
    const { cells, outputPorts } = this.directory;
    // A flat netlist may keep the dots of its hierarchy in its names.
    const cell = cells.get(instance) ?? cells.get(instance.replaceAll('/', '.'));
    if (cell && instance === given.instance && cell.type !== given.type) return 'otherType';
    if (delay.kind === 'arc') return cell ? this.applyArc(cell, delay) : 'absent';
    const isPort = instance === '' && !given.isWildcard;
    const pins = (isPort ? outputPorts : cell?.inputs)?.get(delay.to.pin);
    return pins ? this.applyWire(pins, delay) : 'absent';
  }

  private applyWire(pins: readonly Pin[], delay: SdfDelay): ArcUse {
    const { graph } = this.design;
    for (const pin of pins) entriesAt(this.wires, pin).apply(delay, [0]);
    return this.outcomeAt(pins.map((pin) => graph.pinOwners[pin]));
  }

  private applyArc(cell: PlacedCell, delay: SdfDelay): ArcUse {
    const { from, to } = delay;
    if (from !== undefined && !cell.inputs.has(from)) return 'absent';
    const toOutput = cell.arcs.filter((arc) => to.pin === '' || (arc.to ?? to.pin) === to.pin);
    const direct = toOutput.filter((arc) => from === undefined || arc.from === from);
    // An input of a flip-flop that its outputs do not follow at once is its clock.
    const arcs = direct.length > 0 ? direct : toOutput.filter((arc) => arc.from === undefined);
    if (arcs.length === 0) return to.pin === '' || cell.outputs.has(to.pin) ? 'pathless' : 'absent';
    for (const arc of arcs) {
      const byInput = this.arcs.get(arc) ?? new Map<string | undefined, DelayEntries>();
      this.arcs.set(arc, byInput);
      const inputs = arc.from === undefined || delay.edge === undefined ? [0, 1] : [delay.edge];
      const firsts = inputs.map((input) => arcSlot(input, 0));
      entriesAt(byInput, arc.from ?? from).apply(delay, firsts);
    }
    return this.outcomeAt(arcs.map(({ output }) => output));
  }

  private outcomeAt(gates: readonly Gate[]): ArcUse {
    return gates.some((gate) => this.isObserved[gate]) ? 'used' : 'unobserved';
  }

  private count(outcome: ArcUse, { isWildcard, type }: SdfCell, delay: SdfDelay): void {
    if (outcome === 'used') return void this.used++;
    const { from, to, line } = delay;
    const path = (pin: string): string =>
      [isWildcard ? type : to.instance, pin].filter(Boolean).join('/');
    const name = from === undefined ? path(to.pin) : `${path(from)} to ${to.pin}`;
    const earlier = this.unused.get(outcome);
    if (earlier) earlier.count++;
    else this.unused.set(outcome, { count: 1, name, line });
  }

  private unusedWarnings(): [text: string, line: number][] {
    const total = [...this.unused.values()].reduce((sum, { count }) => sum + count, this.used);
    return Array.from(this.unused, ([outcome, { count, name, line }]) => [
      `${grouped(count)} of ${plural(total, 'delay')} not used: ${UNUSED[outcome as keyof typeof UNUSED]}. The first is ${quote(name)}.`,
      line,
    ]);
  }

  private warnings(): string[] {
    const { directory, sdf, file } = this;
    const isOpen = (arc: NamedArc): boolean =>
      this.isObserved[arc.output] === 1 &&
      inSeries(this.constants.senses[arc.pin], arc.onward) !== Sense.None &&
      !this.arcs.has(arc);
    const open = [...directory.cells].filter(([, { arcs }]) => arcs.some(isOpen));
    const skipped = Array.from(sdf.skipped, ([keyword, count]) => `${grouped(count)} ${keyword}`);
    const isNegative = [this.wires, ...this.arcs.values()].some((entries) =>
      [...entries.values()].some((one) => one.isNegative),
    );
    const general = [
      open.length > 0 &&
        `a way through ${plural(open.length, 'cell')} has no delay, and takes no time: ${quoteSome(open.map(([name]) => name))}.`,
      skipped.length > 0 && `timing checks and other entries not used: ${skipped.join(', ')}.`,
      sdf.cornerless > 0 &&
        `${plural(sdf.cornerless, 'triple')} without a ${this.corner} value: the largest that each has is taken.`,
      isNegative && 'negative delays are taken as 0.',
    ];
    return [
      ...this.unusedWarnings().map(([text, line]) => located(text, { file, line })),
      ...general.flatMap((text) => (text ? located(text, { file }) : [])),
    ];
  }
}
