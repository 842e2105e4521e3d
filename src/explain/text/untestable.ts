import type { Design } from '../../circuit/compile.js';
import type { Reasoning } from '../argument/argument.js';
import { type Detail, type Sentence, sentencesOf, type Vocabulary } from '../argument/sentences.js';
import type { RootCause } from '../causes/root-causes.js';
import type { Remedy } from '../causes/remedy.js';
import { groupBy } from '../../support/arrays.js';
import { allOf, grouped, plural, wrap } from '../../support/wording.js';
import type { Explanation } from '../explanation.js';
import { describeRootCauses, someOf } from './root-causes.js';

type Untestable = Extract<Explanation, { status: 'untestable' }>;

export const REASONS: Record<Untestable['reason'], string> = {
  unexcitable: 'it cannot be excited',
  unobservable: 'it cannot be observed',
  conflicting: 'it cannot be excited and observed at once',
  'false-path': 'it is a false path',
  hazard: 'it has no robust test',
  launch: 'no test can be launched or captured in the chosen way',
  compression: 'the scan compression hides it',
  assumption: 'every test breaks an assumption',
  constraint: 'a held input or a masked output is in the way',
  clock: 'it is in the clock tree',
  unknown: 'a source of X is in the way',
};

/** A long list of needs is cut to its start and its end, which is what to observe. */
const MOST_NEEDS_TOLD = 6;

export function describeNeeds(needs: readonly string[]): string {
  const more = needs.length - MOST_NEEDS_TOLD;
  const told =
    more > 1
      ? [...needs.slice(0, MOST_NEEDS_TOLD - 1), `${more} more such values`, ...needs.slice(-1)]
      : needs;
  return `A test would need ${told.join(', and ')}.`;
}

/** An explanation is put in the fullest style that fits the first of these, or else the second. */
const LINE_LIMITS = [15, 40];
const MOST_GATES_NAMED = 3;

/** These root causes arise inside a cell, so their own sentence is clearer than steps about its pins. */
const INSIDE_CELLS: readonly RootCause['kind'][] = [
  'floating',
  'latch-enable',
  'clock',
  'no-chains',
  'race',
  'loop',
];

interface Style {
  readonly detail: Detail;
  /** Whether sentences run on, with a new paragraph only for each outermost supposition. */
  readonly runsOn: boolean;
}

const STYLES: readonly Style[] = [
  { detail: 'gates', runsOn: false },
  { detail: 'values', runsOn: false },
  { detail: 'values', runsOn: true },
  { detail: 'key values', runsOn: false },
  { detail: 'key values', runsOn: true },
];

const paragraph = (text: string, label = ''): string[] => wrap(label, text.split(' '));

/** Why a fault has no test, and what to do about it. */
export function describeCause(design: Design, cause: Untestable, allGates: boolean): string[] {
  const { fault, reason, needs, rootCauses = [], argument } = cause;
  const words = vocabularyOf(design);
  const opening = [
    `${fault} is untestable: ${REASONS[reason]}.`,
    ...(needs
      ? paragraph(
          ['It is not redundant.', describeNeeds(needs), ...describeRootCauses(rootCauses)].join(
            ' ',
          ),
        )
      : []),
  ];
  // That no path leads to an output adds nothing to the need to observe something else.
  const isNews =
    argument &&
    (allGates ||
      rootCauses.length === 0 ||
      (argument.steps.length > 1 && !rootCauses.some(({ kind }) => INSIDE_CELLS.includes(kind))));
  const remedies = describeRemedies(cause, words);
  const gates = allGates || !argument ? listGates(cause, words) : [];
  const compose = (style: Style): string[] =>
    [opening, isNews ? describeArgument(cause, argument, words, style) : [], gates, remedies]
      .filter(({ length }) => length > 0)
      .flatMap((lines, at) => (at > 0 ? ['', ...lines] : lines));
  if (allGates) return compose(STYLES[0]);
  const texts = STYLES.map(compose);
  const fitting = LINE_LIMITS.map((limit) => texts.find(({ length }) => length <= limit));
  return fitting.find(Boolean) ?? texts[texts.length - 1];
}

function describeArgument(
  { gates }: Untestable,
  { complete, steps }: Reasoning,
  words: Vocabulary,
  { detail, runsOn }: Style,
): string[] {
  const sentences = sentencesOf(steps, words, detail);
  const paragraphs: Sentence[][] = [];
  sentences.forEach((sentence, at) => {
    const before = sentences[at - 1];
    const opensCase = sentence.depth === 1 && sentence.kind === 'suppose';
    if (runsOn && before && !opensCase && !endsArgument(before)) paragraphs.at(-1)?.push(sentence);
    else paragraphs.push([sentence]);
  });
  const digits = String(paragraphs.length).length;
  const lines = paragraphs.flatMap((own, at) => {
    const [{ depth, kind }] = own;
    const indent = runsOn ? '' : '  '.repeat(kind === 'suppose' ? depth - 1 : depth);
    const label = `${String(at + 1).padStart(digits)}. ${indent}`;
    const isNextCase = at > 0 && endsArgument(paragraphs[at - 1].at(-1) as Sentence);
    const text = own.map((sentence) => sentence.text).join(' ');
    return paragraph(isNextCase ? `That leaves the other way to excite it. ${text}` : text, label);
  });
  const proof =
    gates.length > 0
      ? ` The proof takes ${plural(gates.length, 'gate')}, which --all-gates lists.`
      : '';
  return [
    ...(complete
      ? []
      : paragraph(`No short argument was found, but these requirements conflict.${proof}`)),
    ...lines,
    ...(detail === 'key values'
      ? ['Values that only pass a buffer or an inverter are left out; --all-gates shows them.']
      : []),
  ];
}

const endsArgument = ({ depth, kind }: Sentence): boolean =>
  depth === 0 && ['clash', 'cut', 'solver'].includes(kind);

function listGates({ gates, minimal, needs, reason }: Untestable, words: Vocabulary): string[] {
  if (gates.length === 0) return [];
  const set = minimal ? 'A minimal set' : 'A set (perhaps not minimal, for lack of budget)';
  const effect =
    needs || reason === 'false-path'
      ? 'on it stops its edge'
      : 'makes it so, whatever the others compute';
  return [
    `${set} of ${plural(gates.length, 'gate')} ${effect}:`,
    ...gates.map((net) => `  ${words.definitionOf(net)}`),
  ];
}

const SCAN_WITH_FIX = "insert scan with 'faultproof dft scan --fix', which adds a test mode";
const FUNCTIONAL = 'none is known for a scan test, so leave this fault to functional tests';

/** What helps where no single change is known. */
const GENERAL_REMEDIES: Partial<Record<Untestable['reason'], string>> = {
  launch: 'launch it another way, such as --launch enhanced, with inputs free and outputs observed',
  hazard: 'accept a non-robust test, with --sensitize non-robust',
  'false-path': 'none is needed, since no edge can take this path',
  compression: 'test it in the mode that bypasses the compression',
  assumption: 'loosen an --assume, if a tester may break it',
  constraint: 'lift a --constrain or a --mask',
  clock: `insert scan with 'faultproof dft scan', or else leave it to functional tests`,
  unknown: `if 'faultproof info' names an internal clock or reset, a latch or a loop, ${SCAN_WITH_FIX}`,
};

function describeRemedies(
  { reason, rootCauses, remedies }: Untestable,
  words: Vocabulary,
): string[] {
  const isGeneral =
    ['launch', 'assumption', 'compression'].includes(reason) ||
    (remedies.length === 0 && !rootCauses);
  const general = isGeneral ? GENERAL_REMEDIES[reason] : undefined;
  const ways = [
    ...(general ? [general] : []),
    ...remedies.map((changes) =>
      Array.from(groupBy(changes, ({ action }) => action).values(), (alike) =>
        describeChanges(alike, words),
      ).join(', and '),
    ),
  ];
  if (ways.length === 0 && rootCauses) ways.push(FUNCTIONAL);
  return ways.length > 0 ? paragraph(`Remedy: ${ways.join('. Or ')}.`) : [];
}

/** The changes all have one action. */
function describeChanges(changes: readonly Remedy[], words: Vocabulary): string {
  const [change] = changes;
  const names = someOf(changes.flatMap((one) => ('name' in one ? one.name : [])));
  switch (change.action) {
    case 'tie': {
      const gates = [...new Set(change.gates.map(words.gateOf))];
      const named =
        gates.length > MOST_GATES_NAMED
          ? `${grouped(gates.length)} gates`
          : `gate${gates.length > 1 ? 's' : ''} ${allOf(gates)}`;
      const removal = gates.length > 0 ? ` and removes ${named}` : '';
      return `tie ${change.line} to ${change.value}, which changes no output${removal}`;
    }
    case 'observe':
      return `add an observation point on ${names}`;
    case 'force':
      return `add a control point that sets ${names} to ${change.value}`;
    case 'release':
      return `lift the constraint on ${names}`;
    case 'unmask':
      return `stop masking ${names}`;
    case 'model':
      return `give a model of ${names} with --lib, or bypass it in test mode`;
    case 'drive':
      return `make sure that something always drives ${names}`;
    case 'scan':
      return change.fix ? SCAN_WITH_FIX : "insert scan with 'faultproof dft scan'";
  }
}

function vocabularyOf({ netlist }: Design): Vocabulary {
  const { cells, driverOf, names, netsByName } = netlist;
  const numberOf = (net: string): number => netsByName.get(net) ?? -1;
  const kindOf = (net: string): string | undefined => driverOf[numberOf(net)]?.kind;
  const inputs = new Set(netlist.inputs.map((net) => names[net]));
  return {
    gateOf: (net) => cells.get(numberOf(net))?.names?.instance ?? net,
    isInput: (net) => inputs.has(net),
    isBuffer: (net) =>
      ['NOT', 'BUF'].includes(kindOf(net) ?? '') &&
      (cells.get(numberOf(net))?.inputs.length ?? 1) === 1,
    definitionOf(net) {
      const [cell, driver] = [cells.get(numberOf(net)), driverOf[numberOf(net)]];
      const nets = (cell ?? driver)?.inputs ?? [];
      if (nets.some((input) => netlist.inner.has(input))) return `${net} is a three-state bus`;
      const operands = nets.map((input) => names[input]);
      if (cell?.names) {
        const { instance, inputs: pins } = cell.names;
        const wiring = operands.map((input, pin) => `${pins[pin]}: ${input}`).join(', ');
        return `${net} = ${cell.type}(${wiring}) in ${instance}`;
      }
      const table = driver?.table === undefined ? '' : ` 0x${driver.table.toString(16)} `;
      return `${net} = ${cell?.type ?? `${driver?.kind}${table}`}(${operands.join(', ')})`;
    },
  };
}
