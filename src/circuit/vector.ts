/** One value a column: 0, 1 or `X`. A vector that has an `X` is a cube. */
export type Vector = Uint8Array;
export const X = 2;

/** One input vector for each clock cycle. */
export type Sequence = readonly Vector[];

export const emptyCube = (width: number): Vector => new Uint8Array(width).fill(X);

const CHARACTER_CODES = Uint8Array.from('01x', (character) => character.charCodeAt(0));
const decoder = new TextDecoder();
const encoder = new TextEncoder();

export function formatVector(vector: Vector): string {
  const codes = new Uint8Array(vector.length);
  for (let i = 0; i < codes.length; i++) codes[i] = CHARACTER_CODES[vector[i]];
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
