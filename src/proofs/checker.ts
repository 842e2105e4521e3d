import type { Design } from '../circuit/compile.js';
import { FaultNames, lowerFault } from '../faults/stuck-at.js';
import { VariableNames } from '../faults/variables.js';
import { InputError } from '../support/errors.js';
import { printable } from '../support/wording.js';
import { checkRefutation, parseDimacs, Rejection } from './lrat.js';
import { filesOf, type ManifestEntry } from './manifest.js';
import { MiterClauses } from './miter-clauses.js';

/** Returns a file of the folder of certificates, or nothing if it is missing. */
export type ReadFile = (name: string) => string | undefined;

/** Verifies certificates against a circuit, with no solver. */
export class Checker {
  private readonly faults: FaultNames;
  private readonly variables: VariableNames;
  private readonly miters: MiterClauses;

  constructor(
    private readonly design: Design,
    private readonly readFile: ReadFile,
  ) {
    this.faults = new FaultNames(design);
    this.variables = new VariableNames(design);
    this.miters = new MiterClauses(design.graph);
  }

  /** Nothing if the certificate proves its fault untestable; otherwise why it does not. */
  objection(entry: ManifestEntry): string | undefined {
    try {
      this.verify(entry);
      return undefined;
    } catch (error) {
      if (error instanceof Rejection || error instanceof InputError) return error.message;
      throw error;
    }
  }

  private verify(entry: ManifestEntry): void {
    const target = lowerFault(this.design.graph, this.faults.parse(entry.fault));
    const [formulaFile, proofFile] = filesOf(entry);
    const { comments, clauses } = parseDimacs(this.read(formulaFile));
    const foreign = this.miters.findForeign(target, clauses, this.variables.read(comments));
    if (foreign >= 0) {
      throw new Rejection(`clause ${foreign + 1} of ${formulaFile} is not in this fault's miter`);
    }
    checkRefutation(clauses, this.read(proofFile));
    if (!comments.includes(`fault ${printable(entry.fault)}`)) {
      throw new Rejection(`${formulaFile} was written for another fault`);
    }
  }

  private read(file: string): string {
    const text = this.readFile(file);
    if (text === undefined) throw new Rejection(`${file} is missing`);
    return text;
  }
}
