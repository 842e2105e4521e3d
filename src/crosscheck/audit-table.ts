import type { ListedFault } from '../workflows/lists.js';
import type { ToolVerdict } from '../formats/commercial/fault-codes.js';
import { groupBy } from '../support/arrays.js';

export type OurVerdict = 'testable' | 'untestable';

/** What became of the faults in one class of another tool's list. The last five add up to `faults`. */
export interface AuditedClass {
  /** Absent for a list of bare names. */
  readonly code?: string;
  readonly title: string;
  readonly verdict: ToolVerdict;
  readonly faults: number;
  /** Said to be untestable and has a certificate, or said to be detected and has a test. */
  readonly confirmed: number;
  /** Said to be untestable, but has a test. */
  readonly refuted: number;
  /** The tool gave up on it, and it has a test. */
  readonly tested: number;
  /** The tool gave up on it, and it has a certificate. */
  readonly proved: number;
  readonly undecided: number;
  /**
   * Those of the undecided that are said to be detected, but have no test as we apply tests. That
   * refutes nothing, since the tool may use more clock cycles or fewer constraints.
   */
  readonly outOfReach: number;
}

const ORDER: readonly ToolVerdict[] = ['untestable', 'open', 'detected'];

export function tallyClasses(
  rows: readonly ListedFault[],
  verdicts: ReadonlyMap<string, OurVerdict>,
): AuditedClass[] {
  const classes = [...groupBy(rows, ({ code, verdict }) => code ?? verdict).values()].map(
    (members): AuditedClass => {
      const [{ code, title = 'said to be untestable', verdict = 'untestable' }] = members;
      const count = (ours: OurVerdict): number =>
        members.filter(({ fault = '' }) => verdicts.get(fault) === ours).length;
      const [testable, untestable] = [count('testable'), count('untestable')];
      const found = {
        untestable: { confirmed: untestable, refuted: testable },
        open: { tested: testable, proved: untestable },
        detected: { confirmed: testable, outOfReach: untestable },
      }[verdict];
      const counts = { confirmed: 0, refuted: 0, tested: 0, proved: 0, outOfReach: 0, ...found };
      const undecided = members.length - testable - untestable + counts.outOfReach;
      return {
        ...(code && { code }),
        title,
        verdict,
        faults: members.length,
        ...counts,
        undecided,
      } as AuditedClass;
    },
  );
  return classes.sort(
    (a, b) => ORDER.indexOf(a.verdict) - ORDER.indexOf(b.verdict) || b.faults - a.faults,
  );
}
