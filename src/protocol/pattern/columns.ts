import { InputError } from '../../support/errors.js';
import { quote } from '../../support/wording.js';
import type { Design } from '../../circuit/compile.js';
import { longestOf } from '../../circuit/compression.js';
import type { Net } from '../../circuit/netlist.js';
import { inputNets } from '../../circuit/restrictions.js';
import { formatVector, isVectorText, type Vector } from '../../circuit/vector.js';
import { type Columns, IDLE, type Pattern, PULSE } from './pattern.js';

export function columnsOf({ netlist, flipFlops }: Design): Columns {
  const namesOf = (nets: readonly Net[]): string[] => nets.map((net) => netlist.nameOf(net));
  return {
    name: netlist.name,
    inputs: namesOf(netlist.inputs),
    outputs: namesOf(netlist.outputs.map(({ net }) => net)),
    flipFlops: namesOf(flipFlops),
  };
}

/** Such as `si@1`, for the first bit of a pattern that passes that pin. Nothing without compression. */
export function scanBitsOf({ netlist, compression }: Design): Columns['scanBits'] {
  if (!compression) return undefined;
  const bitsAt = (net: Net): string[] =>
    Array.from(
      { length: longestOf(compression.chains) },
      (_, at) => `${netlist.names[net]}@${at + 1}`,
    );
  return {
    loaded: compression.inputs.flatMap((input) => bitsAt(netlist.inputs[input])),
    unloaded: compression.outputs.flatMap(({ output }) => bitsAt(netlist.outputs[output].net)),
  };
}

/** Whether the first vector of a delay test leaves the design's only clock off. */
export const launchesFromInputs = ({ access }: Design, first = ''): boolean =>
  !access.capture?.pulses.size && first.includes(IDLE);

/** Whether the design has clocks that race, and the pattern pulses them all as if it had not. */
export const pulsesAllClocks = ({ access }: Design, { first = '', stimulus }: Pattern): boolean =>
  Boolean(access.capture?.launches.size) && !(first + stimulus).includes(IDLE);

/**
 * Users' patterns have a column for every input and output. The graph has none for a held input or
 * a masked output, so that no engine can set the one or look at the other. It has a clock's pulse in
 * place of the clock, and two sources for a two-way pin.
 */
export class ColumnMap {
  /** The nets that a stimulus speaks of, held ones included. */
  readonly nets: readonly Net[];
  /** By place among `nets`, and by column of the response: the bits that the graph has no column for. */
  private readonly fixedInputs: readonly Fixed[];
  private readonly fixedOutputs: readonly Fixed[];
  /** The inputs whose character is not just their bit. */
  private readonly special: readonly { net: Net; column: number }[];
  /** The clocks whose bit says whether they pulse. */
  private readonly pulsed: ReadonlySet<Net>;
  private readonly isPlain: boolean;

  /** `onlyClock` may stay off too, as it may at the launch of a delay test. */
  constructor(
    private readonly design: Design,
    private readonly onlyClock?: Net,
  ) {
    const { netlist, access, flipFlops } = design;
    this.pulsed = new Set(onlyClock === undefined ? access.capture?.pulses.keys() : [onlyClock]);
    this.isPlain = this.pulsed.size === 0 && !access.capture?.drives.size;
    this.nets = [...inputNets(netlist, access), ...flipFlops];
    this.fixedInputs = (access.ties.size > 0 ? this.nets : []).flatMap((net, at): Fixed[] => {
      const tie = access.ties.get(net);
      return tie ? [[at, String(tie.value)]] : [];
    });
    this.fixedOutputs = [...access.masked].sort((a, b) => a - b).map((at) => [at, 'x']);
    this.special = netlist.inputs
      .map((net, column) => ({ net, column }))
      .filter(({ net }) => this.pulsed.has(net) || access.capture?.drives.has(net));
  }

  stimulus(vector: Vector): string {
    return this.textOf(widen(vector, this.fixedInputs));
  }

  response(vector: Vector): string {
    return widen(vector, this.fixedOutputs);
  }

  /** The bits that the graph has a column for. `label` names the pattern, should it break a tie. */
  freeBits(stimulus: string, label: string): string {
    const { ties } = this.design.access;
    const bits = this.bitsOf(stimulus, label);
    if (ties.size === 0) return bits;
    const isFree = (bit: string, at: number): boolean => {
      const tie = ties.get(this.nets[at]);
      if (tie && bit === String(1 - tie.value)) this.refuseSetting(label, this.nets[at], bit);
      return !tie;
    };
    return [...bits].filter(isFree).join('');
  }

  /** One bit for each of `nets`. `mayIdle` lets a design's only clock stay off. */
  bitsOf(stimulus: string, label: string, mayIdle = false): string {
    const { netlist, access } = this.design;
    const { capture, ties } = access;
    if (this.isPlain && isVectorText(stimulus)) return stimulus;
    return Array.from(stimulus, (bit, column) => {
      const net = netlist.inputs[column] ?? this.design.flipFlops[column - netlist.inputs.length];
      const tie = ties.get(net);
      if (this.pulsed.has(net)) {
        if (tie && bit === String(1 - tie.value)) this.refuseSetting(label, net, bit);
        return bit === IDLE ? '0' : '1';
      }
      if (isVectorText(bit)) return capture?.drives.has(net) ? bit + Number(bit !== 'x') : bit;
      const isClock = tie?.cause === 'clock';
      if (tie && (bit === PULSE ? isClock : !isClock || mayIdle)) return tie.value;
      const name = quote(netlist.names[net]);
      throw new InputError(
        isClock
          ? `${label} does not pulse ${name}, which is the only clock. Write ${PULSE} there.`
          : `${label} has ${quote(bit)} for ${name}, which is no clock of a capture. Write 0, 1 or x.`,
      );
    }).join('');
  }

  /** The inverse of `bitsOf`. A pulse or a drive that may be either is left out. */
  textOf(bits: string): string {
    const { ties } = this.design.access;
    let [text, next, drives] = ['', 0, 0];
    for (const { net, column } of this.special) {
      text += bits.slice(next, (next = column + drives));
      const bit = bits[next++];
      // The only clock's pulse is written as in every other cycle.
      if (net === this.onlyClock && bit === '1') text += ties.get(net)?.value ?? '';
      else if (this.pulsed.has(net)) text += bit === '1' ? PULSE : IDLE;
      else {
        text += bits[next++] === '1' ? bit : 'x';
        drives++;
      }
    }
    return text + bits.slice(next);
  }

  private refuseSetting(label: string, net: Net, bit: string): never {
    const { netlist, access } = this.design;
    const tie = access.ties.get(net);
    throw new InputError(
      `${label} sets ${quote(netlist.names[net])} to ${bit}, but as a ${tie?.cause} ` +
        `it is held at ${tie?.value}. Use patterns that keep to that.`,
    );
  }
}

type Fixed = readonly [place: number, bit: string];

/** The vector's text with those bits put in, which are in order. */
function widen(vector: Vector, fixed: readonly Fixed[]): string {
  const bits = formatVector(vector);
  if (fixed.length === 0) return bits;
  const pieces = fixed.map(
    ([place, bit], nth) => bits.slice(nth > 0 ? fixed[nth - 1][0] - nth + 1 : 0, place - nth) + bit,
  );
  return [...pieces, bits.slice(fixed[fixed.length - 1][0] - fixed.length + 1)].join('');
}
