import { InputError } from '../support/errors.js';
import { checkLimit, exceeds } from '../support/limits.js';
import { countLines } from './tokens.js';

/** Text as editors save it: UTF-8 or UTF-16, with or without a byte-order mark, else Latin-1. */
export function decodeText(bytes: Uint8Array, file?: string): string {
  if (bytes[0] === 0x1f && bytes[1] === 0x8b) {
    throw new InputError('this file is compressed. Unpack it first, or read it with readCircuit.', {
      file,
    });
  }
  checkLimit('fileBytes', bytes.length, 'it', { file });
  const text = decode(bytes);
  const zero = text.indexOf('\0');
  if (zero < 0) return text;
  const line = 1 + countLines(text.slice(0, zero));
  throw new InputError('this is a binary file, not text.', { file, line });
}

function decode(bytes: Uint8Array): string {
  const [first, second] = bytes;
  // Without a mark, UTF-16 shows in the zero byte beside the first, ASCII, character.
  if ((first === 0xff && second === 0xfe) || (first !== 0 && second === 0)) {
    return new TextDecoder('utf-16le').decode(bytes);
  }
  if ((first === 0xfe && second === 0xff) || (first === 0 && second !== 0)) {
    return new TextDecoder('utf-16be').decode(bytes);
  }
  try {
    return new TextDecoder('utf-8', { fatal: true }).decode(bytes);
  } catch {
    return new TextDecoder('latin1').decode(bytes);
  }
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
