import { X } from '../../circuit/vector.js';
import { isPowerName } from '../../design/supplies.js';
import { pinValue } from '../../machine/waveform.js';
import type { Pins, TesterProgram } from '../../protocol/tester/program.js';
import type { Tester } from '../../protocol/tester/tester.js';
import { InputError } from '../../support/errors.js';
import { suggest } from '../../support/suggest.js';
import { plural, quote } from '../../support/wording.js';
import { signalNames } from '../stil/names.js';
import { PatternTokens } from '../tokens.js';
import { plainPath } from './fault-list.js';
import {
  type Chain,
  type PatternEvent,
  playEvents,
  type ProcedureEvent,
  valueOfBit,
} from './tessent-cycles.js';

const TOKEN = /(?:\s+|\/\/.*)*("[^"]*"|[=;,]|[^\s"=;,]+|")?/y;

const SKIPPED_BLOCKS = ['write_control', 'read_control', 'scan_cells'];

export const isTessentPatternFile = (text: string): boolean =>
  /^\s*(ASCII_PATTERN_FILE_VERSION|SETUP)\s*=/im.test(text.slice(0, 100_000));

/** What a file in Tessent's ASCII format does at the pins. `tester` has the chains that were traced. */
export const parseTessentPatterns = (
  pins: Pins,
  tester: Tester | undefined,
  text: string,
  file?: string,
): TesterProgram => new TessentReader(pins, text, file).read(tester);

interface PortList {
  readonly isInput: boolean;
  /** By place in the bus: the input or output. A supply is neither. */
  readonly ports: readonly (number | undefined)[];
}

class TessentReader extends PatternTokens {
  private readonly inputs: readonly string[];
  private readonly outputs: readonly string[];
  private readonly buses = new Map<string, PortList>();
  private readonly chains = new Map<string, Chain>();
  private readonly offStates = new Map<number, number>();
  private readonly procedures = new Map<string, ProcedureEvent[]>();
  private readonly events: PatternEvent[] = [];

  constructor(
    private readonly pins: Pins,
    text: string,
    file?: string,
  ) {
    super(text, TOKEN, file);
    const names = signalNames(pins);
    this.inputs = names.slice(0, pins.inputs.length);
    this.outputs = names.slice(pins.inputs.length);
  }

  read(tester: Tester | undefined): TesterProgram {
    while (this.token !== '') {
      this.statement({
        ascii_pattern_file_version: () => this.skipPast(';'),
        setup: () => this.setup(),
        chain_test: () => this.patterns(),
        scan_test: () => this.patterns(),
      });
    }
    const { pins, offStates, procedures, events } = this;
    return playEvents({
      pins,
      tester,
      offStates,
      procedures,
      events,
      chains: [...this.chains.values()],
    });
  }

  private statement(handlers: Record<string, () => unknown>): void {
    const { place, token } = this;
    const keyword = this.take().toLowerCase();
    if (Object.hasOwn(handlers, keyword)) return void handlers[keyword]();
    if (SKIPPED_BLOCKS.includes(keyword)) return this.skipBlock();
    const cause = /^(test_cycle_width|cycle_test)$/.test(keyword)
      ? "these are FlexTest's cycle-based patterns"
      : `${quote(token)} is not read in Tessent's ASCII patterns`;
    throw new InputError(`${cause}. Have the tool write STIL, and give that.`, place);
  }

  /** Reads from a block's `=` to its `end;`. */
  private block(handlers: Record<string, () => unknown>): void {
    this.expect('=');
    while (this.token.toLowerCase() !== 'end') this.statement(handlers);
    this.take();
    this.expect(';');
  }

  /** A statement such as `off_state = 0;` opens no block, and one such as `scan_chain "c" =` does. */
  private skipBlock(): void {
    this.skipPast('=');
    for (let depth = 1, isNamed = false; depth > 0;) {
      const token = this.take();
      if (token.toLowerCase() === 'end') depth--;
      else if (token === '=' && isNamed) depth++;
      isNamed = token.startsWith('"');
    }
    this.expect(';');
  }

  private string(): string {
    if (!/^".*"$/s.test(this.token)) this.unexpected('a name or bits in quotation marks');
    return this.take().slice(1, -1);
  }

  private setup(): void {
    const procedure = (): void => this.declareProcedure();
    const group = (): void => {
      this.string();
      this.block({ scan_chain: () => this.declareChain(), procedure });
    };
    const clock = (): void => this.declareClock();
    this.block({ declare: () => this.declareBus(), scan_group: group, clock, procedure });
  }

  /** Reads each statement of a block by its keyword, and skips those that have no handler. */
  private lenientBlock(handlers: Record<string, () => unknown>): void {
    this.expect('=');
    for (let keyword; (keyword = this.take().toLowerCase()) !== 'end'; this.skipPast(';'))
      if (Object.hasOwn(handlers, keyword)) handlers[keyword]();
    this.expect(';');
  }

  private declareClock(): void {
    const clock = this.port(this.inputs, 'input');
    this.lenientBlock({
      off_state: () => {
        this.expect('=');
        if (!/^[01]$/.test(this.token)) this.unexpected('0 or 1');
        if (clock !== undefined) this.offStates.set(clock, Number(this.token));
      },
    });
  }

  private declareProcedure(): void {
    this.take();
    const events: ProcedureEvent[] = [];
    this.procedures.set(this.string(), events);
    const ofChains = (kind: 'scan in' | 'scan out') => (): void => {
      if (this.token.startsWith('"')) this.take();
      events.push({ kind, time: this.time() });
    };
    this.lenientBlock({
      force_sci: ofChains('scan in'),
      measure_sco: ofChains('scan out'),
      force: () => {
        const input = this.port(this.inputs, 'input');
        if (!/^[01xz]$/i.test(this.token)) this.unexpected('0, 1, X or Z');
        const [value, time] = [valueOfBit(this.take()), this.time()];
        if (input !== undefined) events.push({ kind: 'force', input, value, time });
      },
      apply: () => {
        const [name, count, time] = [this.string(), this.time(), this.time()];
        events.push({ kind: 'apply', name, count, time });
      },
    });
  }

  private port(names: readonly string[], kind: string): number | undefined {
    const { place } = this;
    const name = plainPath(this.string());
    if (names.includes(name)) return names.indexOf(name);
    if (isPowerName(name)) return undefined;
    const remedy = suggest(name, names, 'Are these patterns for another circuit?');
    const design = quote(this.pins.cellNetlist.name);
    throw new InputError(`${design} has no ${kind} ${quote(name)}. ${remedy}`, place);
  }

  private declareBus(): void {
    if (!/^(in|out)put$/i.test(this.token)) this.unexpected("'input' or 'output'");
    const kind = this.take().toLowerCase();
    const isInput = kind === 'input';
    this.take();
    const name = this.string();
    this.expect('=');
    const ports = this.list(() => this.port(isInput ? this.inputs : this.outputs, kind));
    this.expect(';');
    this.buses.set(name, { isInput, ports });
  }

  private declareChain(): void {
    const { place } = this;
    const name = this.string();
    const said: Record<string, unknown> = {};
    const field = (key: string, value: () => unknown) => (): void => {
      this.expect('=');
      said[key] = value();
      this.expect(';');
    };
    this.block({
      scan_in: field('input', () => this.port(this.inputs, 'input')),
      scan_out: field('output', () => this.port(this.outputs, 'output')),
      length: field('length', () => Number(this.take())),
    });
    const { input, output, length } = said as Partial<Chain>;
    if (input === undefined || output === undefined || !length || !Number.isInteger(length))
      throw new InputError(
        `the chain ${quote(name)} needs a scan_in, a scan_out and a length.`,
        place,
      );
    this.chains.set(name, { name, input, output, length, place });
  }

  private patterns(): void {
    this.block({
      pattern: () => this.skipPast(';'),
      force: () => this.force(),
      measure: () => this.measure(),
      pulse: () => this.pulse(),
      apply: () => this.apply(),
    });
  }

  /** Long strings go on after a backslash. */
  private bits(least: number, most = least): string {
    const { place } = this;
    const bits = this.string().replace(/[\\\s]/g, '');
    const stranger = /[^01xz]/i.exec(bits)?.[0];
    if (stranger) throw new InputError(`${quote(stranger)} is no bit. Use 0, 1, X or Z.`, place);
    if (bits.length < least || bits.length > most)
      throw new InputError(`expected ${plural(least, 'bit')}, but found ${bits.length}.`, place);
    return bits;
  }

  /** Reads the rest of a `force` or a `measure`, as a bit for each port. */
  private busValues(isInput: boolean): [port: number, value: number][] {
    const name = this.string();
    const bus = this.buses.get(name);
    if (bus?.isInput !== isInput)
      this.fail(`the set-up declares no ${isInput ? 'input' : 'output'} bus ${quote(name)}.`);
    const bits = this.bits(bus.ports.length);
    this.time();
    this.expect(';');
    return bus.ports.flatMap((port, at) =>
      port === undefined ? [] : [[port, valueOfBit(bits[at])]],
    );
  }

  private time(): number {
    if (!/^\d+$/.test(this.token)) this.unexpected('a time');
    return Number(this.take());
  }

  private force(): void {
    const { place } = this;
    this.events.push({ kind: 'force', levels: this.busValues(true), place });
  }

  /** A `Z` is not compared. */
  private measure(): void {
    const { place } = this;
    const known = this.busValues(false).filter(([, value]) => value < X);
    const compares = known.map(([output, value]) => pinValue(output, value));
    this.events.push({ kind: 'measure', compares, place });
  }

  private pulse(): void {
    const { place } = this;
    const [input, time] = [this.port(this.inputs, 'input'), this.time()];
    this.expect(';');
    if (input !== undefined) this.events.push({ kind: 'pulse', input, time, place });
  }

  private apply(): void {
    const { place } = this;
    const name = this.string();
    const [, direction] = /(?<!skew)_((?:un)?load)$/i.exec(name) ?? [];
    if (!direction) {
      this.skipPast(';');
      if (this.procedures.has(name)) this.events.push({ kind: 'procedure', name, place });
      else if (!/^test_(setup|end)$/i.test(name)) {
        const remedy = 'Define it in the SETUP, or have the tool write STIL.';
        throw new InputError(`the procedure ${quote(name)} is not played. ${remedy}`, place);
      }
      return;
    }
    this.time();
    const data = new Map<Chain, string>();
    const longest = Math.max(...Array.from(this.chains.values(), ({ length }) => length));
    const chainData = (): void => {
      const key = this.string();
      const chain = this.chains.get(key) ?? this.fail(`the set-up has no chain ${quote(key)}.`);
      this.expect('=');
      data.set(chain, this.bits(chain.length, longest));
      this.expect(';');
    };
    this.block({ chain: chainData });
    const kind = direction.toLowerCase() === 'load' ? 'load' : 'unload';
    this.events.push({ kind, name, data, place });
  }
}
