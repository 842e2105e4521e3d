import { isPowerName } from '../../design/supplies.js';
import type { Pattern } from '../../protocol/pattern/pattern.js';
import type { ScanChain } from '../../protocol/recognise/scan-chains.js';
import type { Tester } from '../../protocol/tester/tester.js';
import { InputError, type Place } from '../../support/errors.js';
import { suggest } from '../../support/suggest.js';
import { plural, quote } from '../../support/wording.js';
import { PatternFinder } from '../stil/chip.js';
import { signalNames } from '../stil/names.js';
import type { PinCycle } from '../stil/pins.js';
import { PatternTokens } from '../tokens.js';
import { plainPath } from './fault-list.js';

const TOKEN = /(?:\s+|\/\/.*)*("[^"]*"|[=;,]|[^\s"=;,]+|")?/y;

/** What the set-up says of timing and procedures is not needed, since the design's own chains shift. */
const SKIPPED_BLOCKS = ['clock', 'write_control', 'read_control', 'procedure', 'scan_cells'];

export const isTessentPatternFile = (text: string): boolean =>
  /^\s*(ASCII_PATTERN_FILE_VERSION|SETUP)\s*=/im.test(text.slice(0, 100_000));

/** Plays a file in Tessent's ASCII format against the design's own chains, as `parseStil` does. */
export const parseTessentPatterns = (tester: Tester, text: string, file?: string): Pattern[] =>
  new TessentReader(tester, text, file).read();

interface PortList {
  readonly isInput: boolean;
  /** By place in the bus: the input or output. A supply is neither. */
  readonly ports: readonly (number | undefined)[];
}

interface OpenCycle extends PinCycle {
  readonly pulses: Set<number>;
  readonly early: Map<number, string>;
  readonly late: Map<number, string>;
  pulseTime?: string;
}

class TessentReader extends PatternTokens {
  private readonly inputs: readonly string[];
  private readonly outputs: readonly string[];
  private readonly chip: PatternFinder;
  private readonly buses = new Map<string, PortList>();
  private readonly chains = new Map<string, ScanChain>();
  private levels: string[];
  private cycle: OpenCycle | undefined;

  constructor(
    private readonly tester: Tester,
    text: string,
    file?: string,
  ) {
    super(text, TOKEN, file);
    const names = signalNames(tester);
    this.inputs = names.slice(0, tester.inputs.length);
    this.outputs = names.slice(tester.inputs.length);
    this.levels = this.inputs.map(() => 'x');
    this.chip = new PatternFinder(tester, this.inputs, this.outputs);
  }

  read(): Pattern[] {
    while (this.token !== '') {
      this.statement({
        ascii_pattern_file_version: () => this.skipPast(';'),
        setup: () => this.setup(),
        chain_test: () => this.events(),
        scan_test: () => this.events(),
      });
    }
    return this.chip.finish();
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
    const group = (): void => {
      this.string();
      this.block({ scan_chain: () => this.declareChain() });
    };
    this.block({ declare: () => this.declareBus(), scan_group: group });
  }

  private port(names: readonly string[], kind: string): number | undefined {
    const { place } = this;
    const name = plainPath(this.string());
    if (names.includes(name)) return names.indexOf(name);
    if (isPowerName(name)) return undefined;
    const remedy = suggest(name, names, 'Are these patterns for another circuit?');
    const design = quote(this.tester.cellNetlist.name);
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
    const chain = this.tester.chains.find(
      ({ input, output, cells }) =>
        input === said.input && output === said.output && cells.length === said.length,
    );
    if (!chain) {
      const remedy = "'faultproof info' lists the chains that were traced.";
      throw new InputError(`the design has no chain like ${quote(name)}. ${remedy}`, place);
    }
    this.chains.set(name, chain);
  }

  private events(): void {
    const pattern = (): void => {
      this.endCycle();
      this.skipPast(';');
    };
    this.block({
      pattern,
      force: () => this.force(),
      measure: () => this.measure(),
      pulse: () => this.pulse(),
      apply: () => this.apply(),
    });
    this.endCycle();
  }

  /** Long strings go on after a backslash. A `Z` drives nothing, and is not compared. */
  private bits(least: number, most = least): string {
    const { place } = this;
    const bits = this.string().replace(/[\\\s]/g, '');
    const stranger = /[^01xz]/i.exec(bits)?.[0];
    if (stranger) throw new InputError(`${quote(stranger)} is no bit. Use 0, 1, X or Z.`, place);
    if (bits.length < least || bits.length > most)
      throw new InputError(`expected ${plural(least, 'bit')}, but found ${bits.length}.`, place);
    return bits.replace(/[XZz]/g, 'x');
  }

  /** Reads the rest of a `force` or a `measure`, as a bit for each port. */
  private busValues(isInput: boolean): [port: number, bit: string][] {
    const name = this.string();
    const bus = this.buses.get(name);
    if (bus?.isInput !== isInput)
      this.fail(`the set-up declares no ${isInput ? 'input' : 'output'} bus ${quote(name)}.`);
    const bits = this.bits(bus.ports.length);
    this.time();
    this.expect(';');
    return bus.ports.flatMap((port, at) => (port === undefined ? [] : [[port, bits[at]]]));
  }

  private time(): string {
    if (!/^\d+$/.test(this.token)) this.unexpected('a time');
    return this.take();
  }

  private force(): void {
    const { place } = this;
    this.endCycle();
    this.levels = [...this.levels];
    for (const [input, bit] of this.busValues(true)) this.levels[input] = bit;
    this.openCycle(place);
  }

  private measure(): void {
    const { pulses, early, late } = this.openCycle();
    for (const [output, bit] of this.busValues(false))
      if (bit !== 'x') (pulses.size > 0 ? late : early).set(output, bit);
  }

  private pulse(): void {
    const { place } = this;
    const input = this.port(this.inputs, 'input');
    const time = this.time();
    this.expect(';');
    if ((this.cycle?.pulseTime ?? time) !== time) this.endCycle();
    const cycle = this.openCycle(place);
    cycle.pulseTime = time;
    if (input !== undefined) cycle.pulses.add(input);
  }

  private openCycle(place = this.place): OpenCycle {
    const { levels } = this;
    return (this.cycle ??= { levels, pulses: new Set(), early: new Map(), late: new Map(), place });
  }

  private endCycle(): void {
    if (this.cycle) this.chip.apply(this.cycle, false);
    this.cycle = undefined;
  }

  private apply(): void {
    const { place } = this;
    const procedure = this.string();
    if (/^test_(setup|end)$/i.test(procedure)) return this.skipPast(';');
    const [, kind] = /(?<!skew)_((?:un)?load)$/i.exec(procedure) ?? [];
    if (!kind) {
      const remedy = 'Only loads and unloads are. Have the tool write STIL, and give that.';
      throw new InputError(`the procedure ${quote(procedure)} is not played. ${remedy}`, place);
    }
    this.time();
    const data = new Map<ScanChain, string>();
    const chainData = (): void => {
      const name = this.string();
      const chain = this.chains.get(name) ?? this.fail(`the set-up has no chain ${quote(name)}.`);
      this.expect('=');
      data.set(chain, this.bits(chain.cells.length, this.tester.length));
      this.expect(';');
    };
    this.block({ chain: chainData });
    if (data.size < this.tester.chains.length)
      throw new InputError(
        "this leaves out some of the design's chains, which shift together.",
        place,
      );
    this.endCycle();
    this.shift(data, kind.length > 'load'.length, place);
  }

  /** The leftmost bit is shifted first. Short data is padded before in a load, and after in an unload. */
  private shift(data: ReadonlyMap<ScanChain, string>, isUnload: boolean, place: Place): void {
    const { length, shifting, shiftClocks, enables } = this.tester;
    const levels = [...shifting];
    for (const [input, value] of enables) levels[input] = String(value);
    const pulses = new Set(shiftClocks.keys());
    for (let step = 0; step < length; step++) {
      const early = new Map<number, string>();
      for (const [{ input, output }, bits] of data) {
        const bit = bits[isUnload ? step : step - length + bits.length] ?? 'x';
        levels[input] = isUnload ? 'x' : bit;
        if (isUnload && bit !== 'x') early.set(output, bit);
      }
      this.chip.apply({ levels, pulses, early, late: new Map(), place }, true);
    }
  }
}
