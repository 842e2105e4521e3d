import { existsSync } from 'node:fs';
import { dirname, isAbsolute, join } from 'node:path';
import { decodeText } from '../formats/decode.js';
import { formatOfFile, type SourceFile } from '../formats/netlist-formats.js';
import { readBytes } from '../support/files.node.js';
import type { Assembly } from '../protocol/assemble.js';
import { load, type LoadOptions } from './load.js';

export interface ReadOptions extends LoadOptions {
  /** Cell libraries, as Liberty or as Verilog models. */
  readonly lib?: readonly string[];
  /** A STIL procedure file that declares the clocks, held inputs, chains and set-up. */
  readonly protocol?: string;
  /** Monitors: each is a file, or a Boolean expression in Verilog on the design's nets. */
  readonly assume?: readonly string[];
  /** Hears of each file that Verilog includes, before it is read. */
  readonly onInclude?: (file: string) => void;
}

/** @internal */
export function loadFiles(
  files: readonly string[],
  { onInclude, protocol, assume = [], ...options }: ReadOptions,
): Assembly {
  const read = (file: string): SourceFile => ({ file, source: readBytes(file) });
  const isFile = (word: string): boolean =>
    existsSync(word) || (formatOfFile(word) !== undefined && !/[\s!&|=<>^~]/.test(word));
  const included = new Map<string, string>();
  return load(
    files.map(read),
    [options.lib ?? []].flat().map(read),
    {
      ...options,
      assume: [assume].flat().map((word) => (isFile(word) ? read(word) : word)),
      protocol: protocol === undefined ? undefined : read(protocol),
    },
    (name, from = '.') => {
      const file = isAbsolute(name) ? name : join(dirname(from), name);
      if (!included.has(file)) onInclude?.(file);
      const text = included.get(file) ?? decodeText(readBytes(file), file);
      included.set(file, text);
      return { file, text };
    },
  );
}
