import { legacyHookDecode } from '@exodus/bytes/encoding-lite.js';
import { InputError } from '../support/errors.js';
import { checkLimit, exceeds } from '../support/limits.js';
import { countLines } from './tokens.js';

/** The Encoding Standard's "decode": UTF-8, unless a byte-order mark says UTF-16. */
export const decodeBytes = (bytes: Uint8Array): string => legacyHookDecode(bytes);

/** The same for a whole file, which is refused if it is no text. */
export function decodeText(bytes: Uint8Array, file?: string): string {
  if (bytes[0] === 0x1f && bytes[1] === 0x8b) {
    throw new InputError('this file is compressed. Unpack it first, or read it with readCircuit.', {
      file,
    });
  }
  checkLimit('fileBytes', bytes.length, 'it', { file });
  const text = decodeBytes(bytes);
  const zero = text.indexOf('\0');
  if (zero < 0) return text;
  const line = 1 + countLines(text.slice(0, zero));
  throw new InputError(
    'this is a binary file, not text. If it is meant as text, save it as UTF-8.',
    { file, line },
  );
}

/** The text with plain line feeds. Refuses a web page, the usual failed download. */
export function normaliseText(text: string, expected: string, file?: string): string {
  if (/^\s*<(!doctype html|html|head|body)\b/i.test(text)) {
    throw new InputError(
      `this is an HTML page (a failed download?), not ${expected}. Download the raw file again.`,
      { file },
    );
  }
  // DOS editors end a file with Ctrl-Z.
  const body = text.endsWith('\x1a') ? text.slice(0, -1) : text;
  return body.includes('\r') ? body.replace(/(?<!\r)\r+\n|\r/g, '\n') : body;
}

export function splitLines(text: string, expected: string, file?: string): string[] {
  const plain = normaliseText(text, expected, file);
  if (exceeds('lines', plain.length)) checkLimit('lines', countLines(plain), 'it', { file });
  return plain.split('\n');
}
