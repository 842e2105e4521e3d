import { InputError, type Place } from './errors.js';
import { grouped } from './wording.js';

const SMALLER_PART = 'Work on a part of the design, with --top or in a file of its own.';

/** The most that is read. A test holds docs/reference.md to this table. */
export const LIMITS = {
  // Just under the longest string that V8 makes.
  fileBytes: { most: 536_000_000, of: 'bytes in a file', remedy: 'Split it.' },
  unpackedBytes: { most: 536_000_000, of: 'bytes unpacked from gzip', remedy: 'Split it.' },
  lines: { most: 50_000_000, of: 'lines in a file', remedy: 'Split it.' },
  // Just under the most entries that a Map takes.
  nets: { most: 16_000_000, of: 'nets', remedy: SMALLER_PART },
  instances: { most: 16_000_000, of: 'gates and instances', remedy: SMALLER_PART },
  pins: { most: 64_000_000, of: 'connections', remedy: SMALLER_PART },
  nameCharacters: { most: 2_000_000_000, of: 'characters in all names', remedy: SMALLER_PART },
  aigerInputs: { most: 4_000_000, of: 'inputs in AIGER', remedy: 'Check the header.' },
  fanIn: { most: 2 ** 20, of: 'inputs to a gate', remedy: 'Make it a tree of gates.' },
  lutInputs: { most: 16, of: 'inputs to a LUT', remedy: 'Split it.' },
  tableInputs: { most: 14, of: 'inputs to a UDP or state table', remedy: 'Split it.' },
  cellBits: { most: 256, of: 'bits stored in a Liberty cell', remedy: 'Make it a black box.' },
  busBits: { most: 2 ** 20, of: 'bits in a bus, constant or replication', remedy: 'Split it.' },
  libertyBusBits: { most: 2 ** 22, of: 'bits in all buses of a library', remedy: 'Split it.' },
  impliedBits: {
    most: 16_000_000,
    of: 'bits that Verilog implies but does not spell out',
    remedy: 'Check the widths of its buses.',
  },
  hierarchyDepth: { most: 200, of: 'levels of hierarchy', remedy: 'Flatten it with Yosys.' },
  parameterSets: {
    most: 100_000,
    of: 'different sets of parameters',
    remedy: 'Flatten it with Yosys.',
  },
  nesting: { most: 400, of: 'levels of nesting', remedy: 'Split it up.' },
  expansionDepth: {
    most: 50,
    of: 'levels of macros and includes',
    remedy: 'Does one refer to itself?',
  },
  expandedCharacters: {
    most: 2 ** 28,
    of: 'characters from macros and includes',
    remedy: "Expand them first, with 'iverilog -E'.",
  },
  stilCharacters: { most: 536_000_000, of: 'characters that STIL repeats', remedy: 'Split it.' },
  stilSteps: { most: 200_000_000, of: 'STIL statements run', remedy: 'Check its loops and calls.' },
  stilBurstItems: {
    most: 1_000_000,
    of: 'STIL patterns and bursts run',
    remedy: 'Check its lists.',
  },
  stilCallDepth: {
    most: 50,
    of: 'levels of STIL calls and loops',
    remedy: 'Does one call itself?',
  },
  dumpWord: { most: 2 ** 22, of: 'bytes in a word of a VCD', remedy: 'Is it a VCD?' },
  dumpBits: {
    most: 2 ** 24,
    of: 'bits in a VCD that are named as ports are',
    remedy: "Dump only the design's instance.",
  },
  dumpTime: {
    most: 2 ** 52 - 1,
    of: 'steps of time in a VCD',
    remedy: 'Use a coarser time scale.',
  },
  writtenTerms: {
    most: 16_000_000,
    of: 'terms in a written expression',
    remedy: 'Write .bench or BLIF instead.',
  },
} as const;

export type Limit = keyof typeof LIMITS;

export const exceeds = (limit: Limit, count: number): boolean => !(count <= LIMITS[limit].most);

export function limitError(limit: Limit, subject: string, place?: Place): InputError {
  const { most, of, remedy } = LIMITS[limit];
  return new InputError(`${subject} passes the limit of ${grouped(most)} ${of}. ${remedy}`, place);
}

export function checkLimit(limit: Limit, count: number, subject: string, place?: Place): void {
  if (exceeds(limit, count)) throw limitError(limit, subject, place);
}

/** Runs a reader. Depth that no one limit counts, such as deep cells of deep cells, is refused too. */
export function withinStack<Result>(place: Place, read: () => Result): Result {
  try {
    return read();
  } catch (error) {
    if (!(error instanceof RangeError && /call stack/.test(error.message))) throw error;
    throw new InputError('something here is too long or too deep to follow. Split it up.', place);
  }
}
