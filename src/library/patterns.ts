import { inLowerCase } from '../circuit/vector.js';
import { decodeText } from '../formats/decode.js';
import {
  parsePatternFile,
  type Pattern,
  patternLines,
  patternProblem,
} from '../formats/patterns.js';
import { InputError } from '../support/errors.js';
import type { Circuit } from './circuit.js';

/**
 * Parses a pattern file: ours, Atalanta's or quaigh's. `file` is quoted in errors.
 * @throws InputError
 */
export function parsePatterns(
  circuit: Circuit,
  source: string | Uint8Array,
  options: { file?: string } = {},
): Pattern[] {
  const text = typeof source === 'string' ? source : decodeText(source, options.file);
  return parsePatternFile(circuit, text, options.file);
}

/** The text of a `.test` file. */
export function formatPatterns(circuit: Circuit, patterns: readonly (Pattern | string)[]): string {
  return `${[...patternLines(circuit, checkPatterns(circuit, patterns))].join('\n')}\n`;
}

/** @internal Returns them as objects, in lower case. */
export function checkPatterns(
  circuit: Circuit,
  patterns: readonly (Pattern | string)[],
): Pattern[] {
  return patterns.map((given, index) => {
    const pattern = typeof given === 'string' ? { stimulus: given } : given;
    const problem = patternProblem(circuit, pattern);
    if (problem) throw new InputError(`pattern ${index + 1}: ${problem}`);
    const { stimulus, response } = pattern;
    return { stimulus: inLowerCase(stimulus), response: response && inLowerCase(response) };
  });
}
