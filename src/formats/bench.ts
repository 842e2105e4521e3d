import { GATE_KINDS, type GateKind, type Net, Netlist } from '../circuit/netlist.js';
import { InputError } from '../support/errors.js';
import { suggest } from '../support/suggest.js';
import { quote } from '../support/wording.js';
import { splitLines } from './decode.js';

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
export function parseBench(text: string, name: string, file?: string): Netlist {
  const netlist = new Netlist(name, file);
  const lines = splitLines(text, 'a netlist', file);
  for (let index = 0; index < lines.length; index++) {
    const gate = GATE.exec(lines[index]);
    if (gate) addGate(netlist, gate, index + 1);
    else if (!BLANK.test(lines[index])) addPort(netlist, lines[index], index + 1);
  }
  return netlist;
}

function addGate(netlist: Netlist, match: RegExpExecArray, line: number): void {
  const keyword = match[2];
  const kind = KEYWORDS.get(keyword) ?? KEYWORDS.get(keyword.toUpperCase());
  if (!kind) {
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
