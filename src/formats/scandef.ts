import type { Instance, Terminal } from '../design/cell-netlist.js';
import { UNSPELLABLE } from './verilog/names.js';

/** A run of scan cells that place and route may put in any order. */
export interface ScanSegment {
  readonly name: string;
  /** Segments of one partition may also trade cells. */
  readonly partition: string;
  /** The pin that drives the first cell, or the name of a port. */
  readonly start: Terminal | string;
  /** Each is a scan flip-flop, or a multiplexer and a flip-flop, with the pins that a bit passes. */
  readonly cells: readonly (readonly (Terminal & { readonly output: number })[])[];
  readonly stop: Terminal;
}

/** The written netlist is flat, so a slash or a bracket in a name is only a character. */
const escaped = (name: string): string =>
  name.replace(UNSPELLABLE, '_').replace(/[[\]/\\]/g, '\\$&');
const nameOf = ({ whole, name }: Instance): string => escaped(whole?.name ?? name);
const pinOf = ({ cell }: Instance, pin: number): string => cell.pins[pin].name;
const endText = (end: Terminal | string): string =>
  typeof end === 'string'
    ? `PIN ${end}`
    : `${nameOf(end.instance)} ${pinOf(end.instance, end.pin)}`;

/** A DEF file with only a SCANCHAINS section. */
export function* scanDefLines(design: string, segments: readonly ScanSegment[]): Generator<string> {
  yield* [
    'VERSION 5.8 ;',
    'DIVIDERCHAR "/" ;',
    'BUSBITCHARS "[]" ;',
    `DESIGN ${escaped(design)} ;`,
  ];
  yield `SCANCHAINS ${segments.length} ;`;
  for (const { name, partition, start, cells, stop } of segments) {
    yield* [
      `- ${name}`,
      `  + PARTITION ${partition} MAXBITS ${cells.length}`,
      `  + START ${endText(start)}`,
    ];
    const floating = cells.filter((parts) => parts.length === 1).flat();
    const lists = [
      ...(floating.length > 0 ? [['FLOATING', floating] as const] : []),
      ...cells.filter((parts) => parts.length > 1).map((parts) => ['ORDERED', parts] as const),
    ];
    for (const [keyword, parts] of lists) {
      yield `  + ${keyword}`;
      for (const { instance, pin, output } of parts)
        yield `    ${nameOf(instance)} ( IN ${pinOf(instance, pin)} ) ( OUT ${pinOf(instance, output)} )`;
    }
    yield `  + STOP ${endText(stop)} ;`;
  }
  yield* ['END SCANCHAINS', 'END DESIGN'];
}
