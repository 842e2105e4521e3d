import type { Netlist } from '../circuit/netlist.js';
import { InputError } from '../support/errors.js';
import type { Assembly } from '../protocol/assemble.js';
import type { NamedDefinition } from '../design/definitions.js';
import { parseAiger } from './aiger.js';
import { benchLines } from './bench-writer.js';
import { type MuxOrder, parseBench } from './bench.js';
import { blifLines } from './blif-writer.js';
import { parseBlif } from './blif.js';
import { decodeBytes, decodeText } from './decode.js';
import { namingForeignFormat, SNIFFED_BYTES } from './foreign-formats.js';
import { parseIsc } from './isc.js';
import { parseLiberty } from './liberty/reader.js';
import type { Preprocessing } from './verilog/lexer.js';
import { parseVerilog } from './verilog/reader.js';
import { verilogLines } from './verilog/writer.js';
import { parseYosysJson } from './yosys-json.js';

export interface SourceFile {
  readonly source: string | Uint8Array;
  /** Its extension picks the format, and errors quote it. */
  readonly file?: string;
}

/** A file holds one flat netlist, or modules and cells of which it may mark one as the top. */
export type Contents =
  Netlist | { readonly definitions: readonly NamedDefinition[]; readonly top?: string };

/** What the readers need beside the file. */
export interface ReadingContext extends Preprocessing {
  readonly mux?: MuxOrder;
}

export interface NetlistFormat {
  readonly extensions: readonly string[];
  /** Recognises the start of a file whose extension says nothing. */
  readonly opening: RegExp;
  read(given: SourceFile, context: ReadingContext): Contents;
  lines?(assembly: Assembly): Iterable<string>;
}

const textOf = ({ source, file }: SourceFile): string =>
  typeof source === 'string' ? source : decodeText(source, file);
const withoutGzip = (file: string): string => file.replace(/\.gz$/i, '');
const titleOf = ({ file }: SourceFile): string =>
  file === undefined
    ? 'circuit'
    : withoutGzip(file)
        .replace(/^.*[\\/]/s, '')
        .replace(/(?<=.)\.[^.]*$/, '');

/** These formats have only gates and flip-flops. */
function knownNetlist(assembly: Assembly): Netlist {
  const netlist = assembly.plainNetlist();
  const isRead = new Set(
    netlist.unknowns.size > 0
      ? [...netlist.gates.flatMap(({ inputs }) => inputs), ...netlist.outputs.map(({ net }) => net)]
      : [],
  );
  if (![...netlist.unknowns].some((net) => isRead.has(net))) return netlist;
  throw new InputError(
    "this circuit has sources of X, which 'faultproof info' lists, and only Verilog can hold them. Write a .v file.",
    netlist.place(),
  );
}

/** The first is assumed when nothing points to another. */
export const NETLIST_FORMATS: readonly NetlistFormat[] = [
  {
    extensions: ['.bench'],
    opening: /^\s*(input|output)\s*\(/i,
    read: (given, { mux }) => parseBench(textOf(given), titleOf(given), given.file, mux),
    lines: (assembly) => benchLines(knownNetlist(assembly)),
  },
  {
    extensions: ['.isc'],
    opening: /^[ \t]*\d+\s+\S+\s+inpt\s/im,
    read: (given) => parseIsc(textOf(given), titleOf(given), given.file),
  },
  {
    extensions: ['.blif', '.eblif'],
    opening: /^\s*\.(model|inputs)\s/im,
    read(given) {
      const definitions = parseBlif(textOf(given), titleOf(given), given.file);
      return { definitions, top: definitions[0]?.name };
    },
    lines: (assembly) => blifLines(knownNetlist(assembly)),
  },
  {
    extensions: ['.lib', '.liberty'],
    opening: /^\s*library\s*\(/m,
    read: (given) => ({ definitions: parseLiberty(textOf(given), given.file) }),
  },
  {
    extensions: ['.v', '.sv', '.vg', '.gv', '.vh'],
    opening: /^\s*(module\s+[^=\s]|primitive\s+[^=\s]|\/[/*]|`|\(\*)/m,
    read: (given, context) => ({ definitions: parseVerilog(textOf(given), given.file, context) }),
    lines: (assembly) => verilogLines(assembly.cellNetlist()),
  },
  {
    extensions: ['.aig', '.aag'],
    opening: /^a[ai]g \d/,
    read: ({ source, file }) =>
      parseAiger(
        typeof source === 'string' ? new TextEncoder().encode(source) : source,
        titleOf({ source, file }),
        file,
      ),
  },
  {
    extensions: ['.json'],
    opening: /^\s*\{/,
    read: (given) => parseYosysJson(textOf(given), given.file),
  },
];

export function formatOfFile(file: string): NetlistFormat | undefined {
  return NETLIST_FORMATS.find(({ extensions }) =>
    extensions.some((extension) => file.toLowerCase().endsWith(extension)),
  );
}

function startOf({ source }: SourceFile): string {
  const start = source.slice(0, SNIFFED_BYTES);
  return typeof start === 'string' ? start : decodeBytes(start);
}

export function readContents(given: SourceFile, context: ReadingContext): Contents {
  const [start, name] = [startOf(given), withoutGzip(given.file ?? '')];
  const format = formatOfFile(name) ?? NETLIST_FORMATS.find(({ opening }) => opening.test(start));
  return namingForeignFormat({ text: start, file: given.file, name: format ? '' : name }, () =>
    (format ?? NETLIST_FORMATS[0]).read(given, context),
  );
}
