import type { Circuit } from '../api/circuits.js';
import type { WrongResponse } from '../api/grading.js';
import {
  type GivenTest,
  parsePatterns,
  parseTest,
  type Pattern,
  wrongColumns,
} from '../api/patterns.js';
import { InputError } from '../support/errors.js';
import { readBytes } from '../support/files.node.js';
import { plural, quote } from '../support/wording.js';
import { type Arguments, modelOptionsOf } from './flags.js';
import { loadScan } from './scan-choice.js';
import { complain, warn } from './terminal.js';

const WRONG_RESPONSES_SHOWN = 5;

const loader =
  <Test>(parse: (...given: Parameters<typeof parseTest>) => Test) =>
  (circuit: Circuit, file: string, args: Arguments): Test => {
    const options = { ...modelOptionsOf(args), ...loadScan(circuit, args) };
    return parse(circuit, readBytes(file), { file, ...options, onWarning: warn });
  };

export const loadPatterns = loader(parsePatterns);
export const loadTest = loader<GivenTest>(parseTest);

/** What `crosscheck --patterns` names. An audit of no pattern would pass for a success. */
export function loadAudited<Test extends GivenTest>(
  load: (circuit: Circuit, file: string, args: Arguments) => Test,
  circuit: Circuit,
  args: Arguments,
): Test | undefined {
  const { patterns: file } = args;
  const patterns = file === undefined ? undefined : load(circuit, file, args);
  if (patterns?.length !== 0) return patterns;
  throw new InputError('there is nothing to audit. Name a file that has patterns.', { file });
}

/** A pattern's bits, with a space between its parts. */
export const formatRow = ({ first, stimulus, response }: Pattern): string =>
  [first ?? [], stimulus, response ?? []].flat().join(' ');

/** Names a column of the response. */
export function describeColumn({ outputs, flipFlops, scanBits }: Circuit, column: number): string {
  if (scanBits && column >= outputs.length)
    return `unloaded bit ${quote(scanBits.unloaded[column - outputs.length])}`;
  return column < outputs.length
    ? `output ${quote(outputs[column])}`
    : `flip-flop ${quote(flipFlops[column - outputs.length])}`;
}

export function complainOfResponses(
  circuit: Circuit,
  file: string,
  wrong: readonly WrongResponse[],
): void {
  for (const { pattern, expected, simulated, scanBits = circuit.scanBits } of wrong.slice(
    0,
    WRONG_RESPONSES_SHOWN,
  )) {
    const [column, ...others] = wrongColumns(expected, simulated);
    const more = others.length > 0 ? ` (and ${plural(others.length, 'more bit')})` : '';
    complain(
      `${file}: pattern ${pattern} expects ${expected[column]} at ${describeColumn({ ...circuit, scanBits }, column)}, ` +
        `but the circuit gives ${simulated[column]}${more}.`,
    );
  }
}
