import { Workspace } from '../circuit/kernel-host.js';
import { ROW_KINDS } from '../circuit/netlist-tables.js';
import type { GateKind, Netlist } from '../circuit/netlist.js';
import { exceeds, LIMITS } from '../support/limits.js';

/** Up to here the kernel's tables stay small. In a longer file JavaScript gets hot. */
const MOST_CHARACTERS = 2 ** 25;
/** A net takes more than this, but for names so short that there are few. */
const CHARACTERS_PER_NET = 12;
const OUTPUT = -1;
const KEYWORD_BYTES = 16;

function keywordTable(gates: ReadonlyMap<string, GateKind>): Uint8Array {
  const keywords: [string, number][] = [
    ['INPUT', ROW_KINDS.INPUT],
    ['OUTPUT', OUTPUT],
  ];
  for (const [word, kind] of gates)
    if (kind !== 'ZERO' && kind !== 'ONE' && kind !== 'LUT') keywords.push([word, ROW_KINDS[kind]]);
  const table = new Uint8Array(KEYWORD_BYTES * (keywords.length + 1));
  keywords.forEach(([word, kind], nth) => {
    const start = KEYWORD_BYTES * nth;
    table.set(
      [...word.toLowerCase()].map((letter) => letter.charCodeAt(0)),
      start,
    );
    new DataView(table.buffer).setInt32(start + KEYWORD_BYTES / 2, kind, true);
  });
  return table;
}

/**
 * Fills an empty netlist from the usual kind of .bench file: ASCII, with only ports and plain gates,
 * one to a line, and no error. For any other it does nothing, and returns false.
 */
export function readPlainBench(
  text: string,
  gates: ReadonlyMap<string, GateKind>,
  netlist: Netlist,
): boolean {
  const { length } = text;
  if (length > MOST_CHARACTERS || exceeds('lines', length)) return false;
  const slots = 2 ** Math.ceil(Math.log2(256 + length / CHARACTERS_PER_NET));
  const space = new Workspace({
    text: (length >> 2) + 4,
    keywords: keywordTable(gates),
    counts: 3,
    ...{ slots, spans: 2 * slots, rowOfNet: slots },
    ...{ kinds: slots, nets: slots, lines: slots, inputStart: slots },
    inputs: (length >> 1) + 1,
    outputs: (length >> 2) + 2,
  });
  const { at } = space;
  const { read, written } = new TextEncoder().encodeInto(text, space.bytes('text', length));
  if (read !== length || written !== length) return false;
  const isPlain = space.passes.scanBench(
    ...[at.text, length, at.keywords, LIMITS.fanIn.most, slots, at.slots, at.spans, at.rowOfNet],
    ...[at.kinds, at.nets, at.lines, at.inputStart, at.inputs, at.outputs, at.counts],
  );
  if (!isPlain) return false;

  const [netCount, rowCount, outputCount] = space.copy('counts', 3);
  if (exceeds('nets', netCount)) return false;
  const spans = space.copy('spans', 2 * netCount);
  const inputStart = space.copy('inputStart', rowCount + 1);
  netlist.fill((net) => text.slice(spans[2 * net], spans[2 * net + 1]), {
    kinds: space.copy('kinds', rowCount),
    nets: space.copy('nets', rowCount),
    lines: space.copy('lines', rowCount),
    inputStart,
    inputs: space.copy('inputs', inputStart[rowCount]),
    rowOfNet: space.copy('rowOfNet', netCount),
  });
  const outputs = space.copy('outputs', 2 * outputCount);
  for (let nth = 0; nth < outputCount; nth++)
    netlist.addOutput(outputs[2 * nth], outputs[2 * nth + 1]);
  return true;
}
