import type { Gate, GateGraph } from '../../../encodings/graph.js';
import type { Machine } from '../../../encodings/machine.js';
import { Chip } from '../../machine/chip.js';
import { unrollCycle } from '../../machine/cycles.js';
import { ColumnMap, columnsOf } from './columns.js';
import type { Design } from '../../circuit/compile.js';
import {
  type Sequence,
  formatVector,
  isVectorText,
  parseVector,
  type Vector,
  X,
} from '../../circuit/vector.js';
import { machineOf } from '../capture/machine.js';
import { InputError, type Place } from '../../support/errors.js';
import { suggest } from '../../support/suggest.js';
import { plural, quote, quoteSome } from '../../support/wording.js';
import type { Assembly } from '../assemble.js';
import type { Columns, Pattern, Test } from './pattern.js';

export interface ScanOptions {
  /**
   * `full` (the default), `none`, or the names of the scanned flip-flops. Unless it is `full`, the
   * patterns are one sequence, with a row for each clock cycle.
   */
  readonly scan?: 'full' | 'none' | readonly string[];
  /**
   * What the unscanned flip-flops hold before the first cycle: `0`, `1` or `x` for each, in order of
   * declaration, or one of those for all. Default `x`.
   */
  readonly resetState?: string;
}

export const extentOf = (scan: ScanOptions['scan']): 'none' | 'partial' =>
  scan === 'none' || scan?.length === 0 ? 'none' : 'partial';

/** Returns a function that finds a flip-flop by the name of its net or of its cell. */
export function flipFlopFinder({
  design,
  mode,
}: Assembly): (name: string, place?: Place) => number {
  const { netlist, flipFlops } = design;
  const names = flipFlops.map((net) => netlist.names[net]);
  const numbers = new Map(flipFlops.map((net, at) => [net, at]));
  const byCell = new Map([...(mode?.scanned.keys() ?? [])].map(({ name }, at) => [name, at]));
  const byName = new Map(names.map((name, at) => [name, at]));
  return (name, place) => {
    const found =
      byName.get(name) ?? numbers.get(netlist.netsByName.get(name) ?? -1) ?? byCell.get(name);
    if (found !== undefined) return found;
    const known = flipFlops.length > 0 ? `It has ${quoteSome(names)}.` : 'It has none.';
    const remedy = suggest(String(name), names, known);
    throw new InputError(`the circuit has no flip-flop ${quote(String(name))}. ${remedy}`, place);
  };
}

/** A circuit with a choice of scanned flip-flops, and the rows of its sequences. */
export class ScanPlan {
  readonly assembly: Assembly;
  readonly design: Design;
  readonly machine: Machine;
  /** The logic between the stored bits, with all their pins observed. Faults are lines of it. */
  readonly logic: GateGraph;
  readonly scanned: ReadonlySet<number>;
  /** The columns of a row. Its flip-flops are the scanned ones. */
  readonly names: Columns;
  /** The options, spelt in one way, for a summary or a manifest. */
  readonly options: ScanOptions & { readonly scan: 'none' | readonly string[] };
  /** By output of the machine: its column in a response. */
  readonly observed: readonly number[];
  private readonly columns: ColumnMap;
  private readonly initial: Vector;

  constructor(given: Assembly, { scan = 'full', resetState }: ScanOptions) {
    if (scan === 'full')
      throw new InputError('--reset-state needs --scan none, or a partial scan.');
    if (scan !== 'none' && !Array.isArray(scan)) {
      throw new InputError(
        `scan takes 'full', 'none' or a list of flip-flops, not ${quote(String(scan))}.`,
      );
    }
    this.assembly = given.forSequences(extentOf(scan));
    const design = (this.design = this.assembly.design);
    const find = flipFlopFinder(this.assembly);
    const chosen = (this.scanned = new Set(scan === 'none' ? [] : scan.map((name) => find(name))));
    const isScanned = (_: unknown, flipFlop: number): boolean => chosen.has(flipFlop);
    const initial = readState(resetState ?? 'x', design.flipFlops.length - chosen.size);
    const afterReset = given.restrictions.mission?.afterReset?.().values;
    const unscanned = design.flipFlops.filter((_, at) => !chosen.has(at));
    this.initial = initial.map(
      (value, at) => afterReset?.get(design.netlist.nameOf(unscanned[at])) ?? value,
    );
    this.machine = this.probed([]).machine;
    this.logic = this.machine.copies ? design.graph : this.machine.graph;

    const all = columnsOf(design);
    const { outputs } = all;
    this.names = { ...all, flipFlops: all.flipFlops.filter(isScanned) };
    this.options = {
      scan: chosen.size === 0 ? 'none' : this.names.flipFlops,
      ...(this.initial.some((value) => value !== X) && { resetState: formatVector(this.initial) }),
    };
    this.columns = new ColumnMap({ ...design, flipFlops: design.flipFlops.filter(isScanned) });
    const underFullScan = [
      ...outputs.keys(),
      ...[...chosen].sort((a, b) => a - b).map((at) => outputs.length + at),
    ];
    this.observed = [...underFullScan.keys()].filter(
      (at) => !design.access.masked.has(underFullScan[at]),
    );
  }

  /** The machine, and where it has those gates of the design as the outputs are compared. */
  probed(gates: readonly Gate[]): { machine: Machine; probes: readonly Gate[] } {
    const { design, initial, scanned } = this;
    if (!design.access.storedBits) {
      const isScanned = design.flipFlops.map((_, at) => scanned.has(at));
      return { machine: machineOf(design, isScanned, initial), probes: gates };
    }
    const pulses = [...(design.access.capture?.pulses.values() ?? [])];
    const clocks = new Map(pulses.map((pulse) => [design.gateOfNet[pulse], 0]));
    const shape = { clocks, clocking: 'pulse', resetState: initial, probes: gates } as const;
    const machine = unrollCycle(new Chip(design), shape);
    const count = machine.outputs.length - gates.length;
    return {
      machine: { ...machine, outputs: machine.outputs.slice(0, count) },
      probes: [...machine.outputs.subarray(count)],
    };
  }

  /** The patterns must have the right columns. */
  read(patterns: readonly Pattern[]): Sequence {
    return patterns.map(({ first, stimulus, laterInputs }, at) => {
      if (laterInputs)
        throw new InputError(`pattern ${at + 1} has several cycles. Give each a row of its own.`);
      if (first !== undefined)
        throw new InputError(`pattern ${at + 1} is a delay test, and no clock cycle.`);
      return parseVector(this.columns.freeBits(stimulus, `pattern ${at + 1}`));
    });
  }

  write(sequence: Sequence, responses: readonly Vector[]): Test[] {
    return sequence.map((vector, at) => ({
      stimulus: this.stimulus(vector),
      response: this.response(responses[at]),
    }));
  }

  /** A sequence as one test, with commas between its cycles. */
  join(sequence: Sequence, responses: readonly Vector[]): Test {
    const rows = this.write(sequence, responses);
    return {
      stimulus: rows.map(({ stimulus }) => stimulus).join(),
      response: rows.map(({ response }) => response).join(),
    };
  }

  stimulus(inputs: Vector): string {
    return this.columns.stimulus(inputs);
  }

  response(outputs: Vector): string {
    const bits = new Uint8Array(this.names.outputs.length + this.names.flipFlops.length).fill(X);
    this.observed.forEach((column, at) => (bits[column] = outputs[at]));
    return formatVector(bits);
  }
}

export function readState(text: string, count: number): Vector {
  if (typeof text !== 'string') throw new InputError("resetState takes a string, such as '0'.");
  if (!isVectorText(text) || ![1, count].includes(text.length)) {
    throw new InputError(
      `--reset-state takes 0, 1 or x, for all or for each of ${plural(count, 'unscanned flip-flop')}, not ${quote(text)}.`,
    );
  }
  return parseVector(text.padEnd(count, text)).slice(0, count);
}
