import { isPlain } from '../circuit/compile.js';
import type { Shape } from '../generate/shape.js';
import { supports } from '../models/table.js';
import { type ScanOptions, ScanPlan } from '../protocol/pattern/scan-plan.js';
import { assemblyOf, type Circuit, circuitOfAssembly, designOf } from '../workflows/circuit.js';
import { listFaults } from '../workflows/faults.js';
import type { Panel } from './compare.js';
import { fuzz, type FuzzResult } from './fuzz.js';
import type { Reproduction } from './minimize.js';
import { inPlainGates, type Question } from './plain-copy.js';
import { emptySummary } from './results.js';
import { type Fuzzing, isFuzzing, shapeOf } from './subject.js';
import { type Examination, examine, stemFaults, troublesOf } from './trouble.js';

/** With generated circuits, the counts are over all of them and the rest is about the last. */
export interface PanelResult extends Examination, Partial<Omit<FuzzResult, 'circuit'>> {
  /** Present if the engines ran on a copy of this circuit in plain gates. */
  readonly original?: Circuit;
  /** Present without full scan. */
  readonly scan?: ScanOptions;
}

/** What is asked of a given circuit, beside what the panel holds. */
export interface Inquiry {
  readonly faults?: readonly string[];
  readonly onWarning?: (message: string) => void;
}

/** More flip-flops give deeper sequences, but more faults that no engine decides. */
const MOST_FLIP_FLOPS = 4;

const hasOutsideEngine = ({ adapters }: Panel): boolean =>
  adapters.some(({ needsPlainGates }) => needsPlainGates);

export async function compareUnderFullScan(
  subject: Circuit | Fuzzing,
  inquiry: Inquiry,
  panel: Panel,
): Promise<PanelResult> {
  if (isFuzzing(subject)) {
    const summary = emptySummary(panel.adapters);
    return fuzzEngines(
      subject.count,
      shapeOf(subject, hasOutsideEngine(panel)),
      panel,
      (circuit, own) =>
        examine(circuit, questionOf(circuit, undefined, panel).faults, own, summary),
    );
  }
  const given = questionOf(subject, inquiry.faults, panel);
  const { circuit, faults } =
    hasOutsideEngine(panel) && supports(panel.settings.model, 'outside-engines')
      ? plainQuestion(given, inquiry, panel)
      : given;
  return {
    ...(await examine(circuit, faults, panel)),
    ...(circuit !== subject && { original: subject }),
  };
}

export async function compareInSequence(
  subject: Circuit | Fuzzing,
  { faults, scan, engines }: Inquiry & { scan: ScanOptions; engines?: readonly string[] },
  work: Omit<Panel, 'adapters'>,
): Promise<PanelResult> {
  const { chooseSequenceAdapters, compareSequences } = await import('./sequential.js');
  const adapters = chooseSequenceAdapters(engines);
  const summary = emptySummary(adapters);
  async function tryOut(circuit: Circuit, own: typeof work): Promise<PanelResult> {
    const plan = new ScanPlan(assemblyOf(circuit), scan);
    const compared = await compareSequences(plan, faults, { ...own, adapters }, summary);
    return { ...compared, circuit: circuitOfAssembly(plan.assembly), scan: plan.options };
  }
  if (!isFuzzing(subject)) return tryOut(subject, work);
  return fuzzEngines(
    subject.count,
    { ...shapeOf(subject), maxFlipFlops: MOST_FLIP_FLOPS },
    work,
    tryOut,
  );
}

/** Each circuit is compared with its own seed, so that a run on it alone repeats the trouble. */
async function fuzzEngines<Work extends Omit<Panel, 'adapters'>>(
  count: number,
  largest: Shape,
  work: Work,
  tryOut: (circuit: Circuit, own: Work) => Promise<PanelResult>,
): Promise<PanelResult> {
  const { comparison, circuits, seed, shape } = await fuzz(
    count,
    largest,
    work,
    async (circuit, seed) => {
      const settings = { ...work.settings, seed };
      const found = await tryOut(circuit, { ...work, settings, onProgress: undefined });
      const isStopped = found.summary.stoppedBy !== undefined;
      return { comparison: found, isTroubled: troublesOf(found).length > 0, isStopped };
    },
  );
  return { ...comparison, circuits, seed, shape };
}

/** The first trouble of a comparison under full scan, on a circuit that shrinking can edit. */
export async function reproduce(
  comparison: PanelResult,
  inquiry: Inquiry,
  panel: Panel,
): Promise<Reproduction | undefined> {
  // Shrinking edits gates, and would lose bridges and paths.
  if (troublesOf(comparison).length === 0 || !supports(panel.settings.model, 'outside-engines'))
    return undefined;
  const { circuit, original } = comparison;
  const asked = questionOf(original ?? circuit, inquiry.faults, panel);
  const question = plainQuestion(asked, original ? {} : inquiry, panel);
  const isAsCompared = original !== undefined || question === asked;
  const shown = isAsCompared ? comparison : await examine(question.circuit, question.faults, panel);
  const [trouble] = troublesOf(shown);
  return trouble && { circuit: question.circuit, faults: faultsOf(question, panel), trouble };
}

const questionOf = (
  circuit: Circuit,
  faults: Question['faults'],
  { stemsOnly }: Panel,
): Question => ({
  circuit,
  faults: stemsOnly ? stemFaults(circuit) : faults,
});

const faultsOf = ({ circuit, faults }: Question, { settings }: Panel): readonly string[] =>
  faults ?? listFaults(circuit, { collapse: settings.collapse });

function plainQuestion(question: Question, { onWarning }: Inquiry, panel: Panel): Question {
  if (isPlain(designOf(question.circuit))) return question;
  const { circuit, faults } = inPlainGates(question.circuit, faultsOf(question, panel), onWarning);
  return questionOf(circuit, faults, panel);
}
