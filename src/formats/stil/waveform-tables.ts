import { InputError } from '../../support/errors.js';
import { quote } from '../../support/wording.js';
import type { StilTokens } from './lexer.js';
import type { SignalDirectory } from './signals.js';

const SECONDS: Record<string, number> = {
  '': 1,
  s: 1,
  ms: 1e-3,
  us: 1e-6,
  ns: 1e-9,
  ps: 1e-12,
  fs: 1e-15,
};

/** The events that drive or compare a level, and then those that expect nothing that is graded. */
const SPELLINGS = {
  D: 'D ForceDown',
  U: 'U ForceUp',
  Z: 'Z ForceOff',
  N: 'N ForceUnknown',
  P: 'P ForcePrior',
  L: 'L l CompareLow CompareLowWindow',
  H: 'H h CompareHigh CompareHighWindow',
  X: 'X x T t V v R G Q M CompareUnknown CompareOff CompareOffWindow CompareValid CompareValidWindow ExpectLow ExpectHigh ExpectOff Marker',
};
const EVENTS = new Map(
  Object.entries(SPELLINGS).flatMap(([event, words]) =>
    words.split(' ').map((word) => [word.toLowerCase(), event] as const),
  ),
);

export type SignalEvents = readonly { readonly time: number; readonly event: string }[];
/** By waveform character followed by signal. One that cannot be read is an error only once it is used. */
export type DeclaredWaveforms = ReadonlyMap<string, SignalEvents | InputError>;

/** The waveform tables of a file, by the name of their `Timing` block. */
export class TimingBlocks {
  private readonly blocks = new Map<string, Map<string, DeclaredWaveforms>>();

  constructor(
    private readonly tokens: StilTokens,
    private readonly signals: SignalDirectory,
  ) {}

  /** The tables that run under that block. Without a name, and with only one block, that is meant. */
  tablesOf(domain: string | undefined): ReadonlyMap<string, DeclaredWaveforms> | undefined {
    const { blocks } = this;
    if (domain === undefined)
      return blocks.size <= 1 ? new Map(...blocks.values()) : blocks.get('');
    const named = blocks.get(domain);
    return named && new Map([...(blocks.get('') ?? []), ...named]);
  }

  read(): void {
    const { tokens, signals } = this;
    const domain = tokens.domain();
    const tables = this.blocks.get(domain) ?? new Map<string, DeclaredWaveforms>();
    this.blocks.set(domain, tables);
    const [outer, groups] = [signals.activeDomains, [] as string[]];
    signals.activeDomains = () => groups;
    tokens.block(() =>
      tokens.statement({
        SignalGroups: () => groups.push(tokens.name()),
        WaveformTable: () => {
          if (tables.has(tokens.token.replaceAll('"', '')))
            tokens.fail(`the waveform table ${quote(tokens.name())} is defined twice. Keep one.`);
          tables.set(tokens.name(), this.table(domain));
        },
      }),
    );
    signals.activeDomains = outer;
  }

  private table(domain: string): DeclaredWaveforms {
    const { tokens } = this;
    const own = new Map<string, SignalEvents | InputError>();
    const inherited: DeclaredWaveforms[] = [];
    const handlers = {
      InheritWaveformTable: () => inherited.push(this.tableAt(this.path(), domain)),
      Waveforms: () => tokens.block(() => this.waveformsOfSignals(own, inherited, domain)),
    };
    tokens.block(() => tokens.statement(handlers, ['Period', 'SubWaveforms']));
    return new Map([...inherited, own].flatMap((table) => [...table]));
  }

  /** Names with dots between them, up to the semicolon. */
  private path(): string[] {
    const names: string[] = [];
    while (this.tokens.token !== ';') {
      const token = this.tokens.take();
      names.push(...(token[0] === '"' ? [token.slice(1, -1)] : token.split('.').filter(Boolean)));
    }
    return names;
  }

  private tableAt(path: readonly string[], domain: string): DeclaredWaveforms {
    const name = path.at(-1) ?? '';
    const domains = path.length > 1 ? [path[0]] : [domain, ''];
    return (
      domains.map((one) => this.blocks.get(one)?.get(name)).find(Boolean) ??
      this.tokens.fail(`there is no waveform table ${quote(path.join('.'))}. Define it first.`)
    );
  }

  private waveformsOfSignals(
    own: Map<string, SignalEvents | InputError>,
    inherited: readonly DeclaredWaveforms[],
    domain: string,
  ): void {
    const { tokens } = this;
    const signals = this.signals.signalsOf(tokens.take());
    const define = (character: string, of: (signal: string) => SignalEvents | InputError): void => {
      for (const signal of signals) own.set(character + signal, of(signal));
    };
    tokens.block(() => {
      const characters = tokens.take();
      if (tokens.accept(':')) return;
      if (tokens.token !== '{')
        tokens.fail(`${quote(characters)} cannot be graded here. Write out each waveform.`);
      const { place } = tokens;
      const steps: string[][] = [];
      tokens.block(() => {
        const word = tokens.take();
        if (tokens.accept(':')) return;
        if (word.toLowerCase() === 'inheritwaveform') return steps.push(['', ...this.path()]);
        const step = [word];
        while (tokens.token !== ';') if (!tokens.accept('/')) step.push(tokens.take());
        return steps.push(step);
      });
      const refusal = (cause: string): InputError => new InputError(cause, place);
      [...characters].forEach((character, at) => {
        if (steps.length !== 1 || steps[0][0] !== '') {
          const waveform = waveformOf(steps, at, characters.length, refusal);
          return define(character, () => waveform);
        }
        const [path, source] = [steps[0].slice(1, -1), steps[0].at(-1) ?? ''];
        const tables = path.length > 0 ? [this.tableAt(path, domain)] : [...inherited, own];
        const key = source[at] ?? source;
        define(
          character,
          (signal) =>
            tables.findLast((table) => table.has(key + signal))?.get(key + signal) ??
            refusal(`there is no waveform ${quote(key)} to inherit. Write it out.`),
        );
      });
    });
  }
}

/** Each step is a time, and then one event for all the characters or one for each. */
function waveformOf(
  steps: readonly string[][],
  at: number,
  count: number,
  refusal: (cause: string) => InputError,
): SignalEvents | InputError {
  const waveform = [];
  for (const [time, ...events] of steps) {
    const [, amount, unit = ''] =
      /^'\s*([\d.]+(?:e[-+]?\d+)?)\s*([munpf]?s)?\s*'$/i.exec(time) ?? [];
    if (Number.isNaN(Number(amount)))
      return refusal(
        `expected a plain time, such as '40ns', but found ${quote(time)}. Write out each waveform.`,
      );
    if (events.length !== 1 && events.length !== count)
      return refusal(`${quote(events.join('/'))} is not one event for each waveform character.`);
    const word = events[at] ?? events[0];
    const event = EVENTS.get(word.toLowerCase());
    if (!event)
      return refusal(`the event ${quote(word)} cannot be graded. Use D, U, Z, N, P, L, H or X.`);
    waveform.push({ time: Number(amount) * SECONDS[unit.toLowerCase()], event });
  }
  return waveform.sort((a, b) => a.time - b.time);
}
