import type { GateGraph } from '../../encodings/graph.js';
import { targetAt } from '../../encodings/target.js';
import type { SatSettings } from '../atpg/engines/miter-search.js';
import type { ProvedInvariant } from '../atpg/invariants/induction.js';
import { VariableNames } from '../models/faults/variables.js';
import { casesOf, type FaultModel, lowerForProof } from '../models/model.js';
import { formatCertificate } from './certificate.js';
import { assumptionComment, invariantComments } from './invariant-comments.js';
import { certificateName, filesOf, type ManifestEntry } from './manifest.js';
import { Prover } from './prover.js';

interface Tools {
  readonly prover: Prover;
  readonly variables: VariableNames;
}

/** Gathers the certificates of a model's untestable faults. */
export class Certifier {
  readonly files = new Map<string, string>();
  readonly entries: ManifestEntry[] = [];
  /** The names of the proofs of invariants, which the faults share. */
  readonly invariants = new Map<ProvedInvariant, string>();
  /** A custom fault has a graph of its own, which the checker can build again. */
  private readonly tools = new WeakMap<GateGraph, Tools>();

  constructor(
    private readonly model: FaultModel,
    private readonly settings: SatSettings,
  ) {}

  /** The fault must be known to be untestable. Returns false if the budget runs out. */
  async certify(number: number): Promise<boolean> {
    const fault = this.model.nameOf(number);
    const lowering = lowerForProof(this.model, number);
    const { graph, targets } = lowering;
    const tools = this.tools.get(graph) ?? {
      prover: new Prover(graph, this.settings),
      variables: new VariableNames(lowering.nameGates()),
    };
    this.tools.set(graph, tools);
    const proofs: [string, string][] = [];
    for (const target of casesOf(lowering, 0)) {
      const refutation = await tools.prover.refute(targetAt(targets, target));
      if (!refutation) return false;
      const { assumed } = refutation;
      const unwritten = this.nameInvariants(assumed);
      const heading = [`fault ${fault}`, ...this.assumptionOf(assumed)];
      proofs.push(formatCertificate(heading, refutation, tools.variables));
      if (!(await this.addInvariants(unwritten, tools))) return false;
    }
    this.add(fault, proofs);
    return true;
  }

  /** Each proof is the text of a formula and that of its refutation. */
  add(fault: string, proofs: readonly (readonly [cnf: string, lrat: string])[]): void {
    const name = certificateName(this.entries.length + 1, fault);
    const names = proofs.map((_, nth) => (nth === 0 ? name : `${name}-${nth + 1}`));
    proofs.forEach((texts, nth) => this.addFiles(names[nth], texts));
    this.entries.push({ fault, name, ...(names.length > 1 && { also: names.slice(1) }) });
  }

  private addFiles(name: string, texts: readonly [cnf: string, lrat: string]): void {
    filesOf(name).forEach((file, at) => this.files.set(file, texts[at]));
  }

  private assumptionOf(assumed: ProvedInvariant | undefined): string[] {
    return assumed ? [assumptionComment(this.invariants.get(assumed) as string)] : [];
  }

  /** Names the invariant and those that it rests on. Returns the new ones, earliest first. */
  private nameInvariants(last: ProvedInvariant | undefined): ProvedInvariant[] {
    const { invariants } = this;
    const added: ProvedInvariant[] = [];
    for (let one = last; one && !invariants.has(one); one = one.assumed) added.unshift(one);
    for (const one of added) invariants.set(one, `invariant-${invariants.size + 1}`);
    return added;
  }

  /** Returns false if time runs out. Those without a proof then lose their names again. */
  private async addInvariants(
    chain: readonly ProvedInvariant[],
    { prover, variables }: Tools,
  ): Promise<boolean> {
    for (const [at, one] of chain.entries()) {
      const refutation = await prover.log(one);
      if (!refutation) {
        for (const unproved of chain.slice(at)) this.invariants.delete(unproved);
        return false;
      }
      const heading = [
        ...this.assumptionOf(one.assumed),
        ...invariantComments(one.invariant, variables),
      ];
      const name = this.invariants.get(one) as string;
      this.addFiles(name, formatCertificate(heading, refutation, variables));
    }
    return true;
  }
}
