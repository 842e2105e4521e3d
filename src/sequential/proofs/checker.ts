import type { Machine } from '../../../encodings/machine.js';
import { FaultNames } from '../../models/faults/stuck-at.js';
import { mayShowInShifts, OMISSIONS } from '../../models/model.js';
import { modelOfCycle } from '../../models/table.js';
import { Checker, type ReadFile } from '../../proofs/checker.js';
import { parseDimacs, Rejection } from '../../proofs/lrat.js';
import { filesOf, type ManifestEntry } from '../../proofs/manifest.js';
import { withMonitors } from '../../protocol/mission/monitored.js';
import type { ScanPlan } from '../../protocol/pattern/scan-plan.js';
import { printable } from '../../support/wording.js';
import { INVARIANT_MARK, verifyInvariant } from './invariant.js';

/** Takes an invariant, or else a refutation of the miter of one cycle with every next state seen. */
export class SequentialChecker extends Checker {
  private readonly names: FaultNames;

  private readonly machine: Machine;

  constructor(plan: ScanPlan, readFile: ReadFile) {
    super(modelOfCycle(plan), readFile);
    this.machine = withMonitors(plan).machine;
    this.names = new FaultNames(plan.design);
  }

  protected override verify(entry: ManifestEntry): void {
    const fault = this.names.parse(entry.fault);
    const [formulaFile, proofFile] = filesOf(entry.name);
    const formula = parseDimacs(this.read(formulaFile), formulaFile);
    if (!formula.comments.includes(INVARIANT_MARK)) return super.verify(entry);
    if (mayShowInShifts(this.model, fault))
      throw new Rejection(`an invariant does not cover a fault that ${OMISSIONS.shift}`);
    verifyInvariant(this.machine, fault, formula, this.read(proofFile), proofFile);
    if (!formula.comments.includes(`fault ${printable(entry.fault)}`)) {
      throw new Rejection(`${formulaFile} was written for another fault`);
    }
  }
}
