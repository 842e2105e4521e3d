// Reads a .bench file that has only ports and plain gates, one to a line, into a netlist's columns.
// It gives up on anything else, and leaves that and every error to src/formats/bench.ts.
import { AND, byteAt, get, set, XNOR } from './tables';

// As `ROW_KINDS` in netlist-tables.ts.
const INPUT = 10;
const OUTPUT = -1;
const UNKNOWN_WORD = -2;

const LINE_FEED = 10;
const HASH = 35;
const OPENING = 40;
const CLOSING = 41;
const COMMA = 44;
const EQUALS = 61;
/** Of the codes below 64, those that end a name: the blanks, the controls and `#(),=`. */
const ENDS_NAME: u64 = ((0x2000_1309 as u64) << 32) | 0xffff_ffff;
const LOWER_CASE: u64 = ((0x2020_2020 as u64) << 32) | 0x2020_2020;

let text: usize;
let at: i32;
let wordStart: i32;
let wordEnd: i32;
let wordHash: u32;

let slotCount: i32;
/** A hash table of nets, each plus 1. */
let slots: usize;
let netCount: i32;
/** By net: where its name starts, and where it ends. */
let spans: usize;
let rowOfNet: usize;

function skipBlanks(): i32 {
  let code = byteAt(text, at);
  while (code == 32 || code == 9) code = byteAt(text, ++at);
  return code;
}

function accept(code: i32): bool {
  if (skipBlanks() != code) return false;
  at++;
  return true;
}

function takeWord(): bool {
  let code = skipBlanks();
  let end = (wordStart = at);
  let hash: u32 = 0;
  while (code >= 64 || ((ENDS_NAME >> (code as u64)) & 1) == 0) {
    hash = (hash ^ (code as u32)) * 0x9e3779b1;
    code = byteAt(text, ++end);
  }
  wordHash = hash ^ (hash >> 15);
  at = wordEnd = end;
  return end > wordStart;
}

function isWord(net: i32): bool {
  const start = get(spans, 2 * net);
  const length = wordEnd - wordStart;
  if (get(spans, 2 * net + 1) - start != length) return false;
  for (let nth = 0; nth < length; nth++)
    if (byteAt(text, start + nth) != byteAt(text, wordStart + nth)) return false;
  return true;
}

/** The net that the word names, which is made on first mention. -1 if there is no room for it. */
function netOfWord(): i32 {
  let slot = (wordHash as i32) & (slotCount - 1);
  for (; get(slots, slot) > 0; slot = (slot + 1) & (slotCount - 1))
    if (isWord(get(slots, slot) - 1)) return get(slots, slot) - 1;
  if (4 * netCount >= 3 * slotCount) return -1;
  set(spans, 2 * netCount, wordStart);
  set(spans, 2 * netCount + 1, wordEnd);
  set(rowOfNet, netCount, -1);
  set(slots, slot, ++netCount);
  return netCount - 1;
}

/** `keywords` has, for each, eight bytes that spell it in lower case and eight for its kind. */
function kindOfWord(keywords: usize): i32 {
  const length = wordEnd - wordStart;
  if (length >= 8) return UNKNOWN_WORD;
  const mask = ((1 as u64) << ((8 * length) as u64)) - 1;
  const word = (load<u64>(text + (wordStart as usize)) | LOWER_CASE) & mask;
  for (let entry = keywords; load<u64>(entry) != 0; entry += 16)
    if (load<u64>(entry) == word) return load<i32>(entry, 8);
  return UNKNOWN_WORD;
}

/**
 * The text ends in zeros. `outputs` gets a net and a line for each, and `counts` the numbers of nets,
 * rows and outputs.
 */
export function scanBench(
  textAt: usize,
  length: i32,
  keywords: usize,
  mostInputs: i32,
  slotsWanted: i32,
  slotsAt: usize,
  spansAt: usize,
  rowOfNetAt: usize,
  kinds: usize,
  nets: usize,
  lines: usize,
  inputStart: usize,
  inputs: usize,
  outputs: usize,
  counts: usize,
): bool {
  text = textAt;
  slotCount = slotsWanted;
  slots = slotsAt;
  spans = spansAt;
  rowOfNet = rowOfNetAt;
  at = netCount = 0;
  let rowCount = 0;
  let pinCount = 0;
  let outputCount = 0;
  for (let line = 1; at < length; line++, at++) {
    if (takeWord()) {
      const isPort = accept(OPENING);
      let net = isPort ? -1 : netOfWord();
      if (!isPort && !(accept(EQUALS) && takeWord() && accept(OPENING))) return false;
      const kind = kindOfWord(keywords);
      if (kind == UNKNOWN_WORD || isPort != (kind == INPUT || kind == OUTPUT)) return false;
      const most = kind >= AND && kind <= XNOR ? mostInputs : 1;
      let count = 0;
      do {
        const operand = takeWord() ? netOfWord() : -1;
        if (operand < 0 || ++count > most) return false;
        if (isPort) net = operand;
        else set(inputs, pinCount++, operand);
      } while (accept(COMMA));
      if (net < 0 || !accept(CLOSING)) return false;
      if (kind == OUTPUT) {
        set(outputs, 2 * outputCount, net);
        set(outputs, 2 * outputCount++ + 1, line);
      } else {
        if (get(rowOfNet, net) >= 0) return false;
        set(rowOfNet, net, rowCount);
        set(kinds, rowCount, kind);
        set(nets, rowCount, net);
        set(lines, rowCount, line);
        set(inputStart, ++rowCount, pinCount);
      }
    }
    if (skipBlanks() == HASH) while (at < length && byteAt(text, at) != LINE_FEED) at++;
    if (at < length && byteAt(text, at) != LINE_FEED) return false;
  }
  set(counts, 0, netCount);
  set(counts, 1, rowCount);
  set(counts, 2, outputCount);
  return true;
}
