import { escapeXml } from '../explain/drawing/symbols.js';
import { csvField } from '../formats/csv.js';
import { jsonLines } from '../report/writers.js';
import { groupBy } from '../support/arrays.js';
import { InputError } from '../support/errors.js';
import { formatPercent, table } from '../support/figures.js';
import { grouped, plural, printable, quote } from '../support/wording.js';
import {
  type FaultSafety,
  METRICS,
  SAFETY_CLASSES,
  type SafetyCounts,
  type SafetyResults,
  type SafetySummary,
} from './results.js';

const MOST_MODULES_PRINTED = 12;
const MOST_FAULTS_PRINTED = 8;
const COUNTS = ['faults', ...SAFETY_CLASSES] as const;
const MEANINGS = {
  safe: 'Proved: no legal run has a wrong output.',
  covered: 'Proved: whenever an output is wrong, an alarm comes in time.',
  dangerous: 'A legal run has a wrong output, and no alarm in time.',
  undecided: 'Neither proved nor shown. Both metrics count these as dangerous.',
};
const REASONS = { budget: 'the budget ran out', unknown: 'it depends on a black box or another X' };

const capitalised = (word: string): string => word[0].toUpperCase() + word.slice(1);

const titleOf = ({ circuit, model, shard }: SafetySummary): string =>
  `${circuit}: ${model === 'upset' ? 'upsets' : 'stuck-at faults'} in mission mode${shard ? `, shard ${shard.index}/${shard.count}` : ''}`;

const MODULE_HEADINGS = ['Module', ...COUNTS.map(capitalised), 'DC', 'SPFM'];

const moduleRow = (counts: SafetyCounts & { module: string }): string[] => [
  printable(counts.module) || '(top)',
  ...COUNTS.map((key) => grouped(counts[key])),
  ...METRICS.map(([key]) => formatPercent(counts[key])),
];

/** The lines that the `safety` command prints. */
export function describeSafety({ summary, faults }: SafetyResults): string[] {
  const { modules, assumed } = summary;
  const figures = table([
    ...COUNTS.map((key) => [capitalised(key), grouped(summary[key])]),
    ...METRICS.map(([key, title]) => [title, formatPercent(summary[key])]),
  ]);
  const formulas = [...COUNTS.map(() => ''), ...METRICS.map(([, , formula]) => `  = ${formula}`)];
  const dangerous = faults.filter(({ safety }) => safety === 'dangerous');
  const unknown = faults.filter(({ reason }) => reason === 'unknown').length;
  const more = modules.length - MOST_MODULES_PRINTED;
  const paragraphs = [
    [printable(titleOf(summary)), printable(`With ${assumed.join(', ')}`)],
    figures.map((line, at) => line + formulas[at]),
    modules.length > 1
      ? [
          ...table([MODULE_HEADINGS, ...modules.slice(0, MOST_MODULES_PRINTED).map(moduleRow)]),
          ...(more > 0 ? [`A report has the other ${plural(more, 'module')}.`] : []),
        ]
      : [],
    dangerous.length <= MOST_FAULTS_PRINTED
      ? dangerous.map(({ fault }) => `${printable(fault)} is dangerous`)
      : [],
    unknown > 0
      ? [`A black box or another source of X keeps ${plural(unknown, 'fault')} undecided.`]
      : [],
  ];
  return paragraphs.flatMap((lines) => (lines.length > 0 ? ['', ...lines] : [])).slice(1);
}

function* csvLines(faults: readonly FaultSafety[]): Generator<string> {
  yield 'fault,safety,module,cycles,reason';
  for (const { fault, safety, module, cycles = '', reason = '' } of faults)
    yield [csvField(fault), safety, csvField(module), cycles, reason].join(',');
}

const STYLE = `body{max-width:1000px;margin:0 auto;padding:20px;color:#1d2330;font:14px/1.4 system-ui,sans-serif}
h1{font-size:22px}h2{margin-top:28px;font-size:16px}h1,li,td{overflow-wrap:anywhere}
table{border-collapse:collapse}th,td{padding:3px 16px 3px 0;border-bottom:1px solid #dde0e6;text-align:left}
th{color:#5a6272}.figures td+td,.figures th+th{text-align:right}summary{padding:4px 0;cursor:pointer}
details details{margin-left:20px}.bar{display:flex;height:20px;margin:16px 0}
.safe{background:#2a7ab9}.covered{background:#3a9a5c}.dangerous{background:#c0392b}.undecided{background:#e0a030}
i{display:inline-block;width:10px;height:10px;margin-right:6px}`;

const rowOf = (cells: readonly string[], tag = 'td'): string =>
  `<tr>${cells.map((cell) => `<${tag}>${escapeXml(cell)}</${tag}>`).join('')}</tr>`;

const remarkOn = ({ cycles, reason }: FaultSafety): string =>
  reason ? REASONS[reason] : cycles ? `in a run of ${plural(cycles, 'cycle')}` : '';

/** The page has no script, so that it can be printed and filed as it is. */
function* htmlLines({ summary, faults }: SafetyResults): Generator<string> {
  const title = escapeXml(titleOf(summary));
  yield* [
    '<!doctype html>',
    '<html lang="en">',
    '<meta charset="utf-8">',
    `<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">`,
    '<meta name="viewport" content="width=device-width, initial-scale=1">',
    `<title>${title}</title><style>${STYLE}</style><body><h1>${title}</h1><div class="bar">`,
    ...SAFETY_CLASSES.map((key) => `<div class="${key}" style="flex:${summary[key]}"></div>`),
    '</div><table>',
    rowOf(['Faults', grouped(summary.faults), 'Each has the same weight.']),
    ...SAFETY_CLASSES.map(
      (key) =>
        `<tr><td><i class="${key}"></i>${capitalised(key)}<td>${grouped(summary[key])}<td>${MEANINGS[key]}`,
    ),
    ...METRICS.map(([key, name, formula]) => rowOf([name, formatPercent(summary[key]), formula])),
    '</table><h2>Taken for granted</h2><ul>',
    ...summary.assumed.map((text) => `<li>${escapeXml(text)}</li>`),
    '</ul><h2>By module</h2><table class="figures">',
    rowOf(MODULE_HEADINGS, 'th'),
    ...summary.modules.map((counts) => rowOf(moduleRow(counts))),
    '</table><h2>Faults</h2>',
  ];
  const byClass = groupBy(faults, ({ safety }) => safety);
  for (const key of ['dangerous', 'undecided', 'covered', 'safe'] as const) {
    const members = byClass.get(key) ?? [];
    if (members.length === 0) continue;
    yield `<details><summary>${capitalised(key)}: ${grouped(members.length)}</summary><table>`;
    yield rowOf(['Fault', 'Module', ''], 'th');
    for (const one of members) yield rowOf([one.fault, one.module || '(top)', remarkOn(one)]);
    yield '</table></details>';
  }
  yield '</html>';
}

/**
 * The lines of a report of those results.
 * @throws InputError
 */
export function safetyReportLines(
  { summary, faults }: SafetyResults,
  format: 'json' | 'csv' | 'html',
): Iterable<string> {
  if (format === 'json') return jsonLines({ command: 'safety', summary, faults });
  if (format === 'csv') return csvLines(faults);
  if (format === 'html') return htmlLines({ summary, faults });
  throw new InputError(`cannot write the format ${quote(String(format))}. Use json, csv or html.`);
}
