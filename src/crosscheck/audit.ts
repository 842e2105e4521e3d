import { checkCertificates } from '../workflows/check.js';
import { type Circuit, modelOf } from '../workflows/circuit.js';
import type { GivenTest } from '../workflows/given-test.js';
import { gradeTests } from '../workflows/grade.js';
import type { ListedFault } from '../workflows/lists.js';
import { proveUntestable } from '../workflows/prove.js';
import { settingsFor } from '../workflows/resolve.js';
import type { Grade } from '../workflows/results.js';
import { namesOf, poseProblem } from '../atpg/flow/problem.js';
import { findReasons, type UntestableReason } from '../atpg/flow/reasons.js';
import { isAtpgUntestable } from '../formats/commercial/fault-codes.js';
import { describeModel } from '../models/table.js';
import type { EngineAdapter } from './adapter.js';
import { type AuditedClass, type OurVerdict, tallyClasses } from './audit-table.js';
import { compare, type Panel } from './compare.js';
import { OUTSIDE } from './engines.js';
import type { Disagreement } from './results.js';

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
  circuit: Circuit,
  input: AuditInput & { readonly faults?: readonly string[] },
  panel: Panel,
): Promise<Audit> {
  const { settings, deadline } = panel;
  const { signal } = deadline;
  const grade = await gradeTests(circuit, input.patterns ?? [], {
    ...settingsFor('grade', settings),
    faults: input.faults,
    signal,
  });
  const rows = await rowsOf(circuit, input.claims ?? [], panel);
  const namesIn = (some: readonly ListedFault[]): string[] => [
    ...new Set(some.flatMap(({ fault }) => fault ?? [])),
  ];
  // The claims come first, so that a time limit cuts the rest short and not them.
  const claims = rows.filter(({ verdict }) => verdict === 'untestable');
  const { summary: tried, disagreements } = await compare(circuit, namesIn(claims), panel);
  const { verdicts, files } = await decide(circuit, namesIn([...claims, ...rows]), panel);
  for (const { fault, claim } of disagreements)
    if (claim === 'untestable') verdicts.set(fault, 'testable');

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

/** A fault counts as untestable only once its certificate has passed the checker. */
async function decide(
  circuit: Circuit,
  faults: readonly string[],
  { settings, deadline }: Panel,
): Promise<{ verdicts: Map<string, OurVerdict>; files: Audit['files'] }> {
  const { seed, conflicts } = settings;
  const { tests, files } = await proveUntestable(circuit, {
    ...{ ...describeModel(settings), faults, seed, conflicts, signal: deadline.signal },
    timeLimit: Math.max(0, deadline.millisecondsLeft / 1000),
  });
  const { verified } = await checkCertificates(circuit, files);
  const verdicts = new Map<string, OurVerdict>(verified.map((fault) => [fault, 'untestable']));
  for (const { fault } of tests) verdicts.set(fault, 'testable');
  return { verdicts, files };
}
