import { InputError } from '../../support/errors.js';
import { quote } from '../../support/wording.js';
import { type BurstItem, Bursts } from './bursts.js';
import { StilTokens } from './lexer.js';
import { SignalDirectory } from './signals.js';
import { type Statement, StatementParser } from './statements.js';
import { TimingBlocks, type DeclaredWaveforms } from './waveform-tables.js';

/** These describe levels, variables and other tools. */
const HARMLESS = [
  ...['Header', 'UserFunctions', 'Spec', 'Selector', 'Variables'],
  ...['DCLevels', 'DCSets', 'DCSequence', 'Environment'],
];

type Bodies = Map<string, readonly Statement[]>;

/** A pattern as a burst runs it. */
export interface ScheduledPattern {
  readonly statements: readonly Statement[];
  bodyOf(kind: 'call' | 'macro', name: string): readonly Statement[] | undefined;
}

export interface Stil {
  /** The signals that are pins of the design. */
  readonly signals: ReadonlySet<string>;
  readonly joins: SignalDirectory['joins'];
  /** Those of the timing that runs. */
  readonly tables: ReadonlyMap<string, DeclaredWaveforms>;
  readonly pattern: readonly ScheduledPattern[];
  /** The procedures and the macros, by the name of their block. */
  readonly routines: Readonly<Record<'call' | 'macro', ReadonlyMap<string, Bodies>>>;
}

export function parseStilSyntax(
  text: string,
  file: string | undefined,
  readChains = (tokens: StilTokens): void => tokens.skipStatement(),
): Stil {
  const tokens = new StilTokens(text, file);
  const signals = new SignalDirectory(tokens);
  const [timing, bursts] = [new TimingBlocks(tokens, signals), new Bursts(tokens)];
  const parser = new StatementParser(tokens, signals);
  const patterns: Bodies = new Map();
  const routines = { call: new Map<string, Bodies>(), macro: new Map<string, Bodies>() };

  function define(bodies: Bodies, what: string, name: string): void {
    if (bodies.has(name)) tokens.fail(`the ${what} ${quote(name)} is defined twice. Keep one.`);
    bodies.set(name, parser.statements());
  }

  /** A group means what it does in the bursts that run this text. */
  function useGroupsOf(isUser: (item: BurstItem) => boolean): void {
    let domains: string[] | undefined;
    const domainsOf = ({ groups }: BurstItem): string[] => (groups.length > 0 ? groups : ['']);
    signals.activeDomains = () =>
      (domains ??= [...new Set((bursts.schedule() ?? []).filter(isUser).flatMap(domainsOf))]);
  }

  function readRoutines(kind: 'call' | 'macro'): void {
    const domain = tokens.domain();
    const bodies = routines[kind].get(domain) ?? new Map();
    routines[kind].set(domain, bodies);
    useGroupsOf((item) => domain === '' || domainsFor(kind, item).includes(domain));
    tokens.block(() => define(bodies, kind === 'call' ? 'procedure' : 'macro', tokens.name()));
  }

  const handlers = {
    Signals: () => signals.readSignals(),
    SignalGroups: () => signals.readGroups(),
    ScanStructures: () => readChains(tokens),
    Timing: () => timing.read(),
    PatternBurst: () => bursts.readBurst(),
    PatternExec: () => bursts.readExec(),
    Procedures: () => readRoutines('call'),
    MacroDefs: () => readRoutines('macro'),
    Pattern: () => {
      const name = tokens.domain();
      useGroupsOf((item) => item.name === name);
      define(patterns, 'pattern', name);
    },
  };
  if (tokens.token.toUpperCase() !== 'STIL') tokens.unexpected("'STIL'");
  tokens.skipStatement();
  while (tokens.token !== '') if (!tokens.accept(';')) tokens.statement(handlers, HARMLESS);

  const exec = bursts.exec();
  const tables = timing.tablesOf(exec?.timing);
  if (!tables) {
    const cause = exec?.timing
      ? `there is no Timing ${quote(exec.timing)}`
      : 'several Timing blocks could be meant';
    throw new InputError(`${cause}. Name one in the PatternExec.`, exec?.place ?? { file });
  }
  const blank = { groups: [], procedures: [], macros: [], place: { file } };
  const schedule = bursts.schedule() ?? [...patterns.keys()].map((name) => ({ ...blank, name }));
  const pattern = schedule.map((item): ScheduledPattern => {
    const bodyOf: ScheduledPattern['bodyOf'] = (kind, name) => {
      // Where the burst names no block, the file's only one is meant.
      const sole = routines[kind].size === 1 ? [...routines[kind].keys()] : [];
      const domains = [...domainsFor(kind, item), '', ...sole];
      return domains.map((domain) => routines[kind].get(domain)?.get(name)).find(Boolean);
    };
    return { statements: partToRun(item, patterns), bodyOf };
  });
  return { signals: signals.pins, joins: signals.joins, tables, pattern, routines };
}

const domainsFor = (kind: 'call' | 'macro', item: BurstItem): string[] =>
  kind === 'call' ? item.procedures : item.macros;

/** From the label `start` to the statement that has the label `stop`. */
function partToRun(
  { name, start, stop, place }: BurstItem,
  patterns: Bodies,
): readonly Statement[] {
  const statements = patterns.get(name);
  if (!statements)
    throw new InputError(
      `there is no pattern ${quote(name)}. Add it, or take it off the list.`,
      place,
    );
  if (start === undefined && stop === undefined) return statements;
  const indexOf = (label: string): number => {
    const index = statements.findIndex((one) => one.kind === 'label' && one.name === label);
    if (index >= 0) return index;
    const cause = `the pattern ${quote(name)} has no label ${quote(label)} outside its loops. Add it.`;
    throw new InputError(cause, place);
  };
  const last = stop === undefined ? Infinity : indexOf(stop);
  const end = statements.findIndex(({ kind }, at) => at > last && kind !== 'label');
  return statements.slice(start === undefined ? 0 : indexOf(start), end < 0 ? undefined : end + 1);
}
