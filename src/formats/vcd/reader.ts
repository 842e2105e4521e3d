// Reads plain and extended VCD as a stream. It works on bytes, since most of a dump is skipped.
import { X } from '../../circuit/vector.js';
import { Z } from '../../machine/waveform.js';
import { InputError, type Place } from '../../support/errors.js';
import { checkLimit } from '../../support/limits.js';
import { quote } from '../../support/wording.js';
import { type DumpedBit, VcdHeader } from './header.js';

/** Is added to a value where extended VCD says that the design drives the port, and nothing else does. */
export const FROM_DESIGN = 4;

const NO_VALUE = 255;
/** The bytes that are read between two turns of the caller. What it makes of so few is soon garbage. */
const SLICE = 2 ** 12;
const [NEWLINE, SPACE, HASH, DOLLAR, DIGIT_0] = Array.from('\n #$0', (one) => one.charCodeAt(0));

function byteTable(spellings: Record<number, string>): Uint8Array {
  const table = new Uint8Array(256).fill(NO_VALUE);
  for (const [value, letters] of Object.entries(spellings))
    for (const letter of letters) table[letter.charCodeAt(0)] = Number(value);
  return table;
}

/** With the further values of VHDL's std_logic. */
const LEVELS = byteTable({ 0: '0lL', 1: '1hH', [X]: 'xXuUwW-', [Z]: 'zZ' });
const PORT_STATES = byteTable({
  ...{ 0: 'Dd0', 1: 'Uu1', [X]: 'Nn?AaBbCc', [Z]: 'ZFf' },
  ...{
    [FROM_DESIGN]: 'Ll',
    [FROM_DESIGN + 1]: 'Hh',
    [FROM_DESIGN + X]: 'X',
    [FROM_DESIGN + Z]: 'T',
  },
});
/** By the first letter of a change: how many words stand before its code. */
const WORDS_BEFORE_CODE = byteTable({ 0: '01xXzZlLhHuUwW-', 1: 'bBrRsS', 3: 'p' });
const DIGITS_OF = new Map(
  [...'bBp'].map((one) => [one.charCodeAt(0), one === 'p' ? PORT_STATES : LEVELS]),
);

/** These hold changes. Any other command is skipped up to its `$end`. */
const SECTION = /^\$(dump(ports)?(all|on|off|flush)?|dumpvars|end)$/;
const HASH_MASK = 2 ** 16 - 1;
const DECODER = new TextDecoder();
const CUT_SHORT = 'Let the simulation finish and close its dump, and copy all of the file.';

interface Watched {
  readonly code: Uint8Array;
  readonly slot: number;
  readonly width: number;
}

function hashOf(bytes: Uint8Array, start: number, end: number): number {
  let hash = 0;
  for (let at = start; at < end; at++) hash = (hash * 97 + bytes[at]) & HASH_MASK;
  return hash;
}

/** Call `readHeader`, then `watch` for each bit of interest, and then `readChanges`. */
export class VcdReader {
  /** By slot: 0, 1, X or Z, and perhaps `FROM_DESIGN`. */
  values = new Uint8Array(0);
  /** In steps of the time scale. */
  time = 0;
  /** Why the dump was not read to its end, or may have lost its end. */
  ending: 'gap' | 'open line' | undefined;
  private readonly slices: AsyncGenerator<Uint8Array>;
  private readonly watched = new Array<Watched[] | undefined>(HASH_MASK + 1).fill(undefined);
  private slotCount = 0;
  private bytes: Uint8Array = new Uint8Array(0);
  private at = 0;
  private line = 1;
  private isAtEnd = false;
  private isSkipping = false;
  private isInSection = false;
  private hasChanged = false;
  private instants = 0;

  constructor(
    chunks: AsyncIterable<Uint8Array | string> | Iterable<Uint8Array | string>,
    private readonly file?: string,
  ) {
    this.slices = slicesOf(chunks);
  }

  /** `wanted` has every name that will be looked up. */
  async readHeader(wanted: Iterable<string>): Promise<VcdHeader> {
    const header = new VcdHeader(wanted);
    let command: string[] = [];
    let isBlank = true;
    while (await this.refill()) {
      for (let word; (word = this.nextWord()) !== undefined; isBlank = false) {
        if (command.length === 0 && !word.startsWith('$')) {
          const cause = isBlank ? 'this is not a VCD' : 'the declarations are damaged';
          this.refuse(`${cause}: expected a command such as $var, but found ${quote(word)}.`);
        }
        // No declaration has more words, and a comment may have any number.
        if (word !== '$end') {
          if (command.length < 16) command.push(word);
        } else if (command[0] === '$enddefinitions') return header;
        else {
          header.declare(command, this.place);
          command = [];
        }
      }
    }
    return this.refuse(
      `the dump ${isBlank ? 'is empty' : 'is cut short, before $enddefinitions'}. ${CUT_SHORT}`,
    );
  }

  /** Returns the bit's slot in `values`. */
  watch({ variable: { code: text, width }, position }: DumpedBit): number {
    const code = new TextEncoder().encode(text);
    let watched = this.find(code, 0, code.length);
    if (!watched) {
      watched = { code, slot: this.slotCount, width };
      (this.watched[hashOf(code, 0, code.length)] ??= []).push(watched);
      this.slotCount += width;
    }
    if (watched.width !== width)
      throw new InputError(`the code ${quote(text)} has two sizes.`, { file: this.file });
    return watched.slot + position;
  }

  get slots(): number {
    return this.slotCount;
  }

  /** Calls back at the end of each time at which a watched variable is set. Yields now and then. */
  async *readChanges(onInstant: () => void): AsyncGenerator<void> {
    this.values = new Uint8Array(this.slotCount).fill(X);
    do {
      this.scanChanges(onInstant);
      yield;
    } while (this.ending !== 'gap' && (await this.refill()));
    if (this.ending === 'gap') return;
    if (this.at < this.bytes.length || this.isInSection || this.isSkipping) this.refuseCut();
    this.endInstant(onInstant);
  }

  async close(): Promise<void> {
    await this.slices.return(undefined);
  }

  private get place(): Place {
    return { file: this.file, line: this.line };
  }

  private refuse(message: string): never {
    if (this.ending === 'open line' && this.instants > 0) this.refuseCut();
    throw new InputError(message, this.place);
  }

  private refuseCut(): never {
    throw new InputError(`the dump is cut short, after #${this.time}. ${CUT_SHORT}`, this.place);
  }

  /** Adds a slice to what is left unread. The last word is given an end, if it has none. */
  private async refill(): Promise<boolean> {
    if (this.isAtEnd) return false;
    const unread = this.bytes.length - this.at;
    checkLimit('dumpWord', unread, 'this line', this.place);
    this.bytes = this.bytes.copyWithin(0, this.at).subarray(0, unread);
    this.at = 0;
    // A long word is scanned anew each time, so the bytes at least double.
    do {
      const { value, done = false } = await this.slices.next();
      this.isAtEnd = done;
      if (done && this.bytes[this.bytes.length - 1] > SPACE) this.ending = 'open line';
      this.append(done ? Uint8Array.of(SPACE) : value);
    } while (!this.isAtEnd && this.bytes.length < 2 * unread);
    return true;
  }

  private append(slice: Uint8Array): void {
    const old = this.bytes;
    const length = old.length + slice.length;
    const fits = length <= old.buffer.byteLength;
    this.bytes = new Uint8Array(fits ? old.buffer : new ArrayBuffer(2 * length), 0, length);
    if (!fits) this.bytes.set(old);
    this.bytes.set(slice, old.length);
  }

  /** Nothing if the word may go on in the next slice. */
  private nextWord(): string | undefined {
    const { bytes } = this;
    for (; this.at < bytes.length && bytes[this.at] <= SPACE; this.at++)
      if (bytes[this.at] === NEWLINE) this.line++;
    let end = this.at;
    while (end < bytes.length && bytes[end] > SPACE) end++;
    if (end === bytes.length) return undefined;
    return DECODER.decode(bytes.subarray(this.at, (this.at = end)));
  }

  /** Stops before an item that the slice does not hold whole. */
  private scanChanges(onInstant: () => void): void {
    const { bytes, watched } = this;
    const { length } = bytes;
    while (this.ending !== 'gap') {
      let start = this.at;
      for (; start < length && bytes[start] <= SPACE; start++)
        if (bytes[start] === NEWLINE) this.line++;
      this.at = start;
      if (start === length) return;
      const first = bytes[start];
      const words = WORDS_BEFORE_CODE[first];
      if (this.isSkipping || (words === NO_VALUE && first !== HASH)) {
        const word = this.nextWord();
        if (word === undefined) return;
        this.obey(word, onInstant);
        continue;
      }
      let end = start + 1;
      let [code, lines] = [end, 0];
      while (end < length && bytes[end] > SPACE) end++;
      const valueEnd = end;
      for (let word = first === HASH ? 0 : words; word > 0; word--) {
        for (; end < length && bytes[end] <= SPACE; end++) if (bytes[end] === NEWLINE) lines++;
        for (code = end; end < length && bytes[end] > SPACE;) end++;
      }
      if (end === length) return;
      if (first === HASH) this.advance(code, end, onInstant);
      else if (code === end) this.refuse('this value has no code after it. The dump is damaged.');
      else if (watched[hashOf(bytes, code, end)]) {
        const target = this.find(bytes, code, end);
        if (target && words === 0) this.assign(target, LEVELS, start, code);
        else if (target) this.assign(target, DIGITS_OF.get(first), start + 1, valueEnd);
      }
      this.at = end;
      this.line += lines;
    }
  }

  private find(bytes: Uint8Array, start: number, end: number): Watched | undefined {
    for (const watched of this.watched[hashOf(bytes, start, end)] ?? []) {
      const { code } = watched;
      let at = 0;
      while (at < code.length && code[at] === bytes[start + at]) at++;
      if (at === code.length && at === end - start) return watched;
    }
    return undefined;
  }

  /** A value that is too short is extended with 0, or with its leftmost X or Z. */
  private assign(
    { slot, width }: Watched,
    digits: Uint8Array | undefined,
    start: number,
    end: number,
  ): void {
    const { bytes, values } = this;
    const padding = width - (end - start);
    let isValid = padding >= 0 && padding < width;
    for (let at = start; at < end && isValid; at++)
      isValid =
        (values[slot + padding + at - start] = digits?.[bytes[at]] ?? NO_VALUE) !== NO_VALUE;
    if (!isValid) {
      const text = quote(DECODER.decode(bytes.subarray(this.at, end)));
      this.refuse(`${text} is not a value of width ${width}. The dump is damaged.`);
    }
    const leftmost = values[slot + padding];
    for (let at = 0; at < padding; at++) values[slot + at] = leftmost === 1 ? 0 : leftmost;
    this.hasChanged = true;
  }

  private advance(start: number, end: number, onInstant: () => void): void {
    const { bytes } = this;
    let time = start < end ? 0 : NaN;
    for (let at = start; at < end; at++) {
      const digit = bytes[at] - DIGIT_0;
      time = digit >= 0 && digit <= 9 ? 10 * time + digit : NaN;
    }
    if (!(time >= this.time)) {
      const text = quote(DECODER.decode(bytes.subarray(start - 1, end)));
      const cause = Number.isNaN(time) ? 'is not a time' : `comes after #${this.time}`;
      this.refuse(`${text} ${cause}. The dump is damaged.`);
    }
    if (time === this.time) return;
    checkLimit('dumpTime', time, 'this time', this.place);
    this.endInstant(onInstant);
    this.isInSection = false;
    this.time = time;
  }

  private endInstant(onInstant: () => void): void {
    if (!this.hasChanged) return;
    this.hasChanged = false;
    this.instants++;
    onInstant();
  }

  private obey(word: string, onInstant: () => void): void {
    if (this.isSkipping) this.isSkipping = word !== '$end';
    else if (word.charCodeAt(0) !== DOLLAR)
      this.refuse(`expected a time or a value, but found ${quote(word)}. The dump is damaged.`);
    else if (!SECTION.test(word)) this.isSkipping = true;
    else if (word.endsWith('off') && this.instants > 0) {
      // Nothing is known of what the design does meanwhile.
      this.endInstant(onInstant);
      this.ending = 'gap';
    } else this.isInSection = word !== '$end';
  }
}

async function* slicesOf(
  chunks: AsyncIterable<Uint8Array | string> | Iterable<Uint8Array | string>,
): AsyncGenerator<Uint8Array> {
  for await (const chunk of chunks) {
    const bytes = typeof chunk === 'string' ? new TextEncoder().encode(chunk) : chunk;
    for (let at = 0; at < bytes.length; at += SLICE) yield bytes.subarray(at, at + SLICE);
  }
}
