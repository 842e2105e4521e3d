import { COLLAPSE_KINDS } from '../models/faults/collapse.js';
import { MODEL_NAMES } from '../models/table.js';
import type { OptionSpec, ValuesOf } from '../support/option-spec.js';

/** The engines that need a design without full scan. */
export const SEQUENCE_ONLY_ENGINES = [
  'genetic',
  'hitec',
  'states',
  'spectral',
  'transitions',
] as const;
export type SequentialEngine = 'sat' | (typeof SEQUENCE_ONLY_ENGINES)[number];

export const makesOnlySequences = (engine: string): engine is Exclude<SequentialEngine, 'sat'> =>
  SEQUENCE_ONLY_ENGINES.some((name) => name === engine);

/** The options that the engine reads. `api/resolve.ts` checks them and fills in their defaults. */
export const OPTIONS = {
  model: { help: 'Choose the fault model', choices: MODEL_NAMES },
  launch: {
    help: 'Launch a delay test on capture (loc), on shift (los), or from any state (enhanced)',
    choices: ['loc', 'los', 'enhanced'],
  },
  holdInputs: { help: 'Keep the inputs the same in both vectors of a delay test', initial: false },
  inputDelay: {
    help: 'Change the inputs of a delay test this many nanoseconds after the launch. Without it, a design with a clock tree holds them',
    range: [0.001, Infinity],
    fractional: true,
    initial: Infinity,
  },
  ignoreOutputs: { help: 'Observe only the flip-flops in a delay test', initial: false },
  sensitize: {
    help: "Choose whether a path's test must hold whatever the other delays are (robust)",
    choices: ['robust', 'non-robust'],
  },
  paths: {
    help: 'Take only the K longest paths that have a test',
    range: [1, Infinity],
    initial: Infinity,
  },
  segmentLength: {
    help: 'List the segments of this many connections, and the whole paths that have fewer',
    range: [1, Infinity],
    initial: 3,
  },
  corner: {
    help: 'Choose among the min:typ:max delays of an SDF file',
    choices: ['max', 'typ', 'min'],
  },
  observeAt: {
    help: 'Observe gate-delay tests at this time. By default it is the delay of the longest path',
    range: [0, Infinity],
    fractional: true,
    initial: Infinity,
  },
  bridge: {
    help: 'Choose the kinds of bridge to put between two nets',
    choices: ['all', 'and', 'or', 'dominant', 'dominant-0', 'dominant-1'],
  },
  pairs: {
    help: 'Sample this many pairs of nets for bridges',
    range: [1, 100_000],
    initial: 1000,
  },
  scan: { help: 'Say which flip-flops are scanned', choices: ['full'] },
  collapse: {
    help: 'Choose how the list of stuck-at faults is collapsed',
    choices: COLLAPSE_KINDS,
  },
  engine: {
    help: 'Choose the algorithm that finds tests',
    choices: [
      'sat',
      'miter',
      'd',
      'podem',
      'fan',
      'atom',
      'dytest',
      'critical-path',
      'exhaustive',
      'random',
      ...SEQUENCE_ONLY_ENGINES,
    ],
  },
  simulator: {
    help: 'Choose the fault simulator. All but kernel are slow textbook methods',
    choices: ['kernel', 'serial', 'parallel', 'deductive', 'concurrent'],
  },
  solver: {
    help: 'Choose the SAT solver: builtin, minisat, or the command of a DIMACS solver',
    initial: 'builtin',
  },
  compact: { help: 'Choose how hard to try for few patterns', choices: ['normal', 'none', 'max'] },
  fill: {
    help: 'Choose what goes into the bits that no test needs',
    choices: ['random', '0', '1', 'x'],
  },
  seed: { help: 'Seed every random choice with this number', range: [0, 2 ** 32 - 1], initial: 1 },
  detects: {
    help: 'Detect each fault with this many different vectors',
    range: [1, 255],
    initial: 1,
  },
  chained: {
    help: 'Chain stuck-at vectors into transition tests for enhanced scan, if that leaves fewer vectors to store',
    initial: false,
  },
  diagnostic: {
    help: 'Add patterns until any two faults that are not equivalent fail differently',
    initial: false,
  },
  jobs: {
    help: 'Use at most this many threads. By default there is one for each core',
    range: [1, Infinity],
    initial: Infinity,
  },
  timeLimit: {
    help: 'Stop after this long, and count the undecided faults as aborted',
    range: [0, Infinity],
    fractional: true,
    initial: Infinity,
  },
  conflicts: {
    help: 'Limit the builtin solver to this many conflicts for one fault',
    range: [0, Infinity],
    initial: 1_000_000,
  },
  backtracks: {
    help: 'Limit a classic engine, such as podem, to this many backtracks for one fault',
    range: [0, Infinity],
    initial: 1000,
  },
  coneWidth: {
    help: 'Limit the exhaustive engine to cones with this many inputs',
    range: [1, 30],
    initial: 20,
  },
  solverTimeout: {
    help: 'Limit one call of minisat or an outside solver to this long',
    range: [0, Infinity],
    fractional: true,
    initial: 30,
  },
  randomPatterns: {
    help: 'Try this many random patterns, in the random engine or to judge test points',
    range: [0, 2 ** 31],
    initial: 10_000,
  },
  weighted: {
    help: "Bias the random engine's patterns towards the undetected faults",
    initial: false,
  },
} as const satisfies Record<string, OptionSpec>;

export type OptionName = keyof typeof OPTIONS;
export type Settings = ValuesOf<typeof OPTIONS>;
