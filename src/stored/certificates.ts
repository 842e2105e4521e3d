import type { ReadFile } from '../proofs/checker.js';
import { checkRefutation, parseDimacs, Rejection } from '../proofs/lrat.js';
import { filesOf, type ManifestEntry, proofsOf } from '../proofs/manifest.js';
import type { Assembly } from '../protocol/assemble.js';
import { printable } from '../support/wording.js';

/**
 * Before version 4, a proof about a design of cells was about one capture, in gates that differed
 * from version to version. It does not prove today's claim, so that claim has to be decided anew.
 */
export const needsNewProof = (version: number, { protocol }: Assembly): boolean =>
  version < 4 && protocol !== undefined;

/** Nothing if the files are whole: a refutation of their own clauses, written for that fault. */
export function damageIn(entry: ManifestEntry, readFile: ReadFile): string | undefined {
  const read = (file: string): string => {
    const text = readFile(file);
    if (text === undefined) throw new Rejection(`${file} is missing`);
    return text;
  };
  try {
    for (const [formulaFile, proofFile] of proofsOf(entry).map(filesOf)) {
      const { clauses, comments } = parseDimacs(read(formulaFile), formulaFile);
      checkRefutation(clauses, read(proofFile), proofFile);
      if (!comments.includes(`fault ${printable(entry.fault)}`))
        return `${formulaFile} was written for another fault`;
    }
    return undefined;
  } catch (error) {
    if (error instanceof Rejection) return error.message;
    throw error;
  }
}
