/** One value a column: 0, 1 or `X`. A vector that has an `X` is a cube. */
export type Vector = Uint8Array;
export const X = 2;

export const emptyCube = (width: number): Vector => new Uint8Array(width).fill(X);

const CHARACTER_CODES = Uint8Array.from('01x', (character) => character.charCodeAt(0));
const decoder = new TextDecoder();

export function formatVector(vector: Vector): string {
  const codes = new Uint8Array(vector.length);
  for (let i = 0; i < codes.length; i++) codes[i] = CHARACTER_CODES[vector[i]];
  return decoder.decode(codes);
}

export const isVectorText = (text: string): boolean => /^[01xX]*$/.test(text);

/** The text must pass `isVectorText`. */
export function parseVector(text: string): Vector {
  const vector = new Uint8Array(text.length);
  for (let i = 0; i < vector.length; i++) {
    vector[i] = Math.min(text.charCodeAt(i) - CHARACTER_CODES[0], X);
  }
  return vector;
}
