import { readFileSync } from 'node:fs';
import { createRequire } from 'node:module';
import { InputError } from './errors.js';

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file or folder. Check the path.',
  ENOTDIR: 'part of the path is not a folder. Check the path.',
  EISDIR: 'it is a folder. Name a file.',
  EACCES: 'permission is denied. Check its owner and mode.',
  EPERM: 'permission is denied. Check its owner and mode.',
  EROFS: 'the file system is read-only. Choose another place.',
  ENOSPC: 'the disk is full. Free some space.',
  EDQUOT: 'the disk quota is used up. Free some space.',
};

/** Turns a failed system call into an error for the user. */
export function fileError(action: 'read' | 'write', file: string, error: unknown): InputError {
  const { code = '', message } = error as NodeJS.ErrnoException;
  return new InputError(`cannot ${action} it: ${CAUSES[code] ?? message}`, { file });
}

const MOST_UNPACKED_BYTES = 500 * 2 ** 20;

/** Unpacks gzip, whatever the file is called. */
export function readBytes(file: string): Uint8Array {
  const bytes = readRaw(file);
  if (bytes[0] !== 0x1f || bytes[1] !== 0x8b) return bytes;
  try {
    // Loaded only now, since few files need it and start-up counts.
    const zlib = createRequire(import.meta.url)('node:zlib') as typeof import('node:zlib');
    return zlib.gunzipSync(bytes, { maxOutputLength: MOST_UNPACKED_BYTES });
  } catch (error) {
    const cause =
      error instanceof RangeError
        ? 'it holds over 500 MB. Split it.'
        : 'it is damaged or cut short. Pack it again.';
    throw new InputError(`cannot unpack it: ${cause}`, { file });
  }
}

function readRaw(file: string): Uint8Array {
  try {
    return readFileSync(file);
  } catch (error) {
    throw fileError('read', file, error);
  }
}
