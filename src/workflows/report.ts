import { describeModel, MODEL_NAMES, supports } from '../models/table.js';
import type { Summary } from '../report/results.js';
import { withSites } from '../report/sites.js';
import { summaryLines, type TextOptions } from '../report/text.js';
import { REPORT_WRITERS } from '../report/writers.js';
import { InputError } from '../support/errors.js';
import { oneOf, quote } from '../support/wording.js';
import { assemblyOf, type Circuit, circuitUnder, modelOf } from './circuit.js';
import { describeCircuit } from './describe.js';
import type { FaultOptions, ReportOptions } from './options.js';
import { resolveOptions, startWork } from './resolve.js';
import type { Grade, TestSet } from './results.js';

export const REPORT_FORMATS = ['json', 'csv', 'html', 'tetramax', 'tessent'] as const;

/**
 * Refuses, before the run, a format that cannot hold the results of a run with these options.
 * @throws InputError
 */
export function checkReportFormat(
  format: ReportOptions['format'] = 'json',
  { model = MODEL_NAMES[0], collapse }: Pick<FaultOptions, 'model' | 'collapse'> = {},
): void {
  if (!REPORT_FORMATS.includes(format))
    throw new InputError(
      `cannot write the format ${quote(String(format))}. Use ${oneOf(REPORT_FORMATS)}.`,
    );
  if (format !== 'tetramax' && format !== 'tessent') return;
  if (!supports(model, 'pins'))
    throw new InputError(`a TetraMAX or Tessent list cannot hold ${model} faults. Use .csv.`);
  if (collapse === 'dominance' || collapse === 'checkpoint')
    throw new InputError('a TetraMAX or Tessent list needs every fault. Leave --collapse out.');
}

/**
 * The text of a report on each fault: JSON, CSV, an HTML page that needs no other file, or a fault
 * list in the layout of TetraMAX or Tessent.
 * @throws InputError
 */
export async function formatReport(
  circuit: Circuit,
  result: TestSet | Omit<Grade, 'wrongResponses'>,
  options: ReportOptions = {},
): Promise<string> {
  return `${[...(await reportLines(circuit, result, options))].join('\n')}\n`;
}

/** `formatReport` line by line, for a file that may be too large for one string. */
export async function reportLines(
  circuit: Circuit,
  result: TestSet | Omit<Grade, 'wrongResponses'>,
  { format = 'json', invocation, ...options }: ReportOptions = {},
): Promise<Iterable<string>> {
  const { deadline } = startWork('report', options);
  if (!result?.summary || !Array.isArray(result.faults))
    throw new InputError('expected the result of generateTests, mergeShards or gradeTests.');
  checkReportFormat(format, { model: result.summary.model });
  const command = invocation?.command ?? ('patterns' in result ? 'atpg' : 'grade');
  const report = { command, ...result };
  const seen = circuitUnder(circuit, result.summary);
  if (format === 'json' || format === 'csv') {
    const faults = withSites(assemblyOf(seen), result.faults, 'misses' in result.summary);
    return REPORT_WRITERS[`.${format}`]({ ...report, faults });
  }
  if (format === 'tetramax' || format === 'tessent') {
    const settings = resolveOptions('model', describeModel(result.summary));
    const { pinListLines } = await import('../report/pin-list.js');
    const model = { name: settings.model, model: modelOf(seen, settings) };
    return pinListLines(format, assemblyOf(seen), model, result.faults);
  }
  const { pageLines } = await import('./html-report.js');
  return pageLines(seen, report, deadline, options, invocation);
}

/** A summary as the commands print it. */
export function describeSummary(
  circuit: Circuit,
  summary: Summary,
  options: TextOptions = {},
): string[] {
  return [describeCircuit(circuit, summary), ...summaryLines(summary, options)];
}
