import { checkOptions, OPTION_SPECS } from '../api/options.js';
import { InputError } from '../support/errors.js';
import { initialValue } from '../support/option-spec.js';
import { grouped } from '../support/wording.js';
import { type Command, COMMANDS, flagsOf, GROUPS, nameOf, OPERANDS } from './command-table.js';
import { FLAG_GROUPS, type GroupedFlag } from './flag-groups.js';
import { type FlagName, FLAGS, type FlagSpec, spell } from './flags.js';

const WIDEST = 100;
const NARROWEST = 60;

/** A term, and the paragraphs that explain it. */
type HelpRow = readonly [term: string, ...paragraphs: string[]];

function wrap(text: string, width: number): string[] {
  const lines: string[] = [];
  for (const word of text.split(' ')) {
    const last = lines.at(-1);
    if (last !== undefined && last.length + word.length < width)
      lines[lines.length - 1] = `${last} ${word}`;
    else lines.push(word);
  }
  return lines;
}

/** Titled lists, whose explanations all start in one column. */
function layOut(sections: Record<string, readonly HelpRow[]>, columns = WIDEST): string[] {
  const rows = Object.values(sections).flat();
  const indent = 4 + Math.max(...rows.map(([term]) => term.length));
  const width = Math.max(NARROWEST, Math.min(WIDEST, columns)) - indent;
  const linesOf = ([term, ...paragraphs]: HelpRow): string[] =>
    paragraphs
      .flatMap((text) => wrap(text, width))
      .map((line, at) => (at === 0 ? `  ${term}` : '').padEnd(indent) + line);
  return Object.entries(sections).flatMap(([title, own]) =>
    own.length === 0 ? [] : ['', `${title}:`, ...own.flatMap(linesOf)],
  );
}

/** The values that the command takes, with some fault model or kind of scan that it also takes. */
export function choicesOf(command: Command, name: FlagName): readonly string[] {
  const { entry = command.usualEntry, flags } = command;
  const { choices = [] }: FlagSpec = FLAGS[name];
  if (!entry || !(name in OPTION_SPECS)) return choices;
  const settings = [
    ...FLAGS.model.choices.map((model) => ({ model })),
    ...(flags.includes('delays') ? [{ model: 'gate-delay', delays: 'FILE' }] : []),
    ...(flags.includes('scanned') ? [{ scan: 'none' }] : []),
  ];
  function isAccepted(options: object): boolean {
    try {
      if (entry) checkOptions(entry, options);
      return true;
    } catch (error) {
      if (error instanceof InputError) return false;
      throw error;
    }
  }
  return choices.filter((choice) => settings.some((one) => isAccepted({ ...one, [name]: choice })));
}

/** A flag as it is typed, what it does, and its values or its default. */
export function describeFlag(name: GroupedFlag, command?: Command): HelpRow {
  const spec: FlagSpec = FLAGS[name];
  const initial = initialValue(spec);
  const words: Record<string, string> = Object.assign({}, ...Object.values(FLAG_GROUPS));
  const [word, help] = (name === 'output' && command?.output) || [words[name], spec.help];
  const flag = `--${initial === true ? 'no-' : ''}${spell(name)} ${word}`.trim();
  const term = spec.alias ? `-${spec.alias}, ${flag}` : flag;
  const sentence = `${help}.${spec.repeatable ? ' May be repeated.' : ''}`;
  const choices = (command ? choicesOf(command, name) : (spec.choices ?? [])).map((choice) =>
    choice === initial ? `${choice} (default)` : choice,
  );
  if (choices.length > 0) return [term, sentence, `Values: ${choices.join(', ')}.`];
  if (typeof initial === 'string') return [term, `${sentence} Default: ${initial}.`];
  if (typeof initial !== 'number' || initial === Infinity) return [term, sentence];
  return [term, `${sentence} Default: ${Number.isInteger(initial) ? grouped(initial) : initial}.`];
}

const usageOf = ({ usage }: Command): string =>
  usage.replace(/<(\w+)>|\[\w+]/g, (whole, name = whole) => name.toUpperCase());

export function commandHelp(command: Command, columns?: number): string[] {
  const taken: readonly GroupedFlag[] = flagsOf(command);
  const operands = [...command.usage.matchAll(/[<[](\w+)/g)].map(([, name]): HelpRow => [
    name.toUpperCase(),
    `${OPERANDS[name]}.`,
  ]);
  const groups = Object.entries(FLAG_GROUPS).map(([title, words]) => {
    const names = (Object.keys(words) as GroupedFlag[]).filter((name) => taken.includes(name));
    return [title, names.map((name) => describeFlag(name, command))];
  });
  return [
    `Usage: faultproof ${usageOf(command)} [FLAGS]`,
    '',
    `${command.summary}.`,
    ...layOut({ Arguments: operands, ...Object.fromEntries(groups) }, columns),
    '',
    'Examples:',
    // A command is never wrapped, so that it can be pasted.
    ...command.examples.flatMap(([words, purpose]) => [`  # ${purpose}`, `  faultproof ${words}`]),
  ];
}

/** Lists all commands, or those of one group such as `dft`. */
export function overview(group?: string, columns?: number): string[] {
  const commands = COMMANDS.filter((one) => !group || nameOf(one).startsWith(`${group} `));
  const prefix = `faultproof ${group ? `${group} ` : ''}COMMAND`;
  const sections: Record<string, HelpRow[]> = {
    Commands: commands.map((command) => [nameOf(command), `${command.summary}.`]),
    Flags: [
      ['-h, --help', `Show the help. '${prefix} --help' has flags and examples.`],
      ['--version', 'Show the version.'],
    ],
  };
  return [
    `Usage: ${prefix} CIRCUIT [FLAGS]`,
    '',
    group ? `${GROUPS[group]}.` : 'Every fault gets a test or a proof that it has none.',
    ...layOut(sections, columns),
  ];
}
