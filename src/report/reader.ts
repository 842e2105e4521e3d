import { parseCsv } from '../formats/csv.js';
import { MODEL_NAMES, type ModelOptions } from '../models/table.js';
import { InputError } from '../support/errors.js';
import { type RunReport, REPORT_FORMAT, REPORT_VERSION } from './writers.js';

/** Checks that the text is a `.json` report that this version knows, but not what is in it. */
export function parseReport(text: string, file?: string): RunReport {
  const refuse = (cause: string): never => {
    throw new InputError(cause, { file });
  };
  let parsed: { format?: unknown; version?: unknown } | null = null;
  try {
    parsed = JSON.parse(text);
  } catch {
    const isOurs = text.slice(0, 100).includes(REPORT_FORMAT);
    if (isOurs) refuse('this report is cut short or damaged. Write it again.');
  }
  if (parsed?.format !== REPORT_FORMAT || typeof parsed.version !== 'number')
    return refuse('this is not a report. Name the file that --report FILE.json wrote.');
  if (parsed.version > REPORT_VERSION)
    refuse(`version ${parsed.version} needs a newer faultproof.`);
  return parsed as RunReport;
}

export interface ReportedFaults {
  /** A CSV file does not say. */
  readonly model?: string;
  readonly rows: readonly {
    fault: string;
    status?: string;
    safety?: string;
    reason?: string;
    line?: number;
  }[];
}

/** The faults of a JSON or a CSV report, whose rows and columns may have been cut down. Nothing for other text. */
export function parseReportedFaults(text: string, file?: string): ReportedFaults | undefined {
  if (/^\s*\{\s*"/.test(text)) {
    const { summary, faults } = parseReport(text, file);
    if (!Array.isArray(faults) || !faults.every((one) => typeof one?.fault === 'string'))
      throw new InputError('this report is damaged. Write it again.', { file });
    return { model: (summary as ModelOptions | undefined)?.model ?? MODEL_NAMES[0], rows: faults };
  }
  if (!/^"?fault"?[,;\r\n]/.test(text)) return undefined;
  const [header, ...records] = parseCsv(text);
  const [status, safety, reason] = ['status', 'safety', 'reason'].map((key) => header.indexOf(key));
  const rows = records.flatMap((cells, at) =>
    cells[0]
      ? {
          fault: cells[0],
          status: cells[status],
          safety: cells[safety],
          reason: cells[reason],
          line: at + 2,
        }
      : [],
  );
  return { rows };
}
