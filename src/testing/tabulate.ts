import { isVectorText } from '../circuit/vector.js';
import type { CircuitDescription, GateDescription } from '../circuit/description.js';
import { InputError } from '../support/errors.js';
import { plural, quote } from '../support/wording.js';
import { type FaultSite, locateFault, OUTPUTS } from './fault-site.js';
import { isFlipFlop, logicBehind, sinksOf, sourcesOf } from '../generate/structure.js';

/** A net's values under every fill of a cube. In bit i, the `x` bits spell i, the first lowest. */
export type Fills = bigint;

const MOST_FREE_BITS = 20; // Each further bit doubles the time and the memory.

/** Simulates all the fills of a cube at once. It shares nothing with the engine that it checks. */
export class Tabulator {
  /** The column that is 1 under every fill. */
  readonly all: Fills;
  readonly good: readonly Fills[];
  private readonly sources = new Map<string, Fills>();
  private readonly logic: readonly GateDescription[];

  /** Without a cube, every stimulus is simulated. */
  constructor(
    private readonly circuit: CircuitDescription,
    private readonly cube = 'x'.repeat(sourcesOf(circuit).length),
  ) {
    const sources = sourcesOf(circuit);
    const problem = stimulusProblem(circuit, cube);
    if (problem) throw new InputError(`${problem}.`);
    const free = sources.filter((_, at) => /x/i.test(cube[at]));
    if (free.length > MOST_FREE_BITS) {
      const cause = `the reference simulator tries every fill, and ${free.length} free bits are too many.`;
      throw new InputError(`${cause} Keep to ${MOST_FREE_BITS}, or use gradeTests.`);
    }
    this.all = (1n << BigInt(2 ** free.length)) - 1n;
    sources.forEach((net, at) => this.sources.set(net, cube[at] === '1' ? this.all : 0n));
    free.forEach((net, at) => this.sources.set(net, alternating(2 ** at, 2 ** free.length)));
    this.logic = logicBehind(circuit, sinksOf(circuit));
    this.good = this.respond();
  }

  /** A column for each bit of the response. */
  respond(fault?: string): Fills[] {
    const { circuit, all } = this;
    const site = fault === undefined ? undefined : locateFault(circuit, fault);
    const values = new Map(this.sources);
    const read = (reader: FaultSite['reader'], nets: readonly string[]): Fills[] =>
      nets.map((net, pin) => {
        const isStuck =
          site?.net === net && (!site.reader || (site.reader === reader && site.pin === pin));
        if (isStuck) return site.value ? all : 0n;
        const column = values.get(net);
        if (column !== undefined) return column;
        throw new InputError(`${quote(net)} has no driver, or is in a loop. See buildCircuit.`);
      });
    for (const gate of this.logic) {
      values.set(gate.name, evaluate(gate, read(gate.name, gate.inputs), all));
    }
    const nextStates = circuit.gates.filter(isFlipFlop).flatMap((g) => read(g.name, g.inputs));
    return [...read(OUTPUTS, circuit.outputs), ...nextStates];
  }

  /** The fills that detect the fault. */
  detecting(fault: string): Fills {
    return this.differing(this.respond(fault));
  }

  /** The fills under which a response is not the fault-free one. */
  differing(response: readonly Fills[]): Fills {
    return response.reduce((fills, column, at) => fills | (column ^ this.good[at]), 0n);
  }

  /** The stimuli that are 1 in the column. */
  *stimuli(column: Fills): Generator<string> {
    const bits = column.toString(2);
    for (let fill = 0; fill < bits.length; fill++) {
      if (bits[bits.length - 1 - fill] === '0') continue;
      let place = 0;
      yield this.cube.replace(/x/gi, () => String((fill >> place++) & 1));
    }
  }
}

export function stimulusProblem(circuit: CircuitDescription, text: unknown): string | undefined {
  const width = sourcesOf(circuit).length;
  if (typeof text === 'string' && text.length === width && isVectorText(text)) return undefined;
  return `${quote(String(text))} is no stimulus, which takes ${plural(width, 'bit')} of 0, 1 or x`;
}

/** Runs of zeros and of ones in turn. */
function alternating(run: number, length: number): Fills {
  let column = ((1n << BigInt(run)) - 1n) << BigInt(run);
  for (let filled = 2 * run; filled < length; filled *= 2) column |= column << BigInt(filled);
  return column;
}

function evaluate({ kind, table = 0n }: GateDescription, inputs: Fills[], all: Fills): Fills {
  if (kind === 'LUT') return lookUp(table, inputs, all);
  const inversion = ['NAND', 'NOR', 'XNOR', 'NOT', 'ONE'].includes(kind) ? all : 0n;
  if (kind === 'AND' || kind === 'NAND') return inputs.reduce((a, b) => a & b) ^ inversion;
  if (kind === 'OR' || kind === 'NOR') return inputs.reduce((a, b) => a | b) ^ inversion;
  return inputs.reduce((a, b) => a ^ b, inversion);
}

function lookUp(table: bigint, inputs: readonly Fills[], all: Fills): Fills {
  const select = inputs.at(-1);
  if (select === undefined) return table & 1n ? all : 0n;
  const rest = inputs.slice(0, -1);
  const high = lookUp(table >> BigInt(2 ** rest.length), rest, all);
  return (select & high) | (~select & lookUp(table, rest, all));
}
