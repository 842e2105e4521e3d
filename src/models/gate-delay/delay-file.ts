import { type Gate, type Line, NO_PIN, pinOfLine } from '../../../encodings/graph.js';
import { type Design, Part } from '../../circuit/compile.js';
import { LineNames } from '../faults/line-names.js';
import { splitLines } from '../../formats/decode.js';
import { groupBy, indices } from '../../support/arrays.js';
import { InputError, located, type Place } from '../../support/errors.js';
import { suggest } from '../../support/suggest.js';
import { quote, quoteSome } from '../../support/wording.js';
import { type Delays, edge, isLogic, unitDelays } from '../../timing/delays.js';

const VERSION = 1;
/** In the order in which they take effect, wherever they stand in the file. */
const KEYWORDS = ['default', 'type', 'gate', 'wire'];
const [SHORTEST, LONGEST] = [1e-6, 1e6];

interface DelayStatement {
  readonly keyword: string;
  readonly name: string;
  readonly rise: number;
  readonly fall: number;
  readonly place: Place;
}

/** Reads a list of delays (docs/fault-models.md). What it leaves open keeps its unit delay. */
export function parseDelays(
  design: Design,
  text: string,
  file?: string,
  onWarning?: (message: string) => void,
): Delays {
  const delays = unitDelays(design);
  const names = new LineNames(design);
  const gates = Array.from(indices(design.graph.gateCount));
  const gatesOfType = groupByType(design, gates);
  const absent: string[] = [];
  const given = new Map<string, DelayStatement>();

  function linesOf({ keyword, name, place }: DelayStatement): readonly number[] {
    if (keyword === 'default') return gates.filter((gate) => isLogic(design, gate));
    if (keyword === 'type') return gatesOfType.get(name.toUpperCase()) ?? [];
    const line = names.find(name) ?? refuseName(design, names, name, place);
    // The only branch of a net is the same line as its stem, but does not name what drives it.
    const isDriver = names.netNamed(name) !== undefined || names.nameOf(line) === name;
    if (keyword === 'wire' || (isDriver && pinOfLine(design.graph, line) === NO_PIN)) return [line];
    throw new InputError(`${quote(name)} is a branch, and no gate. Write 'wire' for it.`, place);
  }

  const rank = ({ keyword }: DelayStatement): number => KEYWORDS.indexOf(keyword);
  for (const statement of parseStatements(text, file).sort((a, b) => rank(a) - rank(b))) {
    const { keyword, name, rise, fall, place } = statement;
    const key = `${keyword} ${keyword === 'type' ? name.toUpperCase() : name}`;
    const earlier = given.get(key)?.place.line;
    if (earlier) throw new InputError(`line ${earlier} gives these delays too. Keep one.`, place);
    given.set(key, statement);
    const lines = linesOf(statement);
    if (keyword === 'type' && lines.length === 0) absent.push(name);
    for (const line of lines) {
      if (keyword !== 'wire') delays.fill(0, edge(line, 0), edge(line + 1, 0));
      delays[edge(line, 0)] += fall;
      delays[edge(line, 1)] += rise;
    }
  }
  if (absent.length > 0) {
    onWarning?.(located(`the circuit has no gate of the type ${quoteSome(absent)}.`, { file }));
  }
  return delays;
}

function groupByType(
  { parts, netlist, netOfGate }: Design,
  gates: Gate[],
): Map<string | undefined, Gate[]> {
  return groupBy(
    gates.filter((one) => parts[one] === Part.Net),
    (gate) => {
      const net = netOfGate[gate];
      return (netlist.cells.get(net)?.type ?? netlist.driverOf[net]?.kind)?.toUpperCase();
    },
  );
}

function refuseName({ netlist }: Design, names: LineNames, name: string, place: Place): Line {
  const known = [...netlist.netsByName.keys(), ...names.pinNames()];
  const remedy = suggest(name, known, "'faultproof faults' lists the names.");
  throw new InputError(`the circuit has no net, branch or pin ${quote(name)}. ${remedy}`, place);
}

function parseStatements(text: string, file?: string): DelayStatement[] {
  const [heading, ...rows] = splitLines(text, 'a delay file', file)
    .map((row, at) => ({ row: row.replace(/(^|\s)#.*/, '').trim(), place: { file, line: at + 1 } }))
    .filter(({ row }) => row !== '');
  const version = Number(/^faultproof\s+delays\s+(\d+)$/i.exec(heading?.row ?? '')?.[1]);
  if (version !== VERSION) {
    const cause =
      version > VERSION
        ? `version ${version} of this format needs a newer faultproof.`
        : `this is no delay file. Give SDF, or a file whose first line is 'faultproof delays ${VERSION}'.`;
    throw new InputError(cause, heading?.place ?? { file });
  }
  return rows.map(({ row, place }) => parseStatement(row, place));
}

function parseStatement(row: string, place: Place): DelayStatement {
  const [word, ...fields] = row.split(/\s+/);
  const keyword = word.toLowerCase();
  if (!KEYWORDS.includes(keyword)) {
    const remedy = suggest(keyword, KEYWORDS, `Use ${KEYWORDS.join(', ')}.`);
    throw new InputError(`there is no statement ${quote(word)}. ${remedy}`, place);
  }
  const isNamed = keyword !== 'default';
  if (isNamed ? fields.length < 3 : fields.length !== 2) {
    const form = `${keyword}${isNamed ? ' NAME' : ''} RISE FALL`;
    throw new InputError(`cannot read ${quote(row)}. Write '${form}'.`, place);
  }
  const [rise, fall] = fields.slice(-2).map((field) => {
    const delay = Number(field);
    if (delay === 0 || (delay >= SHORTEST && delay <= LONGEST)) return delay;
    const remedy = `Give 0, or a plain number from ${SHORTEST} to ${LONGEST} in a unit that suits.`;
    throw new InputError(`${quote(field)} is no delay. ${remedy}`, place);
  });
  return { keyword, name: fields.slice(0, -2).join(' '), rise, fall, place };
}
