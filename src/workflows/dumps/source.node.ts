import { createReadStream, statSync } from 'node:fs';
import { pipeline } from 'node:stream';
import { createGunzip } from 'node:zlib';
import { InputError } from '../../support/errors.js';
import { fileError, isGzip } from '../../support/files.node.js';

const CHUNK_BYTES = 2 ** 16;

/** @internal */
export function fileSource(file: string): {
  isRepeatable: boolean;
  open(): AsyncIterable<Uint8Array>;
} {
  if (/\.(fst|fsdb|lxt2?|vpd|ghw)$/i.test(file))
    throw new InputError('only VCD can be read. Convert it, as fst2vcd does for FST.', { file });
  try {
    return { isRepeatable: statSync(file).isFile(), open: () => chunksOf(file) };
  } catch (error) {
    throw fileError('read', file, error);
  }
}

/** Unpacks gzip, whatever the file is called. */
async function* chunksOf(file: string): AsyncGenerator<Uint8Array> {
  const stream = createReadStream(file, { highWaterMark: CHUNK_BYTES });
  try {
    const rest = stream[Symbol.asyncIterator]();
    const { value: first, done } = await rest.next();
    if (done) return;
    const all = (async function* (): AsyncGenerator<Uint8Array> {
      yield first;
      yield* rest;
    })();
    // An error of any stage comes out of the last.
    yield* isGzip(first) ? pipeline(all, createGunzip({ chunkSize: CHUNK_BYTES }), () => {}) : all;
  } catch (error) {
    if (!(error as NodeJS.ErrnoException).code?.startsWith('Z_'))
      throw fileError('read', file, error);
    throw new InputError('cannot unpack it: it is damaged or cut short. Pack it again.', { file });
  } finally {
    stream.destroy();
  }
}
