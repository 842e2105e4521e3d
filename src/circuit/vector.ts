/** One value a column: 0, 1 or `X`. A vector that has an `X` is a cube. */
export type Vector = Uint8Array;
export const X = 2;

/** One input vector for each clock cycle. */
export type Sequence = readonly Vector[];

export const emptyCube = (width: number): Vector => new Uint8Array(width).fill(X);

const decoder = new TextDecoder();
const encoder = new TextEncoder();

let characters = new Int32Array(0);

export function formatVector(vector: Vector): string {
  const wordCount = (vector.length + 3) >> 2;
  if (characters.length < wordCount) characters = new Int32Array(wordCount);
  const words = characters.fill(0, wordCount - 1, wordCount);
  const codes = new Uint8Array(words.buffer, 0, vector.length);
  codes.set(vector);
  // Four values at a time: '0' is 0x30, and 'x' lies 70 past '2'.
  for (let i = 0; i < wordCount; i++) words[i] += 0x30303030 + 70 * ((words[i] >> 1) & 0x01010101);
  return decoder.decode(codes);
}

export const isVectorText = (text: string): boolean => !/[^01xX]/.test(text);

/** Spares the copy that `toLowerCase` would make of nearly every vector. */
export const inLowerCase = (text: string): string =>
  text.includes('X') ? text.toLowerCase() : text;

/** Padded to whole words, which `packVectors` works on. */
export function roomForVectors(
  texts: readonly string[],
  Memory: new (bytes: number) => ArrayBufferLike = ArrayBuffer,
): Uint8Array {
  const total = texts.reduce((sum, { length }) => sum + length, 0);
  return new Uint8Array(new Memory(4 * Math.ceil(total / 4)), 0, total);
}

/** The vectors end to end. The texts must pass `isVectorText`. */
export function packVectors(texts: readonly string[], values = roomForVectors(texts)): Uint8Array {
  const words = new Int32Array(values.buffer);
  // Node copies Latin-1 as it is, several times faster than it encodes UTF-8.
  const buffer = globalThis.Buffer?.from(words.buffer);
  let start = 0;
  for (const text of texts) {
    start +=
      buffer?.write(text, start, 'latin1') ??
      encoder.encodeInto(text, values.subarray(start)).written;
  }
  // Four characters at a time: only '1' has bit 0, and only 'x' and 'X' have bit 6.
  for (let i = 0; i < words.length; i++) {
    words[i] = (words[i] & 0x01010101) | ((words[i] >> 5) & 0x02020202);
  }
  return values;
}

export const parseVector = (text: string): Vector => packVectors([text]);
