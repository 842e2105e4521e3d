import type { Circuit } from '../api/circuits.js';
import type { Grade } from '../api/grading.js';
import { plural } from '../support/wording.js';
import { ExitCode } from './exit-codes.js';
import type { Arguments } from './flags.js';
import { complainOfDumps } from './given-dumps.js';
import { meetsMinimum, printSummary, writeReports } from './results.js';

/** Writes and prints a grade that only counts its wrong responses, and gives the exit code. */
export async function deliverGrade(
  circuit: Circuit,
  grade: Omit<Grade, 'wrongResponses'>,
  args: Arguments,
  command: 'grade' | 'merge',
): Promise<ExitCode> {
  const { summary } = grade;
  const written = await writeReports(circuit, grade, args, command);
  await printSummary(circuit, summary, args, plural(summary.wrongResponses, 'wrong response'));
  complainOfDumps(summary.dumps);
  if (written === ExitCode.Interrupted) return written;
  const passed = meetsMinimum(summary, args) && summary.wrongResponses === 0;
  return passed ? ExitCode.Done : ExitCode.CheckFailed;
}
