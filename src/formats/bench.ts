import { GATE_KINDS, type GateKind, type Net, Netlist } from '../circuit/netlist.js';
import { InputError } from '../support/errors.js';
import { suggest } from '../support/suggest.js';
import { quote } from '../support/wording.js';
import { normaliseText, splitLines } from './decode.js';
import { readPlainBench } from './plain-bench.js';

const KEYWORDS = new Map<string, GateKind>([
  ...GATE_KINDS.map((kind) => [kind, kind] as const),
  ['BUFF', 'BUF'],
  ['INV', 'NOT'],
  ['NXOR', 'XNOR'],
  ['GND', 'ZERO'],
  ['VSS', 'ZERO'],
  ['VDD', 'ONE'],
  ['VCC', 'ONE'],
]);

/** What `MUX(s, a, b)` passes on when `s` is 1: `a`, as ABC has it, or `b`. */
export const MUX_ORDERS = ['high-first', 'low-first'] as const;
export type MuxOrder = (typeof MUX_ORDERS)[number];
const MUX_TABLES = { 'high-first': 0xd8n, 'low-first': 0xe4n };

/** ABC uses these as operands without defining them. */
const RAILS = [
  ['vdd', 'ONE'],
  ['gnd', 'ZERO'],
] as const;

const NAME = String.raw`[^\s(),=#]+`;
const END = String.raw`\s*(?:;\s*)?(?:#.*)?$`;
const BLANK = /^\s*(?:#.*)?$/s;
const PORT = new RegExp(String.raw`^\s*(\w+)\s*\(\s*(${NAME})\s*\)${END}`, 's');
const GATE = new RegExp(
  String.raw`^\s*(${NAME})\s*=\s*(\w+)(?:\s+(0[xX][\da-fA-F]+))?(?:\s*\(([^()=#]*)\))?${END}`,
  's',
);
const WHOLE_NAME = new RegExp(`^${NAME}$`);

export const isBenchName = (name: string): boolean => WHOLE_NAME.test(name);

/** Reads the ISCAS `.bench` format, with flip-flops, constants and ABC's lookup tables. */
export function parseBench(text: string, name: string, file?: string, mux?: MuxOrder): Netlist {
  const netlist = new Netlist(name, file);
  const plain = normaliseText(text, 'a netlist', file);
  if (!readPlainBench(plain, KEYWORDS, netlist))
    readLines(splitLines(plain, 'a netlist', file), netlist, mux);
  if (netlist.drivers.kinds.length < netlist.netCount) driveRails(netlist);
  return netlist;
}

function readLines(lines: readonly string[], netlist: Netlist, mux?: MuxOrder): void {
  for (let index = 0; index < lines.length; index++) {
    const line = index + 1;
    let statement = lines[index];
    let gate = GATE.exec(statement);
    if (!gate && BLANK.test(statement)) continue;
    if (gate ? gate[4] === undefined : !PORT.test(statement)) {
      const last = lastLineOf(lines, index);
      if (last > index)
        statement = lines
          .slice(index, last + 1)
          .map(contentOf)
          .join(' ');
      [gate, index] = [GATE.exec(statement), last];
    }
    if (gate) addGate(netlist, gate, line, mux);
    else addPort(netlist, statement, line);
  }
}

function driveRails(netlist: Netlist): void {
  for (const [rail, kind] of RAILS) {
    for (const spelt of [rail, rail.toUpperCase()]) {
      const net = netlist.netsByName.get(spelt);
      if (net !== undefined && !netlist.drivers.isDriven(net)) netlist.addGate(net, kind, []);
    }
  }
}

/** A line without its comment, and without the backslash that may join it to the next. */
const contentOf = (line: string): string => line.replace(/#.*/s, '').trimEnd().replace(/\\$/, '');

/** Where a statement that runs on ends. Its own line, if another statement comes first. */
function lastLineOf(lines: readonly string[], first: number): number {
  const start = contentOf(lines[first]).trimEnd();
  if (start.includes(')')) return first;
  let [isOpen, needsKeyword] = [start.includes('('), start.endsWith('=')];
  for (let index = first + 1; index < lines.length; index++) {
    const content = contentOf(lines[index]).trim();
    if (content === '') continue;
    const isOwn = isOpen ? !content.includes('(') : needsKeyword || content.startsWith('(');
    if (!isOwn || content.includes('=')) break;
    if (content.includes(')')) return index;
    [isOpen, needsKeyword] = [isOpen || content.includes('('), false];
  }
  return first;
}

/** ABC writes each flip-flop with four controls, all tied off. It gives them no meaning. */
function addAbcFlipFlop(netlist: Netlist, match: RegExpExecArray, line: number): void {
  const [data, ...controls] = (match[4] ?? '').split(',');
  if (controls.length !== 4 || controls.some((name) => name.trim().toLowerCase() !== 'gnd')) {
    const cause =
      "a DFFRSE is read only as ABC writes it, with 'gnd' for its four controls. Write a DFF, with gates for the controls.";
    throw new InputError(cause, netlist.place(line));
  }
  const net = netlist.net(match[1]);
  netlist.addGate(net, 'DFF', readInputs(netlist, data, line), undefined, line);
}

function addMux(netlist: Netlist, match: RegExpExecArray, line: number, order?: MuxOrder): void {
  const net = netlist.net(match[1]);
  const inputs = readInputs(netlist, match[4] ?? '', line);
  if (inputs.length !== 3)
    throw new InputError('a MUX takes a select and two inputs.', netlist.place(line));
  if (!order) {
    const cause =
      'MUX(s, a, b) is ambiguous. Give --mux high-first if it means s ? a : b, as in ABC, or --mux low-first if it means s ? b : a, as in many logic-locking scripts.';
    throw new InputError(cause, netlist.place(line));
  }
  netlist.addGate(net, 'LUT', inputs, MUX_TABLES[order], line);
}

function addGate(netlist: Netlist, match: RegExpExecArray, line: number, mux?: MuxOrder): void {
  const keyword = match[2];
  const kind = KEYWORDS.get(keyword) ?? KEYWORDS.get(keyword.toUpperCase());
  if (!kind) {
    const plain = match[3] === undefined && keyword.toUpperCase();
    if (plain === 'DFFRSE') return addAbcFlipFlop(netlist, match, line);
    if (plain === 'MUX') return addMux(netlist, match, line, mux);
    const remedy = suggest(keyword, KEYWORDS.keys(), `Use ${GATE_KINDS.join(', ')}.`);
    throw new InputError(`unknown gate ${quote(keyword)}. ${remedy}`, netlist.place(line));
  }
  const table = match[3] === undefined ? undefined : BigInt(match[3]);
  if (table !== undefined && kind !== 'LUT') {
    throw new InputError(`only a LUT takes a truth table, not ${kind}.`, netlist.place(line));
  }
  const net = netlist.net(match[1]);
  netlist.addGate(net, kind, readInputs(netlist, match[4] ?? '', line), table, line);
}

function readInputs(netlist: Netlist, list: string, line: number): Net[] {
  const inputs: Net[] = [];
  if (list.trim() === '') return inputs;
  for (let start = 0; start <= list.length;) {
    const comma = list.indexOf(',', start);
    const end = comma < 0 ? list.length : comma;
    const name = list.slice(start, end).trim();
    let net = netlist.netsByName.get(name);
    if (net === undefined && isBenchName(name)) net = netlist.net(name);
    if (net === undefined) {
      const cause = `cannot read the inputs ${quote(list)}. Put one comma between two names.`;
      throw new InputError(cause, netlist.place(line));
    }
    inputs.push(net);
    start = end + 1;
  }
  return inputs;
}

function addPort(netlist: Netlist, text: string, line: number): void {
  const [, keyword = '', name = ''] = PORT.exec(text) ?? [];
  if (keyword.toUpperCase() === 'INPUT') netlist.addInput(netlist.net(name), line);
  else if (keyword.toUpperCase() === 'OUTPUT') netlist.addOutput(netlist.net(name), line);
  else {
    const remedy = otherFormatRemedy(text) ?? suggest(keyword, ['INPUT', 'OUTPUT'], SYNTAX);
    throw new InputError(`cannot read ${quote(text.trim())}. ${remedy}`, netlist.place(line));
  }
}

const SYNTAX = 'A line is INPUT(a), OUTPUT(y) or y = AND(a, b).';

function otherFormatRemedy(text: string): string | undefined {
  if (/^\s*(\* faultproof patterns|STIL\s)/.test(text))
    return 'This is a pattern file. Name the circuit first.';
  if (!/^\s*(module\s|\/\/|\/\*|`|\.model\s|aag\s|aig\s)/.test(text)) return undefined;
  return 'This is not the .bench format. Give the file the extension of its own: .v, .blif or .aig.';
}
