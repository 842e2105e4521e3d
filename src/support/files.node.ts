import { closeSync, fstatSync, openSync, readSync } from 'node:fs';
import { createRequire } from 'node:module';
import { InputError } from './errors.js';
import { checkLimit, limitError, LIMITS } from './limits.js';

const CAUSES: Record<string, string> = {
  ENOENT: 'there is no such file or folder. Check the path.',
  ENOTDIR: 'part of the path is not a folder. Check the path.',
  EISDIR: 'it is a folder. Name a file.',
  EACCES: 'permission is denied. Check its owner and mode.',
  EPERM: 'permission is denied. Check its owner and mode.',
  EROFS: 'the file system is read-only. Choose another place.',
  ENOSPC: 'the disk is full. Free some space.',
  EDQUOT: 'the disk quota is used up. Free some space.',
  EFBIG: "it is larger than a file may be here. Check 'ulimit -f'.",
  ENAMETOOLONG: 'the name is too long. Choose a shorter one.',
  ELOOP: 'its links go round in a circle. Check the path.',
  EPIPE: 'the program that reads it has stopped.',
};

/** Turns a failed system call into an error for the user. */
export function fileError(action: 'read' | 'write', file: string, error: unknown): InputError {
  if (error instanceof InputError) return error;
  const { code = '', message } = error as NodeJS.ErrnoException;
  return new InputError(`cannot ${action} it: ${CAUSES[code] ?? message}`, { file });
}

const PIECE_BYTES = 2 ** 16;

export const isGzip = (bytes: Uint8Array): boolean => bytes[0] === 0x1f && bytes[1] === 0x8b;

/** Unpacks gzip, whatever the file is called. */
export function readBytes(file: string): Uint8Array {
  let bytes: Uint8Array;
  try {
    bytes = readRaw(file);
  } catch (error) {
    throw fileError('read', file, error);
  }
  if (!isGzip(bytes)) return bytes;
  try {
    // Loaded only now, since few files need it and start-up counts.
    const zlib = createRequire(import.meta.url)('node:zlib') as typeof import('node:zlib');
    return zlib.gunzipSync(bytes, { maxOutputLength: LIMITS.unpackedBytes.most });
  } catch (error) {
    if (error instanceof RangeError) throw limitError('unpackedBytes', 'it', { file });
    throw new InputError('cannot unpack it: it is damaged or cut short. Pack it again.', { file });
  }
}

/** Reads no more than the limit, even from a pipe that never ends. A failed system call is thrown as it is. */
export function readRaw(file: string): Uint8Array {
  const descriptor = openSync(file, 'r');
  try {
    const { size } = fstatSync(descriptor);
    checkLimit('fileBytes', size, 'it', { file });
    const pieces: Buffer[] = [];
    let [piece, filled, total] = [Buffer.allocUnsafe(size + 1), 0, 0];
    for (let count; (count = readSync(descriptor, piece, filled, piece.length - filled, null));) {
      checkLimit('fileBytes', (total += count), 'it', { file });
      if ((filled += count) < piece.length) continue;
      pieces.push(piece);
      [piece, filled] = [Buffer.allocUnsafe(PIECE_BYTES), 0];
    }
    return pieces.length === 0
      ? piece.subarray(0, total)
      : Buffer.concat([...pieces, piece], total);
  } finally {
    closeSync(descriptor);
  }
}
