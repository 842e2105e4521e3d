import { dirname, isAbsolute, join } from 'node:path';
import { decodeText } from '../formats/decode.js';
import type { SourceFile } from '../formats/netlist-formats.js';
import { readBytes } from '../support/files.node.js';
import type { Assembly } from '../protocol/assemble.js';
import { load, type LoadOptions } from './load.js';

export interface ReadOptions extends LoadOptions {
  /** Cell libraries, as Liberty or as Verilog models. */
  readonly lib?: readonly string[];
  /** A STIL procedure file that declares the clocks, held inputs, chains and set-up. */
  readonly protocol?: string;
  /** Hears of each file that Verilog includes, before it is read. */
  readonly onInclude?: (file: string) => void;
}

/** @internal */
export function loadFiles(
  files: readonly string[],
  { onInclude, protocol, ...options }: ReadOptions,
): Assembly {
  const read = (file: string): SourceFile => ({ file, source: readBytes(file) });
  const included = new Map<string, string>();
  return load(
    files.map(read),
    [options.lib ?? []].flat().map(read),
    { ...options, protocol: protocol === undefined ? undefined : read(protocol) },
    (name, from = '.') => {
      const file = isAbsolute(name) ? name : join(dirname(from), name);
      if (!included.has(file)) onInclude?.(file);
      const text = included.get(file) ?? decodeText(readBytes(file), file);
      included.set(file, text);
      return { file, text };
    },
  );
}
