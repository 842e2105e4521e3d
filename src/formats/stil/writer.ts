import { chainTests } from '../../protocol/tester/chain-test.js';
import type { Test } from '../../protocol/pattern/pattern.js';
import {
  type AppliedCycle,
  type CompressedTests,
  type Serial,
  serialiseAll,
} from '../../protocol/tester/serial.js';
import type { Tester } from '../../protocol/tester/tester.js';
import { signalNames, stilNames } from './names.js';
import { TABLES, waveformTables } from './timing.js';

const CHARACTERS_PER_LINE = 1000;

const quoted = (name: string): string => `"${name}"`;
const forced = (bits: string): string => bits.replaceAll('x', 'N').replaceAll('z', 'X');
/** By ASCII code: what is compared for that bit. */
const COMPARED = new Uint8Array(128).map(
  (_, code) => 'LHX'['01x'.indexOf(String.fromCharCode(code))]?.charCodeAt(0) ?? code,
);
const decoder = new TextDecoder();

/** An unload has thousands of bits, on which `replaceAll` is ten times slower. */
function expected(bits: string): string {
  const codes = new Uint8Array(bits.length);
  for (let at = 0; at < codes.length; at++) codes[at] = COMPARED[bits.charCodeAt(at)];
  return decoder.decode(codes);
}

/** STIL limits a token's length, and lets data run over several. */
function wrapped(data: string): string {
  let lines = data.slice(0, CHARACTERS_PER_LINE);
  for (let at = CHARACTERS_PER_LINE; at < data.length; at += CHARACTERS_PER_LINE)
    lines += `\n${data.slice(at, at + CHARACTERS_PER_LINE)}`;
  return lines;
}

/**
 * IEEE 1450. In each cycle the inputs change, then the outputs are compared, then clocks pulse.
 * Groups, procedures and labels have the names that TetraMAX gives them, which other readers rely on.
 */
export function* stilLines(
  tester: Tester,
  patterns: readonly Test[],
  compressed?: CompressedTests,
): Generator<string> {
  const file = new StilFile(tester);
  const serials = serialiseAll(tester, patterns);
  const earlier = compressed && new StilFile(compressed.tester, '_compressed');
  yield* file.head(earlier);
  yield* [
    '',
    'PatternBurst "_burst_" { PatList { "_pattern_"; } }',
    'PatternExec { PatternBurst "_burst_"; }',
  ];
  yield* file.procedures(earlier);
  yield* ['', 'MacroDefs {', ...(earlier?.testSetup() ?? []), ...file.testSetup(), '}'];
  yield* ['', 'Pattern "_pattern_" {'];
  if (earlier) yield* earlier.patterns(serialiseAll(compressed.tester, compressed.patterns), 0);
  yield* file.patterns(serials, compressed?.patterns.length ?? 0);
  yield '}';
}

const time = (nanoseconds: number): string => `'${Number(nanoseconds.toFixed(3))}ns'`;

export class StilFile {
  readonly inputs: string[];
  private readonly outputs: string[];
  /** A two-way pin is driven and compared in its place among the inputs. */
  private readonly twoWayOutputs: ReadonlySet<number>;
  private readonly groups: Record<
    'pi' | 'po' | 'si' | 'so' | 'data',
    { name: string; members: string[] }
  >;

  /** `suffix` sets the groups, procedure, macro and labels of this mode apart from another's. */
  constructor(
    private readonly tester: Tester,
    private readonly suffix = '',
  ) {
    const names = signalNames(tester);
    this.inputs = names.slice(0, tester.inputs.length).map(quoted);
    this.outputs = names.slice(tester.inputs.length).map(quoted);
    this.twoWayOutputs = new Set(tester.twoWay.values());
    const group = (wanted: string, members: string[]): { name: string; members: string[] } =>
      names.includes(wanted) ? group(`${wanted}_`, members) : { name: quoted(wanted), members };
    this.groups = {
      pi: group('_pi', this.inputs),
      po: group(
        '_po',
        this.outputs.filter((_, output) => !this.twoWayOutputs.has(output)),
      ),
      data: group(
        '_in',
        this.inputs.filter((_, input) => !this.isClock(input) && !tester.twoWay.has(input)),
      ),
      si: group(
        `_si${suffix}`,
        tester.scanIns.map((input) => this.inputs[input]),
      ),
      so: group(
        `_so${suffix}`,
        tester.scanOuts.map((output) => this.outputs[output]),
      ),
    };
  }

  /** All that comes before the bursts and procedures. */
  *head(otherMode?: StilFile): Generator<string> {
    const { cellNetlist, chains } = this.tester;
    const title = quoted(stilNames([cellNetlist.name])[0]);
    yield* ['STIL 1.0;', '', 'Header {', `  Title ${title};`, '  Source "faultproof";', '}'];
    yield* this.signals(otherMode);
    yield* this.timing();
    if (chains.length > 0) yield* this.scanStructures();
  }

  private *signals(otherMode?: StilFile): Generator<string> {
    const { si, so } = this.groups;
    yield* ['', 'Signals {'];
    for (const [input, name] of this.inputs.entries())
      yield `  ${name} ${this.tester.twoWay.has(input) ? 'InOut' : 'In'}${si.members.includes(name) ? ' { ScanIn; }' : ';'}`;
    for (const name of this.groups.po.members)
      yield `  ${name} Out${so.members.includes(name) ? ' { ScanOut; }' : ';'}`;
    yield* ['}', '', 'SignalGroups {'];
    const others: Partial<StilFile['groups']> = otherMode
      ? { si: otherMode.groups.si, so: otherMode.groups.so }
      : {};
    for (const [kind, group] of [...Object.entries(this.groups), ...Object.entries(others)]) {
      if (group.members.length === 0) continue;
      const attributes = kind === 'si' ? ' { ScanIn; }' : kind === 'so' ? ' { ScanOut; }' : ';';
      const members = group.members.map((name, at) => (at % 8 === 7 ? `\n    ${name}` : name));
      yield `  ${group.name} = '${members.join(' + ')}'${attributes}`;
    }
    yield '}';
  }

  private *timing(): Generator<string> {
    const { tester, inputs } = this;
    const { data, po } = this.groups;
    yield* ['', 'Timing {'];
    for (const { name, period, strobe, pulses } of waveformTables(tester)) {
      yield* [`  WaveformTable "${name}" {`, `    Period ${time(period)};`, '    Waveforms {'];
      if (data.members.length > 0) yield `      ${data.name} { 01N { '0ns' D/U/N; } }`;
      if (po.members.length > 0)
        yield `      ${po.name} { LHX { '0ns' X; ${time(strobe)} L/H/X; } }`;
      for (const input of tester.twoWay.keys()) {
        yield `      ${inputs[input]} { 01 { '0ns' Z; '10ns' D/U; '90ns' Z; } }`;
        yield `      ${inputs[input]} { LHX { '0ns' Z; ${time(strobe)} L/H/X; } }`;
      }
      for (const [input, { rest, edges }] of pulses) {
        // A pulse from the cycle before keeps its width, even if none follows it.
        yield `      ${inputs[input]} { 01N { ${time(edges[0])} D/U/N; } }`;
        const events = edges.map((at, step) => `${time(at)} ${'DU'[rest ^ (step % 2)]}; `);
        yield `      ${inputs[input]} { P { ${events.join('')}} }`;
      }
      yield* ['    }', '  }'];
    }
    yield '}';
  }

  private *scanStructures(): Generator<string> {
    const { chains, compression, flipFlops, clockOf, slaveClocks } = this.tester;
    const names = stilNames(flipFlops);
    yield* ['', 'ScanStructures {'];
    for (const [index, { input, output, cells, inverted }] of chains.entries()) {
      yield `  ScanChain "chain${index + 1}" {`;
      yield `    ScanLength ${cells.length};`;
      if (!compression)
        yield* [`    ScanIn ${this.inputs[input]};`, `    ScanOut ${this.outputs[output]};`];
      yield* [`    ScanInversion ${Number(inverted)};`, '    ScanCells'];
      let isInverted = false;
      for (const cell of cells) {
        yield `      ${cell.inverted === isInverted ? '' : '! '}${quoted(names[cell.flipFlop])}`;
        isInverted = cell.inverted;
      }
      yield `      ${inverted === isInverted ? '' : '!'};`;
      const clocks = new Set(cells.map(({ flipFlop }) => this.inputs[clockOf[flipFlop]]));
      for (const clock of clocks) yield `    ScanMasterClock ${clock};`;
      for (const clock of slaveClocks.keys()) yield `    ScanSlaveClock ${this.inputs[clock]};`;
      yield '  }';
    }
    const { si, so } = this.groups;
    for (const [at, pin] of compression ? si.members.entries() : [])
      yield `  ScanChain "load${at + 1}" { ScanIn ${pin}; }`;
    for (const [at, pin] of compression ? so.members.entries() : [])
      yield `  ScanChain "unload${at + 1}" { ScanOut ${pin}; }`;
    yield '}';
  }

  *procedures(otherMode?: StilFile): Generator<string> {
    const { tester } = this;
    const oneCycle = (name: string, table: string, outputs: string): string[] => [
      `  "${name}" {`,
      `    W "${table}";`,
      `    V { ${this.each('pi', '#')}${this.each('po', outputs)}}`,
      '  }',
    ];
    yield* ['', 'Procedures {'];
    if (otherMode) yield* otherMode.loadUnload(otherMode.idleCycle());
    if (tester.chains.length > 0) yield* this.loadUnload(this.idleCycle());
    if (tester.kind !== 'delay') yield* oneCycle('multiclock_capture', TABLES.cycle, '#');
    else {
      yield* oneCycle('allclock_launch', TABLES.launch, 'X');
      yield* oneCycle('allclock_capture', TABLES.capture, '#');
    }
    yield '}';
  }

  *loadUnload(firstCycle: readonly string[]): Generator<string> {
    const { shiftClocks, slaveClocks } = this.tester;
    const pulses = [...shiftClocks.keys(), ...slaveClocks.keys()].map(
      (input) => `${this.inputs[input]} = P; `,
    );
    yield* [`  "load_unload${this.suffix}" {`, ...firstCycle];
    yield* [
      `    Shift { V { ${this.each('si', '#')}${this.each('so', '#')}${pulses.join('')}} }`,
      '  }',
    ];
  }

  /** Each step of the set-up is a cycle, which names the inputs that it changes. */
  *testSetup([table, lastCycle] = this.idleCycle()): Generator<string> {
    yield* [`  "test_setup${this.suffix}" {`, table];
    let before = '';
    for (const levels of this.tester.setup) {
      const changes = [...levels].map((bit, input) =>
        bit === before[input] ? '' : `${this.inputs[input]} = ${forced(bit)}; `,
      );
      yield `    V { ${changes.join('')}${before ? '' : this.each('po', 'X')}}`;
      before = levels;
    }
    yield* [lastCycle, '  }'];
  }

  /** `before` is the number of patterns that the file has already. */
  *patterns(serials: readonly Serial[], before: number): Generator<string> {
    const { tester, groups, suffix } = this;
    const call = (name: string, data: string): string => `  Call "${name}" { ${data}}`;
    const isDelay = tester.kind === 'delay';
    let unload: readonly string[] = [];
    const shift = (given: readonly string[]): string[] => {
      // What a compactor shows depends on the zeros with which every load begins.
      const load = tester.compression
        ? tester.scanIns.map((_, at) => (given[at] ?? '').padStart(tester.length, '0'))
        : given;
      const data = [
        ...unload.map((bits, at) => `${groups.so.members[at]} = ${wrapped(expected(bits))}; `),
        ...load.map((bits, at) => `${groups.si.members[at]} = ${wrapped(forced(bits))}; `),
      ];
      return data.length > 0 ? [call(`load_unload${suffix}`, data.join(''))] : [];
    };
    yield* [`  W "${TABLES.shift}";`, `  Macro "test_setup${suffix}";`];
    if (tester.chains.length > 0) yield* ['  Ann {* chain_test *}', `  "pattern 0${suffix}":`];
    for (const test of chainTests(tester)) {
      yield* shift(test.load);
      unload = test.unload;
    }
    for (const [index, { load, cycles, outputs, unload: captured }] of serials.entries()) {
      yield* [`  "pattern ${before + index + 1}":`, ...shift(load)];
      for (const cycle of cycles.slice(0, -1)) {
        yield isDelay
          ? call('allclock_launch', this.inputsOf(cycle))
          : call('multiclock_capture', this.inputsOf(cycle) + this.each('po', 'X'));
      }
      const compared =
        this.twoWayOutputs.size === 0
          ? outputs
          : [...outputs].filter((_, output) => !this.twoWayOutputs.has(output)).join('');
      const data =
        this.inputsOf(cycles[cycles.length - 1], outputs) + this.assign('po', expected(compared));
      yield call(isDelay ? 'allclock_capture' : 'multiclock_capture', data);
      unload = captured;
    }
    if (unload.length > 0) yield `  "end ${before + serials.length} unload${suffix}":`;
    yield* shift([]);
  }

  private isClock(input: number): boolean {
    const { clocks, shiftClocks, slaveClocks } = this.tester;
    return clocks.has(input) || shiftClocks.has(input) || slaveClocks.has(input);
  }

  private idleCycle(): string[] {
    const inputs = this.assign('pi', forced(this.tester.shifting));
    return [`    W "${TABLES.shift}";`, `    V { ${inputs}${this.each('po', 'X')}}`];
  }

  private inputsOf({ inputs, pulses }: AppliedCycle, outputs?: string): string {
    const { twoWay, slaveClocks } = this.tester;
    const characters = [...forced(inputs)];
    for (const input of [...pulses, ...slaveClocks.keys()]) characters[input] = 'P';
    for (const [input, output] of twoWay)
      if (inputs[input] === 'z') characters[input] = expected(outputs?.[output] ?? 'x');
    return this.assign('pi', characters.join(''));
  }

  each(group: keyof StilFile['groups'], character: string): string {
    return this.assign(group, `\\r${this.groups[group].members.length} ${character}`);
  }

  private assign(group: keyof StilFile['groups'], data: string): string {
    const { name, members } = this.groups[group];
    return members.length > 0 ? `${name} = ${wrapped(data)}; ` : '';
  }
}
