import type { Circuit } from '../api/circuits.js';
import { describeBreach, type Grade } from '../api/grading.js';
import { located } from '../support/errors.js';
import { plural } from '../support/wording.js';
import { ExitCode } from './exit-codes.js';
import type { Arguments } from './flags.js';
import { complainOfDumps } from './given-dumps.js';
import { meetsMinimum, printSummary, writeReports } from './results.js';
import { complain } from './terminal.js';

/** Says where the test breaks the assumptions, if it does. */
export function keepsAssumptions({ breaches = [] }: Grade['summary'], args: Arguments): boolean {
  for (const breach of breaches)
    complain(located(`${describeBreach(breach)}.`, { file: breach.file ?? args.patterns }));
  return breaches.length === 0;
}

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
  const isLegal = keepsAssumptions(summary, args);
  if (written === ExitCode.Interrupted) return written;
  const passed = meetsMinimum(summary, args) && summary.wrongResponses === 0 && isLegal;
  return passed ? ExitCode.Done : ExitCode.CheckFailed;
}
