import type { Circuit } from '../../library/circuit.js';
import { type Grade, gradeTests, wrongColumns, type WrongResponse } from '../../library/grade.js';
import { parsePatterns } from '../../library/patterns.js';
import { readBytes } from '../../support/files.node.js';
import { grouped, plural, quote } from '../../support/wording.js';
import { ExitCode } from '../exit-codes.js';
import type { Arguments } from '../flags.js';
import { loadCircuit, loadSelection } from '../inputs.js';
import { checkOutputs } from '../outputs.js';
import { runTask } from '../progress.js';
import {
  checkReportNames,
  coverageTable,
  describeCircuit,
  meetsMinimum,
  writeReports,
} from '../results.js';
import { complain, print, warn } from '../terminal.js';

const WRONG_RESPONSES_SHOWN = 5;

export async function run(args: Arguments): Promise<number> {
  checkOutputs(checkReportNames(args), [args.circuit, args.patterns, args.faults]);
  const circuit = loadCircuit(args.circuit);
  const faults = loadSelection(circuit, args.faults);
  const patterns = parsePatterns(circuit, readBytes(args.patterns), { file: args.patterns });
  if (patterns.length === 0) warn(`${args.patterns}: there is no pattern in this file.`);
  if (
    patterns.some(({ stimulus, response }) => response?.includes('x') && !stimulus.includes('x'))
  ) {
    warn('an expected x is not compared, but its output still counts as observed.');
  }

  const grade = await runTask(({ signal, show }) =>
    gradeTests(circuit, patterns, {
      ...args.settings,
      faults,
      signal,
      onProgress: (progress) =>
        show(progress.patterns, patterns.length, `${grouped(progress.detected)} detected`),
    }),
  );

  const { summary, wrongResponses } = grade;
  writeReports(args, () => ({ command: 'grade', summary, faults: grade.faults }));
  await print(args.json ? [JSON.stringify(summary)] : describe(circuit, grade, args));
  for (const wrong of wrongResponses.slice(0, WRONG_RESPONSES_SHOWN)) {
    complain(`${args.patterns}: ${describeWrong(circuit, wrong)}`);
  }
  const passed = meetsMinimum(summary, args) && wrongResponses.length === 0;
  return passed ? ExitCode.Done : ExitCode.CheckFailed;
}

function describe(circuit: Circuit, { summary }: Grade, args: Arguments): string[] {
  const { patterns, wrongResponses } = summary;
  const closing = `${plural(patterns, 'pattern')}, ${plural(wrongResponses, 'wrong response')}`;
  return [describeCircuit(circuit), '', ...coverageTable(summary, args), '', closing];
}

function describeWrong({ outputs, flipFlops }: Circuit, wrong: WrongResponse): string {
  const [column, ...others] = wrongColumns(wrong.expected, wrong.simulated);
  const where =
    column < outputs.length
      ? `output ${quote(outputs[column])}`
      : `flip-flop ${quote(flipFlops[column - outputs.length])}`;
  return (
    `pattern ${wrong.pattern} expects ${wrong.expected[column]} at ${where}, but the circuit gives ` +
    `${wrong.simulated[column]}${others.length > 0 ? ` (and ${plural(others.length, 'more bit')})` : ''}.`
  );
}
