// Only yargs's parser is used. Its help and its commands take half as long to load as Node does.
import { Parser } from 'yargs/helpers';
import { InputError } from '../support/errors.js';
import { suggest } from '../support/suggest.js';
import { quote } from '../support/wording.js';
import { type Command, COMMANDS, flagsOf, GROUPS, nameOf } from './command-table.js';
import { type Arguments, FLAGS, type FlagSpec, readFlags, spell } from './flags.js';

export type Request =
  | { readonly wants: 'version' }
  | { readonly wants: 'help'; readonly command?: Command; readonly group?: string }
  | { readonly wants: 'run'; readonly command: Command; readonly args: Arguments };

const SPECS = Object.entries(FLAGS) as [keyof typeof FLAGS, FlagSpec][];
const isSwitch = ([, { initial }]: (typeof SPECS)[number]): boolean => typeof initial === 'boolean';
const ALIASES: Record<string, string> = {
  h: 'help',
  ...Object.fromEntries(
    SPECS.flatMap(([name, { alias }]) => (alias ? [[alias, spell(name)]] : [])),
  ),
};

/** By a flag's name: its value, or a list of them if it is repeated. */
type GivenFlags = Record<string, unknown>;

const SWITCHES = ['help', 'version', ...SPECS.filter(isSwitch).map(([name]) => spell(name))];
const SPELLINGS = new Set(SPECS.map(([name]) => spell(name)));

/** yargs takes any value but `true` to turn a switch off. */
function spellSwitch(word: string): string {
  const [, negation, name, value] = /^--(no-)?([^=]+)=(.*)$/s.exec(word) ?? [];
  if (!SWITCHES.includes(name)) return word;
  const isOn = /^(1|true|yes|on)$/i.test(value);
  if (isOn || /^(0|false|no|off)$/i.test(value)) return `--${name}=${isOn !== Boolean(negation)}`;
  throw new InputError(
    `--${negation ?? ''}${name} takes no value, or else 1 or 0, not ${quote(value)}.`,
  );
}

/** yargs takes `-oa.test` for a group of one-letter flags. */
function spellAttachedValue(word: string): string {
  const [, name = ''] = /^-(\w[^=]+)/.exec(word) ?? [];
  if (SPELLINGS.has(name)) throw new InputError(`write --${name} with two dashes.`);
  const flag = name && ALIASES[name[0]];
  return SPELLINGS.has(flag) ? `--${flag}=${word.slice(2)}` : word;
}

function spellOut(words: readonly string[]): string[] {
  const end = words.includes('--') ? words.indexOf('--') : words.length;
  return words.map((word, at) => (at < end ? spellSwitch(spellAttachedValue(word)) : word));
}

function splitWords(words: readonly string[]): { operands: string[]; flags: GivenFlags } {
  const { _: operands, ...flags } = Parser(spellOut(words), {
    alias: ALIASES,
    boolean: SWITCHES,
    string: SPECS.filter((spec) => !isSwitch(spec)).map(([name]) => spell(name)),
    configuration: {
      'camel-case-expansion': false,
      'dot-notation': false,
      'parse-positional-numbers': false,
    },
  });
  return {
    operands: operands.map(String),
    flags: Object.fromEntries(
      Object.entries(flags).filter(([name]) => !Object.hasOwn(ALIASES, name)),
    ),
  };
}

function refuse(cause: string, topic = ''): never {
  throw new InputError(`${cause} See '${`faultproof ${topic}`.trim()} --help'.`);
}

/** The circuit's further files stand between its first and any other operand. */
function nameOperands(command: Command, words: readonly string[]): Record<string, unknown> {
  const names = [...command.usage.matchAll(/<(\w+)>/g)].map(([, name]) => name);
  if (words.length < names.length)
    refuse(`${names[words.length].toUpperCase()} is missing.`, nameOf(command));
  const [circuit, ...more] = words;
  const last = names
    .slice(1)
    .toReversed()
    .map((name) => [name, more.pop()]);
  return { circuit, ...Object.fromEntries(last), more };
}

function argumentsOf(command: Command, operands: readonly string[], flags: GivenFlags): Arguments {
  const names = flagsOf(command);
  const known = names.map(spell);
  const stranger = Object.keys(flags).find((name) => !known.includes(name));
  if (stranger !== undefined) {
    const flag = `--${stranger}`;
    const remedy = suggest(
      flag,
      known.map((name) => `--${name}`),
      '',
    );
    refuse(`${nameOf(command)} has no flag ${quote(flag)}. ${remedy}`.trim(), nameOf(command));
  }
  return readFlags(names, { ...nameOperands(command, operands), ...flags });
}

/** @throws InputError */
export function parseCommandLine(words: readonly string[]): Request {
  const { operands, flags } = splitWords(words);
  const isHelpWord = operands[0] === 'help';
  if (isHelpWord) operands.shift();
  const wantsHelp = isHelpWord || 'help' in flags;
  if ('version' in flags && !wantsHelp) return { wants: 'version' };

  const group = Object.hasOwn(GROUPS, operands[0]) ? operands.shift() : undefined;
  const word = operands.shift();
  const prefix = group ? `${group} ` : '';
  const command = COMMANDS.find((one) => nameOf(one) === `${prefix}${word}`);
  if (wantsHelp) return { wants: 'help', command, group };
  if (command) return { wants: 'run', command, args: argumentsOf(command, operands, flags) };
  if (word === undefined) refuse(`Name a ${prefix}command.`, group);
  const names = COMMANDS.map(nameOf);
  const member = names.find((name) => name.endsWith(` ${word}`));
  const remedy = suggest(member ?? prefix + word, [...names, ...Object.keys(GROUPS)], '');
  return refuse(`there is no command ${quote(prefix + word)}. ${remedy}`.trim(), group);
}
