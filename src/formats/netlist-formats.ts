import type { Netlist } from '../circuit/netlist.js';
import { benchLines } from './bench-writer.js';
import { parseBench } from './bench.js';

export interface NetlistFormat {
  readonly extension: string;
  parse(text: string, name: string, file?: string): Netlist;
  lines(netlist: Netlist): Iterable<string>;
}

/** The first is assumed for a file with any other extension. */
export const NETLIST_FORMATS: readonly NetlistFormat[] = [
  { extension: '.bench', parse: parseBench, lines: benchLines },
];

export function formatOfFile(file: string): NetlistFormat | undefined {
  return NETLIST_FORMATS.find(({ extension }) => file.toLowerCase().endsWith(extension));
}
