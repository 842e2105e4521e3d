import { drawSchematic } from '../explain/drawing/schematic.js';
import { sceneAround } from '../explain/drawing/selection.js';
import { describeModel, type ModelOptions, supports } from '../models/table.js';
import { htmlLines } from '../report/html.js';
import { chooseExamples } from '../report/losses.js';
import { gatherPageData } from '../report/page-data.js';
import type { PageData, PageExplanation } from '../report/page/data.js';
import type { FaultResult, SummaryFields } from '../report/results.js';
import type { RunReport } from '../report/writers.js';
import type { Deadline } from '../support/deadline.js';
import { InputError } from '../support/errors.js';
import { shellWord } from '../support/wording.js';
import { assemblyOf, type Circuit, designOf, keptModelOf } from './circuit.js';
import { describeCircuit } from './describe.js';
import { describeExplanation, drawExplanation, explainFault, symbolCount } from './explain.js';
import { type Invocation, modelFlags, type ReportOptions } from './options.js';
import { resolveOptions } from './resolve.js';

/** Each explanation adds a search and a drawing to the time that the page takes. */
const MOST_EXPLAINED = 40;
/** Even a large circuit gets this many, at some seconds each. */
const FEWEST_EXPLAINED = 8;
/** Gates times explanations. A large circuit gets fewer, since each encodes much of it anew. */
const EXPLAINING_WORK = 400_000;
/** More conflicts would explain harder faults, and make every page slower. */
const CONFLICTS = 500;
/** Explanations stop here, so that the page stays quick to open and to send. */
const MOST_CHARACTERS = 2_000_000;
/** The layout of more symbols takes seconds, and is too small to read in the page. */
const MOST_SYMBOLS = 120;

/** @internal The HTML report. After an interruption it has fewer explanations, but is whole. */
export async function pageLines(
  circuit: Circuit,
  report: RunReport & { readonly summary: SummaryFields },
  deadline: Deadline,
  { onProgress, onWarning }: ReportOptions,
  invocation?: Invocation,
): Promise<string[]> {
  const { summary, faults } = report;
  const isScanned = (summary.scan ?? 'full') === 'full';
  const options = describeModel(summary);
  const { model } = resolveOptions('model', options);
  const explains = isScanned && !summary.stoppedBy;
  const explanations = explains
    ? await explainSome(circuit, faults, options, deadline, onProgress)
    : {};
  if (explains && deadline.passed)
    onWarning?.('stopped explaining faults for the page. The results in it are complete.');

  const {
    files = ['CIRCUIT'],
    flags: circuitFlags = [],
    model: typed = options,
  } = invocation ?? {};
  const flags = modelFlags(typed);
  const scan = isScanned ? 'full' : summary.scan === 'none' ? 'no' : 'partial';
  const command: PageData['command'] = [
    ['faultproof', 'explain', ...files].map(shellWord).join(' '),
    [...flags, ...circuitFlags.map(shellWord), '--svg why.svg'].join(' '),
  ];
  return htmlLines(
    gatherPageData(report, assemblyOf(circuit), {
      subtitle: `${describeCircuit(circuit, summary)}; ${[`${model} faults`, ...flags.slice(1)].join(' ')}, ${scan} scan`,
      hasChances: isScanned && supports(model, 'detection-probability'),
      explanations,
      ...(isScanned && { command }),
    }),
  );
}

/** Explains a bounded number of the faults that are not detected. By index in `faults`. */
async function explainSome(
  circuit: Circuit,
  faults: readonly FaultResult[],
  model: ModelOptions,
  deadline: Deadline,
  onProgress: ReportOptions['onProgress'],
): Promise<Record<number, PageExplanation>> {
  const affordable = Math.floor(EXPLAINING_WORK / designOf(circuit).graph.gateCount);
  const chosen = chooseExamples(
    faults,
    Math.min(MOST_EXPLAINED, Math.max(FEWEST_EXPLAINED, affordable)),
  );
  const explanations: Record<number, PageExplanation> = {};
  let characters = 0;
  for (const [done, index] of chosen.entries()) {
    onProgress?.({ done, total: chosen.length });
    await deadline.pause();
    if (deadline.passed) break;
    // A model that refuses to explain its faults must not cost the run its report.
    const explanation = await explain(circuit, faults[index], model, deadline).catch((error) => {
      if (!(error instanceof InputError)) throw error;
    });
    if (!explanation || deadline.passed) break;
    characters += JSON.stringify(explanation).length;
    if (characters > MOST_CHARACTERS) break;
    explanations[index] = explanation;
  }
  return explanations;
}

async function explain(
  circuit: Circuit,
  { fault, status }: FaultResult,
  model: ModelOptions,
  { signal, millisecondsLeft }: Deadline,
): Promise<PageExplanation> {
  const timeLimit = Math.max(0, millisecondsLeft / 1000);
  const found = await explainFault(circuit, fault, {
    ...model,
    conflicts: CONFLICTS,
    signal,
    timeLimit,
  });
  if (found.status === 'aborted' && found.reason) {
    return { text: describeExplanation(circuit, found).join('\n') };
  }
  if (found.status !== 'aborted') {
    const opening =
      found.status === status
        ? []
        : [`The run left it ${status}. A search for it alone finds:`, ''];
    const text = [...opening, ...describeExplanation(circuit, found)].join('\n');
    const svg =
      symbolCount(found) > MOST_SYMBOLS
        ? drawSurroundings(circuit, fault, model)
        : drawExplanation(found);
    return { text, svg: await svg };
  }
  const text =
    status === 'untestable'
      ? 'It is proved to have no test, but a short search did not find the gates that make it so.'
      : 'A short search for it alone ran out of budget. It may or may not have a test.';
  return { text, svg: await drawSurroundings(circuit, fault, model) };
}

function drawSurroundings(circuit: Circuit, name: string, options: ModelOptions): Promise<string> {
  const model = keptModelOf(circuit, resolveOptions('model', options));
  const scene = sceneAround(model.design, model.siteOf(model.parse(name), 0));
  return drawSchematic(scene, [`The gates around ${name}`, 'The command below may draw more.']);
}
