import { type OptionName, OPTIONS } from '../atpg/options.js';
import { type Feature, MODEL_OPTIONS } from '../models/table.js';
import { AT_SPEED } from '../protocol/tester/protocol.js';
import type { OptionSpec } from '../support/option-spec.js';

/** The help, the values and the default of each option that a table can describe. */
export const OPTION_SPECS = {
  ...OPTIONS,
  chains: { help: 'Make this many scan chains', range: [1, Infinity], initial: 1 },
  compress: {
    help: 'Put this many internal chains behind each scan input',
    range: [1, Infinity],
    initial: 1,
  },
  maxLength: {
    help: 'Make more chains if one would have more flip-flops than this',
    range: [1, Infinity],
    initial: Infinity,
  },
  style: { help: 'The kind of scan cell', choices: ['mux-d', 'lssd'] },
  fix: { help: 'Also add a test mode that makes every flip-flop scannable', initial: false },
  points: { help: 'Insert at most this many test points', range: [1, Infinity], initial: 20 },
  cut: {
    help: 'Cut fanout branches until the head fan-out bound is at most K',
    range: [1, Infinity],
    initial: Infinity,
  },
  length: {
    help: 'Apply this many patterns from the LFSR',
    range: [1, 2 ** 32 - 1],
    initial: 10_000,
  },
  lfsrBits: {
    help: 'Give the LFSR, which makes the patterns, this many bits',
    range: [2, 32],
    initial: 32,
  },
  misrBits: {
    help: 'Give the MISR, which makes the signature, this many bits',
    range: [2, 32],
    initial: 32,
  },
  candidates: { help: 'List this many classes of faults', range: [1, Infinity], initial: 10 },
  latency: {
    help: 'Let an alarm come this many cycles after the first wrong output',
    range: [0, 1000],
    initial: 0,
  },
  sample: {
    help: 'Simulate only this many faults, drawn at random, and estimate the coverage',
    range: [1, Infinity],
    initial: Infinity,
  },
  stateTable: {
    help: 'Count the reachable states and transitions that a sequence takes',
    initial: false,
  },
} as const satisfies Record<string, OptionSpec>;

/** The same for the options that shape only a pattern file. Its writer checks them. */
export const WRITER_SPECS = {
  atSpeed: {
    help: 'Put this many nanoseconds between launch and capture, in STIL and the testbench',
    ...AT_SPEED,
    fractional: true,
  },
} as const;

export type SpecName = keyof typeof OPTION_SPECS;

export interface EntryPoint {
  /** The options of the table that it reads. Any other of them is refused. */
  readonly reads: readonly SpecName[];
  /** Its options that are not in the table, such as lists and functions. */
  readonly also?: readonly string[];
  /**
   * Present if it works without full scan: the options that it reads then. Others are refused.
   * Unless `model` is among them, the model must support sequences.
   */
  readonly inSequence?: readonly SpecName[];
  /** What the fault model must support, and the name of the work for the refusal. */
  readonly needs?: readonly [Feature, string];
}

const MODEL = ['model', ...MODEL_OPTIONS] as const;
const FAULT_LIST = [
  ...MODEL,
  'collapse',
  'paths',
  'segmentLength',
  'bridge',
  'pairs',
  'seed',
] as const;
const SOLVING = ['solver', 'conflicts', 'solverTimeout'] as const;
const ENGINE = [...SOLVING, 'engine', 'backtracks', 'coneWidth'] as const;
const FLOW = [...ENGINE, 'seed', 'jobs', 'fill', 'randomPatterns', 'weighted'] as const;
const TEST_SET: OptionName[] = [...FAULT_LIST, ...FLOW, 'timeLimit', 'compact', 'detects'];
const EFFORT = ['seed', 'jobs', 'conflicts', 'timeLimit'] as const;

const SEQUENCE = ['collapse', 'seed', 'jobs'] as const;
const SEQUENCE_SEARCH = [...SEQUENCE, 'timeLimit', 'conflicts', 'backtracks'] as const;

/** What each entry point takes. The command line resolves its flags by the same rows. */
export const ENTRY_POINTS = {
  generate: {
    reads: [...TEST_SET, 'corner', 'observeAt', 'diagnostic', 'chained'],
    also: ['faults', 'from', 'delays', 'shard', 'yield', 'onStatistics'],
    inSequence: [...SEQUENCE_SEARCH, 'engine', 'compact'],
  },
  grade: {
    reads: [...FAULT_LIST, 'corner', 'observeAt', 'jobs', 'simulator', 'sample', 'conflicts'],
    also: ['faults', 'delays', 'shard', 'yield'],
    inSequence: [...SEQUENCE, 'sample', 'stateTable'],
  },
  dumps: {
    reads: ['model', ...SEQUENCE, 'conflicts', 'sample'],
    also: ['faults', 'shard', 'yield', 'scope', 'observe', 'observeFrom', 'clock', 'resetState'],
    needs: ['dumps', 'the grading of a VCD'],
  },
  safety: {
    reads: ['collapse', 'latency', ...EFFORT],
    also: ['faults', 'from', 'shard', 'alarms', 'resetState', 'scope', 'clock'],
  },
  merge: { reads: TEST_SET, also: ['yield'] },
  prove: {
    reads: [...FAULT_LIST, ...FLOW, 'timeLimit'],
    also: ['faults'],
    inSequence: [...SEQUENCE_SEARCH, 'engine', 'compact'],
  },
  search: { reads: [...MODEL, ...ENGINE, 'timeLimit', 'seed'] },
  explain: {
    reads: [...MODEL, ...ENGINE, 'timeLimit', 'seed'],
    inSequence: ['engine', 'conflicts', 'backtracks', 'timeLimit', 'seed'],
  },
  enumerate: { reads: [...MODEL, ...SOLVING, 'timeLimit'] },
  listTests: { reads: [...FAULT_LIST, ...SOLVING, 'timeLimit'], also: ['faults'] },
  faults: {
    reads: [...FAULT_LIST, 'conflicts'],
    also: ['faults'],
    inSequence: [...FAULT_LIST, 'conflicts'],
  },
  model: { reads: MODEL },
  patterns: { reads: MODEL, inSequence: SEQUENCE },
  crosscheck: {
    reads: [...FAULT_LIST, ...SOLVING, 'backtracks', 'coneWidth', 'timeLimit'],
    also: ['faults', 'engines', 'against', 'stemsOnly'],
    inSequence: SEQUENCE_SEARCH,
  },
  simulators: {
    reads: ['model', 'collapse', 'seed', 'timeLimit'],
    also: ['faults', 'simulators', 'patterns'],
    needs: ['textbook-simulators', '--simulator'],
  },
  diagnose: {
    reads: ['model', 'candidates'],
    also: ['faults', 'file'],
    needs: ['diagnosis', 'diagnosis'],
  },
  dictionary: {
    reads: ['model', 'collapse'],
    also: ['faults'],
    needs: ['dictionary', 'a dictionary'],
  },
  trim: { reads: FLOW },
  report: { reads: ['timeLimit'] },
  points: {
    reads: ['model', 'points', 'cut', 'randomPatterns', ...EFFORT],
    needs: ['test-points', 'the choice of test points'],
  },
  bist: {
    reads: ['model', 'collapse', 'length', 'lfsrBits', 'misrBits', ...EFFORT],
    also: ['faults'],
    needs: ['self-test', 'a self-test'],
  },
} as const satisfies Record<string, EntryPoint>;

export type EntryName = keyof typeof ENTRY_POINTS;
