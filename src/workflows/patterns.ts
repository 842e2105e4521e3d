import { inLowerCase } from '../circuit/vector.js';
import { decodeText } from '../formats/decode.js';
import { isFanPatternFile, parseFanPatterns } from '../formats/fan-patterns.js';
import { namingForeignFormat } from '../formats/foreign-formats.js';
import { MODE_REMARKS, splitByMode } from '../formats/pattern-modes.js';
import { parsePatternFile, patternLines, patternProblem } from '../formats/patterns.js';
import { pinTableLines } from '../formats/pins/writer.js';
import { stilLines } from '../formats/stil/writer.js';
import { vcdLines } from '../formats/vcd/writer.js';
import { testbenchLines } from '../formats/verilog/testbench.js';
import {
  type Columns,
  normalStimulus,
  type Pattern,
  type Test,
} from '../protocol/pattern/pattern.js';
import { ASK_FOR_INPUT_DELAY } from '../protocol/tester/serial.js';
import type { TesterFile } from '../protocol/tester/tester-file.js';
import { testerOf } from '../protocol/tester/tester.js';
import { InputError, located } from '../support/errors.js';
import { printable } from '../support/wording.js';
import { applierOf, setupWithReset } from './applied-waveform.js';
import { asCompressed, byMode, requireCompressed } from './bypass.js';
import { assemblyOf, type Circuit } from './circuit.js';
import { type GivenTest, isPlayedOnMachine, remember } from './given-test.js';
import { readAnyVersion, refuseEarlier } from '../stored/version-1/patterns.js';
import {
  type Application,
  applicationOf,
  readTesterFile,
  remarkIn,
  type TesterOptions,
  withLaunchedStates,
} from './tester-patterns.js';

/**
 * Parses a pattern file: STIL, Tessent's ASCII, FAN_ATPG's `.pat`, or a `.test` file of ours,
 * Atalanta's or quaigh's. `file` is quoted in errors. Delay tests need their `model`, and sequences their `scan`.
 * @throws InputError, also for a file that holds more than such patterns. `parseTest` reads those.
 */
export function parsePatterns(
  circuit: Circuit,
  source: string | Uint8Array,
  options: { file?: string } & TesterOptions = {},
): Pattern[] {
  const { patterns, testerFile, compressedFile } = readTest(circuit, source, options);
  if (!testerFile?.misfit) return remember(patterns, patterns, testerFile, compressedFile);
  // Where every flip-flop is scanned, several cycles most likely mean a delay test.
  const found = testerFile.patterns.map(({ test, longCapture }) => test ?? longCapture);
  const fits = !testerFile.isWhole && !compressedFile && found.every((test) => test !== undefined);
  if (fits && assemblyOf(circuit).mode?.unscanned.size) return found;
  throw testerFile.misfit;
}

/**
 * Reads the same files for `gradeTests`. For stuck-at faults, STIL and Tessent's ASCII may have a
 * tester do anything, whether or not that comes to scan patterns.
 * @throws InputError
 */
export function parseTest(
  circuit: Circuit,
  source: string | Uint8Array,
  options: { file?: string } & TesterOptions = {},
): GivenTest {
  if (!isPlayedOnMachine(options)) return parsePatterns(circuit, source, options);
  const { patterns, testerFile, compressedFile } = readTest(circuit, source, options);
  if (!testerFile && !compressedFile) return patterns;
  const length = (compressedFile?.patterns.length ?? 0) + (testerFile?.patterns.length ?? 0);
  return remember({ length }, patterns, testerFile, compressedFile);
}

function readTest(
  circuit: Circuit,
  source: string | Uint8Array,
  { file, ...options }: { file?: string } & TesterOptions,
): { patterns: Pattern[]; testerFile?: TesterFile; compressedFile?: TesterFile } {
  const text = typeof source === 'string' ? source : decodeText(source, file);
  const application = applicationOf(circuit, options);
  const { onWarning } = options;
  const remark = remarkIn(text);
  if (remark && remark !== application.remark) {
    onWarning?.(
      `${file ?? 'the file'} is headed '${printable(remark)}'. To grade or extend it, give the --scan and --reset-state that made it.`,
    );
  }
  const { testerFile, compressedFile } = readTesterFile(application, text, file) ?? {};
  const testsIn = (part?: TesterFile): Pattern[] =>
    part?.patterns.flatMap(({ test }) => test ?? []) ?? [];
  if (compressedFile) {
    const compressed = withLaunchedStates(
      { ...application, circuit: requireCompressed(circuit) },
      testsIn(compressedFile),
    );
    const patterns = [
      ...asCompressed(compressed),
      ...withLaunchedStates(application, testsIn(testerFile)),
    ];
    return { patterns, testerFile, compressedFile };
  }
  const foreign =
    (testerFile && testsIn(testerFile)) ??
    (isFanPatternFile(text) &&
      parseFanPatterns(assemblyOf(application.circuit), application.protocol, text, file));
  const patterns = foreign
    ? withLaunchedStates(application, foreign)
    : namingForeignFormat({ text, file }, () => readTestFile(application, text, file));
  const compares = ({ response = '0' }: Pattern): boolean => /[01]/.test(response);
  if (!testerFile && patterns.length === 0)
    onWarning?.(located('there is no pattern in this file.', { file }));
  else if (!(testerFile?.comparesAnything ?? patterns.some(compares)))
    onWarning?.(
      located(
        'nothing is compared, since no output is expected to be 0 or 1. So this file detects no fault.',
        { file },
      ),
    );
  return { patterns, testerFile };
}

function readTestFile(
  { circuit, columns, protocol }: Application,
  text: string,
  file?: string,
): Pattern[] {
  const parts = splitByMode(text);
  if (parts) {
    const inPairs = protocol.launch !== undefined;
    const compressed = parsePatternFile(
      requireCompressed(circuit),
      parts.compressed,
      file,
      inPairs,
    );
    return [...asCompressed(compressed), ...parsePatternFile(columns, parts.bypass, file, inPairs)];
  }
  return readAnyVersion(assemblyOf(circuit), text, (earlier = columns) => {
    const names = protocol.scanned ? { ...columns, inputs: earlier.inputs } : earlier;
    return parsePatternFile(names, text, file, protocol.launch !== undefined);
  });
}

export type PatternFormat = 'test' | 'stil' | 'v' | 'vcd' | 'pins';

/**
 * The text of a `.test` file, of STIL, of a self-checking Verilog testbench, of a VCD or of a table of
 * pin values. All but the first need the responses, and a chain for every scanned flip-flop. Delay tests need their `model`, and
 * sequences their `scan`.
 * @throws InputError
 */
export function formatPatterns(
  circuit: Circuit,
  patterns: readonly (Pattern | string)[],
  { format = 'test', ...options }: { format?: PatternFormat } & TesterOptions = {},
): string {
  if (['test', 'vcd', 'pins'].includes(format) && options.atSpeed !== undefined)
    throw new InputError(
      '--at-speed shapes only STIL and the testbench. Write one of those, or leave it out.',
    );
  refuseEarlier(patterns);
  const { compressed, plain } = byMode(patterns);
  const checked = [
    ...(compressed.length > 0
      ? asCompressed(checkPatterns(requireCompressed(circuit), compressed))
      : []),
    ...checkPatterns(applicationOf(circuit, options).columns, plain),
  ];
  return `${[...patternWriter(circuit, format, options)(checked)].join('\n')}\n`;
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
  if (format === 'test') {
    return function* (patterns) {
      const { compressed, plain } = byMode([...patterns]);
      if (compressed.length === 0) return yield* patternLines(columns, plain, remark);
      yield* patternLines(requireCompressed(circuit), compressed, MODE_REMARKS.compressed);
      yield* patternLines(columns, plain, MODE_REMARKS.bypass, compressed.length + 1);
    };
  }
  if (format === 'vcd') {
    const { tester, waveformOf } = applierOf(assemblyOf(circuit), protocol);
    const setup = setupWithReset(assemblyOf(circuit), tester);
    const comments = remark ? [remark] : [];
    return (patterns) => vcdLines(tester, waveformOf(withResponses(patterns), setup), { comments });
  }
  if (!['stil', 'v', 'pins'].includes(format))
    throw new InputError(`cannot write the format '${format}'. Use test, stil, v, vcd or pins.`);
  refuseResetState(options);
  if (protocol.scanned && assemblyOf(circuit).restrictions.mission?.reset)
    throw new InputError(
      '--reset takes the reset to work in a faulty chip too, which a tester cannot. Leave it out, so that the sequence does the resetting, or write a .test or .vcd file.',
    );
  if (format === 'pins') {
    const { tester, waveformOf } = applierOf(assemblyOf(circuit), protocol);
    return (patterns) => {
      const tests = withResponses(patterns);
      return pinTableLines(tester, () => waveformOf(tests));
    };
  }
  const tester = testerOf(assemblyOf(circuit), protocol);
  if (tester.lacksInputDelay && protocol.launch === 'los')
    throw new InputError(
      `a launch on shift changes the scan enable at speed. ${ASK_FOR_INPUT_DELAY}`,
    );
  const linesOf = format === 'stil' ? stilLines : testbenchLines;
  return (patterns) => {
    const { compressed, plain } = byMode(withResponses(patterns));
    if (compressed.length === 0) return linesOf(tester, plain);
    const earlier = testerOf(assemblyOf(requireCompressed(circuit)), protocol);
    return linesOf(tester, plain, { tester: earlier, patterns: compressed });
  };
}

/** @internal */
export function refuseResetState({ resetState = '' }: TesterOptions): void {
  if (/[01]/.test(resetState))
    throw new InputError(
      'a tester cannot set a reset state. Leave --reset-state out, or write a .test file.',
    );
}

function withResponses(given: Iterable<Pattern>): Test[] {
  const patterns = [...given];
  if (patterns.some(({ response }) => response === undefined))
    throw new InputError('a tester needs the responses too.');
  return patterns as Test[];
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
    const problem = pattern?.compressed
      ? 'it is compressed, and this needs patterns of one mode. Hold the bypass on with --constrain, here and in atpg. diagnose also takes a .pins table of both modes.'
      : patternProblem(circuit, pattern ?? {});
    if (problem) throw new InputError(`pattern ${index + 1}: ${problem}`);
    const { first, stimulus, laterInputs, response } = pattern;
    return {
      ...(first !== undefined && { first: normalStimulus(first) }),
      stimulus: normalStimulus(stimulus),
      ...(laterInputs && { laterInputs: laterInputs.map(normalStimulus) }),
      response: response && inLowerCase(response),
    };
  });
}
