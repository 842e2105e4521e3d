import type { ReadOptions } from '../api/circuits.js';
import { type ModelOptions, OPTION_SPECS, WRITER_SPECS } from '../api/options.js';
import { InputError } from '../support/errors.js';
import { type OptionSpec, type ValuesOf, whatIsWanted } from '../support/option-spec.js';
import { suggest } from '../support/suggest.js';
import { kebab, quote } from '../support/wording.js';

export interface FlagSpec extends OptionSpec {
  readonly alias?: string;
  readonly repeatable?: boolean;
  /** For a command that reads a flag in its own way: the flag's name, if it is not the key. */
  readonly spelling?: string;
}

/** The library's options, and those that only the command line has. */
export const FLAGS = {
  ...OPTION_SPECS,
  output: {
    help: "Write the result to this file or folder. Each command's help says in what form",
    alias: 'o',
  },
  outputs: {
    help: 'Write the patterns as .test, .stil, .vcd, .pins or a .v testbench',
    alias: 'o',
    spelling: 'output',
    repeatable: true,
  },
  lib: { help: 'Read this cell library, in Liberty or Verilog', repeatable: true },
  top: { help: 'Take this module as the top, if the files have several' },
  define: {
    help: 'Define a Verilog macro, with or without a text',
    repeatable: true,
  },
  mux: {
    help: 'Read MUX(s, a, b) in a .bench file as high-first (a if s is 1) or low-first (a if s is 0)',
  },
  protocol: { help: 'Take clocks, held inputs, chains and set-up from this STIL procedure file' },
  constrain: { help: 'Hold an input at 0 or 1 in every pattern', repeatable: true },
  mask: { help: 'Never observe this output or flip-flop', repeatable: true },
  assume: {
    help: "Count only the runs that keep to this monitor's file, or to this Verilog expression",
    repeatable: true,
  },
  reset: {
    help: 'Apply this reset first, at this level, and then hold it off',
    repeatable: true,
  },
  scanned: {
    help: 'Scan every flip-flop (full, the default), none, or those that a file lists',
    spelling: 'scan',
  },
  resetState: {
    help: 'Start the unscanned flip-flops at 0, 1 or x. Give one bit for all, or one for each',
  },
  safetyModel: {
    help: 'Classify stuck-at faults, or upsets of one flip-flop in one cycle',
    choices: ['stuck-at', 'upset'],
    spelling: 'model',
  },
  alarm: {
    help: 'Take a 1 on this net or bus as the alarm of a safety mechanism',
    repeatable: true,
  },
  dumps: {
    help: 'Simulate the run in this VCD first, and search on from its states',
    spelling: 'from',
    repeatable: true,
  },
  waveforms: { help: 'Write a VCD and a testbench for each dangerous fault into this folder' },
  mission: {
    help: "Explain the fault's class in mission mode, as --alarm also does",
    initial: false,
  },
  observe: {
    help: "In a VCD, count only these outputs, perhaps under a condition: 'data while valid and not busy'",
    repeatable: true,
  },
  observeFrom: { help: 'In a VCD, count the outputs only from this time on, such as 200ns' },
  scope: { help: "Take this scope of a VCD as the design's instance, if several have its ports" },
  clock: { help: 'Take this signal of a VCD as the clock of flip-flops that have no clock pin' },
  port: {
    help: "Put a port that would be added, such as scan_in, on one of the design's own",
    repeatable: true,
  },
  exclude: {
    help: 'Keep this flip-flop, or those of this module, out of the chains',
    repeatable: true,
  },
  hold: {
    help: "With --fix, hold this input of a black box in test mode, such as a RAM's write enable",
    repeatable: true,
  },
  scandef: { help: 'Write the chains to this ScanDEF file, for place and route to reorder' },
  shiftSdc: { help: 'Write the timing constraints of a shift to this SDC file' },
  captureSdc: { help: 'Write the timing constraints of a capture to this SDC file' },
  lfsrPatterns: { help: "Write the LFSR's patterns to this .test file" },
  topUp: { help: 'Write patterns for the faults that the self-test misses, as .test or .stil' },
  faults: {
    help: 'Work only on the faults in this file: one name a line, a TetraMAX or Tessent list, the defects of cells as UDFM, or those that a .csv or .json report leaves undetected',
  },
  delays: {
    help: 'Read the delays of the clock tree, and of the gates under --model gate-delay, from this SDF file or list',
  },
  ...WRITER_SPECS,
  from: { help: 'Keep the patterns or the VCD in this file, and add only what they miss' },
  shard: { help: "Work on share I of N of the faults, so that 'merge' can join the reports" },
  responses: { help: 'Leave the expected responses out of a .test file', initial: true },
  report: {
    help: "Write each fault's result as .html, .csv, .json, .tetramax or .tessent",
    repeatable: true,
  },
  yield: { help: 'Estimate the defect level at this yield, such as 0.9 or 90%' },
  testability: {
    help: "List SCOAP's measures and the detection probability of each net",
    initial: false,
  },
  stafan: {
    help: 'Estimate testability and coverage from a fault-free simulation of these patterns',
  },
  minCoverage: {
    help: 'Exit with 1 if the fault coverage is below this percentage',
    range: [0, 100],
    fractional: true,
  },
  tests: {
    help: "List this many test cubes for each fault, or 'all' to cover every test",
    range: [1, Infinity],
  },
  allGates: {
    help: 'Name the gate behind each implication, and list all that make the fault untestable',
    initial: false,
  },
  svg: { help: 'Draw a schematic into this file' },
  trace: { help: 'Print the steps of the search, with --engine d, podem or fan', initial: false },
  stats: { help: "Show where the run's time and conflicts went", initial: false },
  json: { help: 'Print the summary as one JSON object', initial: false },
  engines: {
    help: 'Compare these engines: sat, miter, d, podem, fan, atom, dytest, critical-path, fire or exhaustive',
    spelling: 'engine',
    repeatable: true,
  },
  simulators: {
    help: 'Compare the kernel with these simulators: all, serial, parallel, deductive or concurrent',
    spelling: 'simulator',
    repeatable: true,
  },
  against: {
    help: 'Test this tool. In its command, {circuit} and {faults} stand for its input files',
  },
  againstTimeout: {
    ...OPTION_SPECS.solverTimeout,
    help: 'Take the tool to have hung after this long',
    initial: 60,
  },
  patterns: { help: 'Audit these patterns: grade them, and check their responses' },
  untestable: {
    help: 'Audit this TetraMAX or Tessent fault list, or this file of faults said to be untestable',
  },
  fuzz: { help: 'Use this many generated circuits in place of a given one', range: [1, 2 ** 31] },
  gates: { help: 'Generate these kinds of gate, such as AND,NOT,DFF, or all' },
  maxGates: {
    help: 'Give a generated circuit at most this many gates',
    range: [1, 2000],
    initial: 30,
  },
  maxInputs: {
    help: 'Give it at most this many inputs. By default it has up to 4, and 1 more for every 8 gates',
    range: [2, 10_000],
  },
  maxFanin: { help: 'Give a gate at most this many inputs', range: [2, 16], initial: 4 },
  maxDepth: { help: 'Put at most this many gates on one path', range: [1, Infinity] },
  maxFlipFlops: {
    help: 'Generate at most this many flip-flops. By default there are up to 2 if --gates has DFF',
    range: [0, 10_000],
  },
  reconvergence: {
    help: 'Let a pin share its net with another with this chance. 0 gives no fanout',
    range: [0, 1],
    fractional: true,
    initial: 0.4,
  },
  redundancy: {
    help: 'Add a redundant gate on purpose with this chance',
    range: [0, 1],
    fractional: true,
    initial: 0.25,
  },
  oddities: {
    help: 'Also generate unread nets, repeated pins and gates with one input',
    initial: false,
  },
  stemsOnly: {
    help: "Ask only for faults on stems, such as 'a /0', and none on branches",
    initial: false,
  },
  buffer: { help: "Spell a buffer this way in the tool's .bench file", choices: ['buff', 'buf'] },
  minCompared: {
    help: 'Exit with 1 if the tool decides less than this percentage of the faults',
    range: [0, 100],
    fractional: true,
  },
  shrinkTime: {
    ...OPTION_SPECS.timeLimit,
    help: 'Spend at most this long on shrinking a failure',
    initial: 60,
  },
} as const satisfies Record<string, FlagSpec>;

export type FlagName = keyof typeof FLAGS;

/** A command's parsed arguments. Each reads only those that it declares. */
export interface Arguments {
  readonly circuit: string;
  /** The circuit's further files. */
  readonly more?: readonly string[];
  readonly lib?: readonly string[];
  readonly top?: string;
  readonly define?: readonly string[];
  readonly mux?: ReadOptions['mux'];
  readonly protocol?: string;
  readonly constrain?: readonly string[];
  readonly mask?: readonly string[];
  readonly assume?: readonly string[];
  readonly reset?: readonly string[];
  readonly resetState?: string;
  readonly safetyModel?: 'stuck-at' | 'upset';
  readonly alarm?: readonly string[];
  readonly dumps?: readonly string[];
  readonly waveforms?: string;
  readonly mission?: boolean;
  readonly observe?: readonly string[];
  readonly observeFrom?: string;
  readonly scope?: string;
  readonly clock?: string;
  readonly port?: readonly string[];
  readonly exclude?: readonly string[];
  readonly hold?: readonly string[];
  readonly scandef?: string;
  readonly shiftSdc?: string;
  readonly captureSdc?: string;
  readonly lfsrPatterns?: string;
  readonly topUp?: string;
  readonly observed: string;
  readonly outputs?: readonly string[];
  readonly patterns: string;
  readonly fault: string;
  readonly folder: string;
  readonly settings: Partial<ValuesOf<typeof OPTION_SPECS>>;
  readonly output?: string;
  readonly faults?: string;
  readonly delays?: string;
  readonly atSpeed?: number;
  readonly from?: string;
  readonly shard?: string;
  /** The last of the reports to merge. The others are among `more`. */
  readonly reports?: string;
  readonly responses?: boolean;
  readonly report?: readonly string[];
  readonly yield?: string;
  readonly testability?: boolean;
  readonly stafan?: string;
  readonly minCoverage?: number;
  readonly tests?: number;
  readonly svg?: string;
  readonly allGates: boolean;
  readonly trace?: boolean;
  readonly stats?: boolean;
  readonly json?: boolean;
  readonly engines?: readonly string[];
  readonly simulators?: readonly string[];
  readonly against?: string;
  readonly againstTimeout?: number;
  readonly untestable?: string;
  readonly fuzz?: number;
  readonly gates?: string;
  readonly maxGates?: number;
  readonly maxInputs?: number;
  readonly maxFanin?: number;
  readonly maxDepth?: number;
  readonly maxFlipFlops?: number;
  readonly reconvergence?: number;
  readonly redundancy?: number;
  readonly oddities?: boolean;
  readonly stemsOnly?: boolean;
  readonly buffer?: string;
  readonly minCompared?: number;
  readonly shrinkTime?: number;
}

/** Every command reads a circuit, and so takes these too. */
export const CIRCUIT_FLAGS = [
  'lib',
  'top',
  'define',
  'mux',
  'protocol',
  'constrain',
  'mask',
] as const;

/** The flags that say how the design is used in the field. */
export const MISSION_FLAGS = ['assume', 'reset'] as const;

/** The flags that say how a VCD is played. */
export const DUMP_FLAGS = ['observe', 'observeFrom', 'scope', 'clock'] as const;

/** The flags that shape the circuits of `crosscheck --fuzz`. */
export const SHAPE_FLAGS = [
  'gates',
  'maxGates',
  'maxInputs',
  'maxFanin',
  'maxDepth',
  'maxFlipFlops',
  'reconvergence',
  'redundancy',
  'oddities',
] as const;

export const spell = (name: FlagName): string => (FLAGS[name] as FlagSpec).spelling ?? kebab(name);

/** The flags that define the fault model, as they were given. */
export function modelOptionsOf({ settings }: Arguments): ModelOptions {
  const { model, launch, holdInputs, inputDelay, ignoreOutputs, sensitize } = settings;
  return { model, launch, holdInputs, inputDelay, ignoreOutputs, sensitize };
}

/** What an entry point can check before any file is read. */
export const optionsToCheck = ({ settings, resetState, delays }: Arguments): object => ({
  ...settings,
  ...(resetState && { resetState }),
  ...(delays && { delays }),
});

/** Values arrive as text, and are checked here, so that a mistake is quoted as it was typed. */
export function readFlags(names: readonly FlagName[], parsed: Record<string, unknown>): Arguments {
  const settings: Record<string, unknown> = {};
  const others = { ...parsed };
  for (const name of names) {
    const given = parsed[spell(name)];
    if (given === undefined) continue;
    (Object.hasOwn(OPTION_SPECS, name) ? settings : others)[name] = readFlag(name, given);
  }
  // So that whatever needs full scan sees that it is missing, and refuses.
  if (typeof others.scanned === 'string')
    settings.scan = others.scanned.replace(/^(full|none)$/i, (word) => word.toLowerCase());
  if (names.includes('outputs')) delete others.output;
  return { ...others, settings } as unknown as Arguments;
}

function readFlag(name: FlagName, given: unknown): unknown {
  const spec: FlagSpec = FLAGS[name];
  if (typeof spec.initial === 'boolean') return given;
  const flag = `--${spell(name)}`;
  const texts = [given].flat();
  if (texts.some((text) => typeof text !== 'string' || text.trim() === '')) {
    throw new InputError(`${flag} needs a value.`);
  }
  if (spec.repeatable) return texts;
  if (texts.length > 1) throw new InputError(`${flag} is given more than once. Keep one.`);
  const text = texts[0] as string;
  if (!spec.range && !spec.choices) return text;
  if (name === 'tests' && text.toLowerCase() === 'all') return Infinity;
  const value = spec.range ? Number(text.replace(/%$/, '')) : text.toLowerCase();
  const wanted = whatIsWanted(spec, value);
  if (!wanted) return value;
  const remedy = suggest(text, spec.choices ?? [], '');
  throw new InputError(`${flag} takes ${wanted}, not ${quote(text)}. ${remedy}`.trim());
}
