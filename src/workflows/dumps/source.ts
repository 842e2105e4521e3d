import { InputError } from '../../support/errors.js';

/**
 * A VCD: the path of a file, which may be gzipped and needs Node, or else its contents. If those come
 * as a stream, give a function that opens it, since some dumps have to be read more than once.
 */
export type Dump =
  | string
  | {
      readonly source:
        | string
        | Uint8Array
        | AsyncIterable<Uint8Array | string>
        | (() => AsyncIterable<Uint8Array | string>);
      /** For messages and reports. */
      readonly file?: string;
    };

/** @internal */
export interface DumpSource {
  readonly file: string;
  readonly isRepeatable: boolean;
  open(): AsyncIterable<Uint8Array | string> | Iterable<Uint8Array | string>;
}

/** @internal */
export async function sourcesOf(dumps: Dump | readonly Dump[]): Promise<DumpSource[]> {
  const all = [dumps].flat();
  if (all.length === 0) throw new InputError('there is no dump to grade. Give at least one.');
  return Promise.all(all.map(sourceOf));
}

async function sourceOf(dump: Dump, nth: number): Promise<DumpSource> {
  if (typeof dump === 'string')
    return { file: dump, ...(await import('./source.node.js')).fileSource(dump) };
  const { source, file = `dump ${nth + 1}` } = dump ?? {};
  if (typeof source === 'function') return { file, isRepeatable: true, open: source };
  if (typeof source === 'string' || source instanceof Uint8Array)
    return { file, isRepeatable: true, open: () => [source] };
  if (source?.[Symbol.asyncIterator]) return { file, isRepeatable: false, open: () => source };
  throw new InputError('a dump is the path of a file, or { source } with text, bytes or a stream.');
}
