import type { EntryName } from '../api/options.js';
import {
  type Arguments,
  CIRCUIT_FLAGS,
  DUMP_FLAGS,
  type FlagName,
  MISSION_FLAGS,
  SHAPE_FLAGS,
} from './flags.js';

export interface Command {
  /** The name, and then the operands: each in angle brackets, or in square ones if it is optional. */
  readonly usage: string;
  readonly summary: string;
  readonly flags: readonly FlagName[];
  /** The word for the value of `--output`, and what the command writes there. */
  readonly output?: readonly [word: string, help: string];
  /** If it has one entry point: its flags are checked by that before any file is read. */
  readonly entry?: EntryName;
  /** For a command whose flags choose among several: the one whose values its help offers. */
  readonly usualEntry?: EntryName;
  readonly examples: readonly (readonly [command: string, purpose: string])[];
  /** A command's code is loaded only when it runs. `run` returns the exit code. */
  load(): Promise<{ run(args: Arguments): Promise<number> }>;
}

/** Commands whose usage starts with one of these words are its subcommands. */
export const GROUPS: Record<string, string> = {
  dft: 'Change a circuit so that it is easier to test',
};

export const OPERANDS: Record<string, string> = {
  circuit:
    'A netlist: .bench, Verilog, BLIF, AIGER or Yosys JSON. If it is in several files, name them all',
  patterns:
    "STIL, Tessent's ASCII, FAN_ATPG's .pat, or .test from faultproof, Atalanta or quaigh. grade also takes VCD files",
  reports: 'The .json reports of atpg, grade or safety with --shard, one for each shard',
  observed: 'A .test file of the same patterns, with the responses that the part gave',
  folder: 'A folder of certificates, as prove or safety writes it',
  fault: "A fault's name, such as 'a /0' or 'a->y /1'",
};

const MODEL = [
  'model',
  'launch',
  'holdInputs',
  'inputDelay',
  'ignoreOutputs',
  'sensitize',
  'scan',
] as const;
const FAULT_LIST = [
  ...MODEL,
  'collapse',
  'faults',
  'paths',
  'segmentLength',
  'bridge',
  'pairs',
  'seed',
] as const;
const SEARCH = [
  'solver',
  'conflicts',
  'backtracks',
  'coneWidth',
  'solverTimeout',
  'timeLimit',
] as const;
const TIMING = ['delays', 'corner', 'observeAt'] as const;
const SINGLE_FAULTS = ['model', 'scan', 'collapse', 'faults'] as const;
const EFFORT = ['seed', 'jobs', 'conflicts', 'timeLimit'] as const;
const RESULTS = ['report', 'minCoverage', 'yield', 'json'] as const;

/** For a command that also works without full scan. */
const ANY_SCAN = [
  ...FAULT_LIST.filter((name) => name !== 'scan'),
  'scanned',
  'resetState',
] as const;

export const COMMANDS: readonly Command[] = [
  {
    usage: 'atpg <circuit>',
    summary: 'Generate tests, and prove the other faults untestable',
    flags: [
      'outputs',
      ...RESULTS,
      'responses',
      ...ANY_SCAN,
      'engine',
      'compact',
      'fill',
      ...TIMING,
      'atSpeed',
      'detects',
      'diagnostic',
      'chained',
      'from',
      ...DUMP_FLAGS,
      'shard',
      'jobs',
      ...SEARCH,
      'randomPatterns',
      'weighted',
      'tests',
      'stats',
      ...MISSION_FLAGS,
    ],
    examples: [
      ['atpg alu.bench -o alu.test', 'Write a compact test set'],
      ['atpg chip.v --lib cells.lib -o chip.stil -o bench.v', 'Write STIL and a testbench'],
      ['atpg alu.bench --report alu.csv', "List each fault's verdict"],
      ['atpg alu.bench --report alu.html', 'Write a page with charts and explanations'],
      ['atpg chip.bench --model transition --launch los', 'Make delay tests'],
      ['atpg alu.bench --model path-delay --paths 100', 'Test the longest paths'],
      ['atpg lock.bench --scan none -o lock.test', 'Write one sequence that needs no scan'],
      ['atpg alu.bench --compact max -o least.test', 'Search for the smallest set'],
      ['atpg alu.bench --from old.test -o new.test', 'Add only what old.test misses'],
      ['atpg chip.v --from run.vcd -o more.vcd', "Go on from the end of a testbench's dump"],
      ['atpg alu.bench --engine miter --solver cadical', 'Use another engine and another solver'],
    ],
    load: () => import('./commands/atpg.js'),
  },
  {
    usage: 'grade <circuit> <patterns>',
    summary: "Fault-simulate patterns or a testbench's VCD, and check the responses",
    flags: [
      ...RESULTS,
      ...ANY_SCAN,
      ...DUMP_FLAGS,
      ...TIMING,
      'jobs',
      'simulator',
      'sample',
      'stateTable',
      'shard',
      ...MISSION_FLAGS,
    ],
    examples: [
      ['grade chip.v run.vcd --lib cells.lib', 'Find the faults that a testbench would catch'],
      ['grade cpu.v a.vcd b.vcd --observe "data while valid"', 'Count only what is checked'],
      ['grade alu.bench alu.test --min-coverage 95', 'Fail below 95% fault coverage'],
      ['grade alu.bench alu.test --report alu.csv', 'List the first pattern to detect each fault'],
    ],
    load: () => import('./commands/grade.js'),
  },
  {
    usage: 'safety <circuit>',
    summary: 'Classify each fault in mission mode: safe, covered or dangerous',
    flags: [
      ...(['output', 'report', 'minCoverage', 'json', 'alarm', 'latency', 'waveforms'] as const),
      ...(['safetyModel', 'scanned', 'collapse', 'faults', 'resetState', 'shard'] as const),
      ...(['dumps', 'scope', 'clock', ...MISSION_FLAGS, ...EFFORT] as const),
    ],
    output: ['FOLDER', 'Write certificates for the safe and the covered faults into this folder'],
    examples: [
      ['safety pair.v --reset rst=1 --alarm error --latency 1', 'Rate a safety mechanism'],
      ['safety voter.bench --reset-state 0 --model upset', 'Find the upsets that get through'],
      [
        'safety cpu.v --reset rst=1 --assume bus.v -o proofs',
        'Prove what cannot happen in the field',
      ],
    ],
    load: () => import('./commands/safety.js'),
  },
  {
    usage: 'merge <circuit> <reports>',
    summary: 'Join the results of shards into one compact set, or one grade',
    flags: [
      'outputs',
      ...RESULTS,
      'responses',
      'atSpeed',
      'compact',
      'jobs',
      'timeLimit',
      ...MISSION_FLAGS,
    ],
    examples: [
      ['merge chip.bench shard-*.json -o chip.test', 'Join the reports of atpg --shard 1/8 to 8/8'],
    ],
    load: () => import('./commands/merge.js'),
  },
  {
    usage: 'prove <circuit>',
    entry: 'prove',
    summary: 'Write a certificate for each untestable fault',
    flags: ['output', 'json', ...ANY_SCAN, ...MISSION_FLAGS, 'jobs', 'conflicts', 'timeLimit'],
    output: ['FOLDER', 'Write the certificates into this folder'],
    examples: [
      ['prove alu.bench -o proofs', 'Write them into the folder proofs'],
      ['prove alu.bench -o proofs --faults claims.txt', 'Prove or refute some claims'],
    ],
    load: () => import('./commands/prove.js'),
  },
  {
    usage: 'check <circuit> <folder>',
    summary: 'Verify certificates, with no SAT solver',
    flags: ['json', ...MISSION_FLAGS, 'alarm', 'latency'],
    examples: [['check alu.bench proofs', 'Exit with 1 if any is rejected']],
    load: () => import('./commands/check.js'),
  },
  {
    usage: 'explain <circuit> <fault>',
    usualEntry: 'explain',
    summary: "Show how a fault's test works, or why it has none",
    flags: [
      'svg',
      'allGates',
      'mission',
      'alarm',
      'latency',
      'trace',
      'tests',
      'output',
      'json',
      ...MODEL.filter((name) => name !== 'scan'),
      'scanned',
      'resetState',
      'engine',
      ...MISSION_FLAGS,
      ...SEARCH,
    ],
    output: ['FILE', 'Write the test to this .vcd file, or the cubes of --tests'],
    examples: [
      [
        "explain alu.bench 'flag_steady /0' --svg why.svg",
        'Say why a fault has no test, and draw it',
      ],
      ["explain lock.bench 'open /0' --scan none -o open.vcd", 'Show a sequence as a waveform'],
      ["explain alu.bench 'carry2 /1' --tests all", 'List cubes that cover every test'],
      ["explain alu.bench 'carry2 /1' --engine podem --trace", "Follow PODEM's search"],
    ],
    load: () => import('./commands/explain.js'),
  },
  {
    usage: 'crosscheck [circuit]',
    entry: 'crosscheck',
    summary: 'Test another ATPG tool, audit its results, or compare our own engines',
    flags: [
      ...(['engines', 'against', 'againstTimeout', 'stemsOnly', 'buffer', 'minCompared'] as const),
      ...(['patterns', 'untestable', 'fuzz', ...SHAPE_FLAGS] as const),
      ...(['output', 'shrinkTime', 'simulators', 'json'] as const),
      ...ANY_SCAN,
      ...SEARCH,
    ],
    output: [
      'PATH',
      "Write a shrunk failure to this .bench file, or an audit's certificates into this folder",
    ],
    examples: [
      ["crosscheck --fuzz 200 --against './atpg {circuit} {faults}'", 'Find a bug in your tool'],
      ['crosscheck chip.v --lib cells.lib --untestable chip.faults', "Audit a tool's fault list"],
      ['crosscheck alu.bench', 'Ask each of our engines for every fault'],
    ],
    load: () => import('./commands/crosscheck.js'),
  },
  {
    usage: 'info <circuit>',
    summary: "Show a circuit's statistics",
    flags: ['output', 'testability', 'stafan', 'json', 'scan'],
    output: ['FILE', 'Write the protocol to this .spf file, to edit and give to --protocol'],
    examples: [['info alu.bench', 'Count its gates and faults']],
    load: () => import('./commands/info.js'),
  },
  {
    usage: 'faults <circuit>',
    entry: 'faults',
    summary: 'List the faults, one a line',
    flags: ['output', 'json', ...FAULT_LIST.filter((name) => name !== 'scan'), 'scanned'],
    output: ['FILE', 'Write the list to this file'],
    examples: [['faults alu.bench --collapse none -o all.faults', 'Write the full list']],
    load: () => import('./commands/faults.js'),
  },
  {
    usage: 'cnf <circuit> <fault>',
    entry: 'model',
    summary: "Write one fault's miter in DIMACS",
    flags: ['output', ...MODEL],
    output: ['FILE', 'Write the clauses to this file'],
    examples: [["cnf alu.bench 'a0 /1' | cadical", 'Solve it with another solver']],
    load: () => import('./commands/cnf.js'),
  },
  {
    usage: 'convert <circuit>',
    summary: 'Write the circuit as .bench, BLIF or Verilog',
    flags: ['output'],
    output: ['FILE', 'Write the circuit as .bench, .blif or .v'],
    examples: [['convert chip.v --lib cells.lib -o chip.blif', 'Replace its cells by plain gates']],
    load: () => import('./commands/convert.js'),
  },
  {
    usage: 'diagnose <circuit> <patterns> <observed>',
    entry: 'diagnose',
    summary: 'Rank the faults that explain a failing part',
    flags: ['candidates', 'json', 'model', 'scan', 'faults'],
    examples: [
      ['diagnose alu.bench alu.test part7.test', "Name the part's likeliest faults"],
      ['diagnose chip.v chip.pins part7.fail --lib cells.lib', "Do so from a player's log"],
    ],
    load: () => import('./commands/diagnose.js'),
  },
  {
    usage: 'dictionary <circuit> <patterns>',
    entry: 'dictionary',
    summary: 'List the bits that each fault makes fail',
    flags: ['output', 'json', ...SINGLE_FAULTS],
    output: ['FILE', 'Write the dictionary as .csv or .json'],
    examples: [['dictionary alu.bench alu.test -o alu.csv', 'Write the fault dictionary']],
    load: () => import('./commands/dictionary.js'),
  },
  {
    usage: 'dft trim <circuit>',
    summary: 'Remove redundant logic, and prove the result equivalent',
    flags: ['output', 'json', 'conflicts'],
    output: ['FILE', 'Write the smaller circuit as .bench, .blif or .v'],
    examples: [
      ['dft trim alu.bench -o lean.bench', 'Write an irredundant circuit'],
      ['dft trim chip.v --lib cells.lib -o lean.v', "Keep to the library's cells"],
    ],
    load: () => import('./commands/dft-trim.js'),
  },
  {
    usage: 'dft scan <circuit>',
    summary: 'Insert scan chains',
    flags: [
      'output',
      'json',
      'chains',
      'compress',
      'maxLength',
      'port',
      'exclude',
      'fix',
      'hold',
      'style',
      'scandef',
      'shiftSdc',
      'captureSdc',
    ],
    output: ['FILE', 'Write the scanned design, usually as .v'],
    examples: [
      ['dft scan chip.v --lib cells.lib -o scanned.v', "Use the library's cells"],
      ['dft scan chip.v --lib cells.lib --fix -o scanned.v', 'Add a test mode too'],
      ['dft scan chip.bench --style lssd -o scanned.v', 'Use pairs of latches'],
    ],
    load: () => import('./commands/dft-scan.js'),
  },
  {
    usage: 'dft points <circuit>',
    entry: 'points',
    summary: 'Insert test points, and prove the result equivalent',
    flags: ['output', 'json', 'points', 'cut', 'randomPatterns', 'model', 'scan', ...EFFORT],
    output: ['FILE', 'Write the new circuit as .bench, .blif or .v'],
    examples: [
      [
        'dft points alu.bench --points 5 -o easy.bench',
        'Make the circuit easier for random patterns',
      ],
      ['dft points alu.bench --cut 6 -o cut.bench', 'Bound the head fan-out'],
    ],
    load: () => import('./commands/dft-points.js'),
  },
  {
    usage: 'dft bist <circuit>',
    entry: 'bist',
    summary: 'Plan a self-test with an LFSR and a MISR',
    flags: [
      ...(['output', 'topUp', 'lfsrPatterns', 'length', 'lfsrBits', 'misrBits'] as const),
      ...(['minCoverage', 'json', ...SINGLE_FAULTS, ...EFFORT] as const),
    ],
    output: ['FILE', 'Write the hardware and its testbench as .v'],
    examples: [
      [
        'dft bist alu.bench -o bist.v --top-up rest.test',
        'Write the hardware, and patterns for what it misses',
      ],
    ],
    load: () => import('./commands/dft-bist.js'),
  },
];

/** Such as `atpg` or `dft scan`. */
export const nameOf = ({ usage }: Command): string => usage.replace(/ [<[].*/, '');

export const flagsOf = ({ flags }: Command): FlagName[] => [...flags, ...CIRCUIT_FLAGS];
