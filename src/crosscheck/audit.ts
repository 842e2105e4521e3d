import { mayShowInShifts } from '../models/model.js';
import { assemblyOf, type Circuit, forSequences, modelOf } from '../workflows/circuit.js';
import type { GivenTest } from '../workflows/given-test.js';
import { gradeTests } from '../workflows/grade.js';
import type { ListedFault } from '../workflows/lists.js';
import { isSequential } from '../workflows/options.js';
import { settingsFor } from '../workflows/resolve.js';
import type { Grade } from '../workflows/results.js';
import { namesOf, poseProblem } from '../atpg/flow/problem.js';
import { findReasons, type UntestableReason } from '../atpg/flow/reasons.js';
import { isAtpgUntestable } from '../formats/commercial/fault-codes.js';
import { supports } from '../models/table.js';
import type { ScanOptions } from '../protocol/pattern/scan-plan.js';
import type { EngineAdapter } from './adapter.js';
import { decide, type Decisions } from './audit-decisions.js';
import { type AuditedClass, tallyClasses } from './audit-table.js';
import { compare, type Panel } from './compare.js';
import { OUTSIDE } from './engines.js';
import { type Disagreement, MOST_DISAGREEMENTS_KEPT } from './results.js';

export interface AuditInput {
  readonly patterns?: GivenTest;
  /** The tool's fault list. A fault with no class, or just a name, is said to be untestable. */
  readonly claims?: readonly (ListedFault | string)[];
}

export interface AuditSummary {
  /** These four are the grade of the patterns. */
  readonly faults: number;
  readonly detected: number;
  readonly patterns: number;
  readonly wrongResponses: number;
  /** The faults said to be untestable: `confirmed` + `refuted` + `undecided`. */
  readonly claims: number;
  readonly confirmed: number;
  readonly refuted: number;
  readonly undecided: number;
  /** The faults left undecided because it matters whether scan is assumed, which the design lacks. */
  readonly dependOnScan?: number;
  /** The different faults whose claim is refuted, and any wrong answer of our own engines. */
  readonly disagreements: number;
  /** What became of each of the tool's classes. */
  readonly classes: readonly AuditedClass[];
  readonly stoppedBy?: 'signal' | 'time-limit';
}

export interface Audit extends Pick<Grade, 'wrongResponses'> {
  readonly summary: AuditSummary;
  /** A test for each refuted claim, up to a hundred. */
  readonly disagreements: readonly Disagreement[];
  /**
   * The confirmed faults that the tool calls undetectable, but that only the set-up of the test keeps
   * from having one. Leaving them out of a test coverage makes it too high.
   */
  readonly misclassified: readonly { readonly fault: string; readonly reason: UntestableReason }[];
  /** The certificates of all the faults that are proved untestable, as `proveUntestable` gives them. */
  readonly files: ReadonlyMap<string, string>;
}

/** It is asked only for the faults that are claimed. */
export const CLAIMANT: EngineAdapter = {
  name: OUTSIDE,
  open: () => () => ({ verdict: 'untestable' }),
};

/** Grades a tool's patterns and decides the faults of its list. The panel must hold the `CLAIMANT`. */
export async function audit(
  given: Circuit,
  {
    scan,
    ...input
  }: AuditInput & { readonly faults?: readonly string[]; readonly scan?: ScanOptions },
  panel: Panel,
): Promise<Audit> {
  const { settings, deadline } = panel;
  const { collapse, seed } = settings;
  const sequence = scan && isSequential(scan) ? scan : undefined;
  const circuit = sequence ? forSequences(given, sequence) : given;
  const grade = await gradeTests(circuit, input.patterns ?? [], {
    ...(sequence ? { ...sequence, collapse, seed } : settingsFor('grade', settings)),
    faults: input.faults,
    signal: deadline.signal,
  });
  const rows = await rowsOf(circuit, input.claims ?? [], panel);
  const namesIn = (some: readonly ListedFault[]): string[] => [
    ...new Set(some.flatMap(({ fault }) => fault ?? [])),
  ];
  // The claims come first, so that a time limit cuts the rest short and not them.
  const claims = rows.filter(({ verdict }) => verdict === 'untestable');
  const isScanInDoubt = !scan && lacksChains(circuit);
  // The other engines know only one capture, in which a test of a shift's fault proves nothing.
  const model = modelOf(circuit, settings);
  const inOneCapture =
    sequence || isScanInDoubt
      ? []
      : namesIn(claims).filter((name) => !mayShowInShifts(model, model.parse(name)));
  const { summary: tried, disagreements: found } = await compare(circuit, inOneCapture, panel);
  const decisions = await decide(circuit, namesIn([...claims, ...rows]), panel, sequence);
  const { verdicts, tests, files } = decisions;
  for (const { fault, claim } of found) if (claim === 'untestable') verdicts.set(fault, 'testable');
  const dependOnScan = isScanInDoubt
    ? await decideWithoutScan(circuit, namesIn(claims), decisions, panel)
    : 0;
  const shown = new Set(found.map(({ fault }) => fault));
  const disagreements = [
    ...found,
    ...namesIn(claims)
      .filter((fault) => verdicts.get(fault) === 'testable' && !shown.has(fault))
      .flatMap((fault) => tests.get(fault) ?? [])
      .map((test) => ({ engine: OUTSIDE, claim: 'untestable', ...test })),
  ].slice(0, MOST_DISAGREEMENTS_KEPT);

  const undetectable = claims.filter(
    ({ fault = '', code }) =>
      code && !isAtpgUntestable(code) && verdicts.get(fault) === 'untestable',
  );
  const misclassified = await notRedundant(circuit, namesIn(undetectable), panel);

  const classes = tallyClasses(rows, verdicts);
  const total = (key: 'confirmed' | 'refuted' | 'undecided'): number =>
    classes.reduce((sum, row) => sum + (row.verdict === 'untestable' ? row[key] : 0), 0);
  const refutedByEngines = tried.engines.find(({ engine }) => engine === OUTSIDE)?.wrong ?? 0;
  const refuted = namesIn(claims).filter((fault) => verdicts.get(fault) === 'testable').length;
  const { faults, detected, patterns, wrongResponses } = grade.summary;
  return {
    summary: {
      ...{ faults, detected, patterns, wrongResponses, claims: claims.length },
      ...{
        confirmed: total('confirmed'),
        refuted: total('refuted'),
        undecided: total('undecided'),
      },
      ...(dependOnScan > 0 && { dependOnScan }),
      disagreements: tried.disagreements + Math.max(0, refuted - refutedByEngines),
      classes,
      ...(deadline.reason && { stoppedBy: deadline.reason }),
    },
    disagreements,
    misclassified,
    wrongResponses: grade.wrongResponses,
    files,
  };
}

/** Bare names may repeat a fault, or stand for several, so they become one row for each fault. */
async function rowsOf(
  circuit: Circuit,
  given: NonNullable<AuditInput['claims']>,
  work: Panel,
): Promise<ListedFault[]> {
  const rows = given.map((row) => (typeof row === 'string' ? { fault: row } : row));
  const bare = rows.flatMap(({ fault, verdict }) => (verdict || fault === undefined ? [] : fault));
  const { settings, deadline } = work;
  const problem = await poseProblem(modelOf(circuit, settings), bare, { settings, deadline });
  const named = namesOf(problem).map((fault) => ({ fault, verdict: 'untestable' as const }));
  return [...named, ...rows.filter(({ verdict }) => verdict)];
}

/** Those of these untestable faults that get a test when some restriction is lifted. */
async function notRedundant(
  circuit: Circuit,
  names: readonly string[],
  { settings, deadline }: Panel,
): Promise<Audit['misclassified']> {
  const model = modelOf(circuit, settings);
  const faults = Int32Array.from(names, (name) => model.parse(name));
  const reasons = await findReasons(model, faults, [...names.keys()], { settings, deadline });
  return [...reasons]
    .filter(([, reason]) => reason !== model.inherentReason && reason !== 'undetermined')
    .map(([at, reason]) => ({ fault: names[at], reason }));
}

function lacksChains(circuit: Circuit): boolean {
  const { asChip, scan } = assemblyOf(circuit);
  return asChip !== undefined && scan().outside.length > 0;
}

/**
 * The tool may or may not have assumed the chains that the design lacks. So a claim is refuted only
 * by a sequence, and confirmed only if it holds both ways. Returns how many verdicts that withdraws.
 */
async function decideWithoutScan(
  circuit: Circuit,
  claims: readonly string[],
  { verdicts, tests }: Decisions,
  panel: Panel,
): Promise<number> {
  const { settings } = panel;
  const model = modelOf(circuit, settings);
  const withVerdict = (verdict: string): string[] =>
    claims.filter((fault) => verdicts.get(fault) === verdict);
  const blocked = await notRedundant(circuit, withVerdict('untestable'), panel);
  const open = [...withVerdict('testable'), ...blocked.map(({ fault }) => fault)];
  const asked = open.filter(
    (fault) => supports(settings.model, 'sequences') && model.isInjection?.(model.parse(fault)),
  );
  const without =
    asked.length > 0 ? await decide(circuit, asked, panel, { scan: 'none' }) : undefined;
  for (const fault of open) {
    const test = without?.tests.get(fault);
    if (test) {
      verdicts.set(fault, 'testable');
      tests.set(fault, test);
    } else if (without?.verdicts.get(fault) !== verdicts.get(fault)) verdicts.delete(fault);
  }
  return open.filter((fault) => !verdicts.has(fault)).length;
}
