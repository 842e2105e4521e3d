import { hasLiveUnknown } from '../../encodings/fanout-cone.js';
import { inLowerCase } from '../circuit/vector.js';
import { decodeText } from '../formats/decode.js';
import { namingForeignFormat } from '../formats/foreign-formats.js';
import { parsePatternFile, patternLines, patternProblem } from '../formats/patterns.js';
import { stilLines } from '../formats/stil/writer.js';
import { testbenchLines } from '../formats/verilog/testbench.js';
import {
  type Columns,
  normalStimulus,
  type Pattern,
  type Test,
} from '../protocol/pattern/pattern.js';
import { ASK_FOR_INPUT_DELAY } from '../protocol/tester/serial.js';
import { testerOf } from '../protocol/tester/tester.js';
import { InputError, located, unlessRefused } from '../support/errors.js';
import { printable } from '../support/wording.js';
import { assemblyOf, type Circuit, designOf } from './circuit.js';
import { isSequential } from './options.js';
import { areOfVersion1, asVersion1, keepsToTies, markVersion1 } from './version-1.js';
import {
  type Application,
  applicationOf,
  readTesterFile,
  remarkIn,
  type TesterOptions,
} from './tester-patterns.js';

/**
 * Parses a pattern file: STIL, Tessent's ASCII, FAN_ATPG's `.pat`, or a `.test` file of ours,
 * Atalanta's or quaigh's. `file` is quoted in errors. Delay tests need their `model`, and sequences their `scan`.
 * @throws InputError
 */
export function parsePatterns(
  circuit: Circuit,
  source: string | Uint8Array,
  { file, ...options }: { file?: string } & TesterOptions = {},
): Pattern[] {
  const text = typeof source === 'string' ? source : decodeText(source, file);
  const application = applicationOf(circuit, options);
  const { onWarning } = options;
  const remark = remarkIn(text);
  if (remark && remark !== application.remark) {
    onWarning?.(
      `${file ?? 'the file'} is headed '${printable(remark)}'. To grade or extend it, give the --scan and --reset-state that made it.`,
    );
  }
  const patterns =
    readTesterFile(application, text, file) ??
    namingForeignFormat({ text, file }, () => readTestFile(application, text, file));
  if (patterns.length === 0) onWarning?.(located('there is no pattern in this file.', { file }));
  if (onWarning && !expectsX(circuit, options) && patterns.some(hidesOutput))
    onWarning('an expected x is not compared, but its output still counts as observed.');
  return patterns;
}

/** A file of version 1 whose named columns or held inputs are those of that version is marked so. */
function readTestFile(
  { circuit, columns, protocol }: Application,
  text: string,
  file?: string,
): Pattern[] {
  const read = (names: Columns): Pattern[] =>
    parsePatternFile(names, text, file, protocol.launch !== undefined);
  const earlier = (): Pattern[] | undefined => {
    const old = unlessRefused(() => asVersion1(circuit)) ?? circuit;
    if (old === circuit || !/^\* faultproof patterns, version 1\b/m.test(text)) return undefined;
    const names = protocol.scanned ? { ...columns, inputs: old.inputs } : old;
    const patterns = unlessRefused(() => read(names));
    return patterns && keepsToTies(old, patterns) ? markVersion1(patterns) : undefined;
  };
  const patterns = unlessRefused(() => read(columns));
  if (patterns && keepsToTies(circuit, patterns)) return patterns;
  return earlier() ?? patterns ?? read(columns);
}

const hidesOutput = ({ first = '', stimulus, response, masked }: Pattern): unknown =>
  !masked && response?.includes('x') && !(first + stimulus).includes('x');

function expectsX(circuit: Circuit, options: TesterOptions): boolean {
  const { graph, access } = designOf(circuit);
  const hidesSome = access.masked.size > 0 || options.ignoreOutputs;
  return hidesSome || isSequential(options) || hasLiveUnknown(graph);
}

export type PatternFormat = 'test' | 'stil' | 'v';

/**
 * The text of a `.test` file, of STIL, or of a self-checking Verilog testbench. The last two need
 * the responses, and a chain for every scanned flip-flop. Delay tests need their `model`, and
 * sequences their `scan`.
 * @throws InputError
 */
export function formatPatterns(
  circuit: Circuit,
  patterns: readonly (Pattern | string)[],
  { format = 'test', ...options }: { format?: PatternFormat } & TesterOptions = {},
): string {
  if (format === 'test' && options.atSpeed !== undefined)
    throw new InputError(
      '--at-speed shapes only STIL and the testbench. Write one of those, or leave it out.',
    );
  refuseVersion1(patterns);
  const checked = checkPatterns(applicationOf(circuit, options).columns, patterns);
  return `${[...patternWriter(circuit, format, options)(checked)].join('\n')}\n`;
}

/** @internal A file of today's version would claim that they keep to the test mode. */
function refuseVersion1(patterns: readonly (Pattern | string)[]): void {
  if (!areOfVersion1(patterns)) return;
  throw new InputError(
    'these patterns are of version 1, and do not keep to the test mode that this design needs. Generate them again.',
  );
}

/**
 * `formatPatterns` in two steps and line by line: it refuses a format that the circuit does not
 * allow before any pattern is made. The function that it returns takes patterns as the library gives them.
 * @throws InputError
 */
export function patternWriter(
  given: Circuit,
  format: PatternFormat,
  options: TesterOptions = {},
): (patterns: Iterable<Pattern>) => Iterable<string> {
  const { circuit, columns, protocol, remark } = applicationOf(given, options);
  if (format === 'test') return (patterns) => patternLines(columns, patterns, remark);
  if (format !== 'stil' && format !== 'v')
    throw new InputError(`cannot write the format '${format}'. Use test, stil or v.`);
  if (/[01]/.test(options.resetState ?? ''))
    throw new InputError(
      'a tester cannot set a reset state. Leave --reset-state out, or write a .test file.',
    );
  const tester = testerOf(assemblyOf(circuit), protocol);
  if (tester.lacksInputDelay && protocol.launch === 'los')
    throw new InputError(
      `a launch on shift changes the scan enable at speed. ${ASK_FOR_INPUT_DELAY}`,
    );
  return (all) => {
    const patterns = [...all];
    if (patterns.some(({ response }) => response === undefined))
      throw new InputError('a tester needs the responses too.');
    return (format === 'stil' ? stilLines : testbenchLines)(tester, patterns as readonly Test[]);
  };
}

/** @internal */
export function requireArray(given: unknown, what: string): void {
  if (!Array.isArray(given)) throw new InputError(`give ${what} as an array.`);
}

/** @internal Returns them as objects, in lower case. */
export function checkPatterns(
  circuit: Columns,
  patterns: readonly (Pattern | string)[],
): Pattern[] {
  requireArray(patterns, 'the patterns');
  return patterns.map((given, index) => {
    const pattern = typeof given === 'string' ? { stimulus: given } : given;
    const problem = patternProblem(circuit, pattern ?? {});
    if (problem) throw new InputError(`pattern ${index + 1}: ${problem}`);
    const { first, stimulus, response, masked } = pattern;
    return {
      ...(masked && { masked }),
      ...(first !== undefined && { first: normalStimulus(first) }),
      stimulus: normalStimulus(stimulus),
      response: response && inLowerCase(response),
    };
  });
}
