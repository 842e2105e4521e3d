import type { GateGraph } from '../../encodings/graph.js';
import { targetAt } from '../../encodings/target.js';
import type { Work } from '../atpg/flow/run.js';
import type { Contradiction, ProvedInvariant } from '../atpg/invariants/induction.js';
import { VariableNames } from '../models/faults/variables.js';
import { casesOf, type FaultModel, type LoweredFaults, lowerForProof } from '../models/model.js';
import { once } from '../support/once.js';
import { formatCertificate, type ProofTexts } from './certificate.js';
import type { ProofAnswer, HardCase } from './hard-case.js';
import { proveHardCases } from './hard-proofs.js';
import { assumptionComment, invariantComments } from './invariant-comments.js';
import { certificateName, filesOf, type ManifestEntry } from './manifest.js';
import { Prover } from './prover.js';
import { WindowProver } from './window-prover.js';

interface Tools {
  readonly variables: VariableNames;
  windowProver(): WindowProver;
  prover(): Prover;
}

/** A fault, and the proof of each of its cases that has one so far. */
interface Claim {
  readonly fault: string;
  readonly proofs: (ProofTexts | undefined)[];
}

export interface Certificates {
  readonly files: Map<string, string>;
  readonly entries: readonly ManifestEntry[];
  /** The names of the proofs of invariants, which the faults share. */
  readonly invariants: readonly string[];
}

const headingOf = (fault: string): string[] => [`fault ${fault}`];

/** Gathers the certificates of a model's untestable faults. */
export class Certifier {
  /** How many faults have all their proofs. */
  proved = 0;
  private readonly claims: Claim[] = [];
  private readonly hard: { claim: Claim; number: number; nth: number }[] = [];
  private readonly files = new Map<string, string>();
  private readonly invariants = new Map<ProvedInvariant, string>();
  /** A custom fault has a graph of its own, which the checker can build again. */
  private readonly tools = new WeakMap<GateGraph, Tools>();

  constructor(
    private readonly model: FaultModel,
    private readonly work: Work,
  ) {}

  /** The fault must be known to be untestable. A case that has no quick proof waits for `finish`. */
  certify(number: number): void {
    const fault = this.model.nameOf(number);
    const lowering = lowerForProof(this.model, number);
    const { windowProver, variables } = this.toolsFor(lowering);
    const claim: Claim = { fault, proofs: [] };
    casesOf(lowering, 0).forEach((target, nth) => {
      const refutation = windowProver().refute(targetAt(lowering.targets, target));
      claim.proofs.push(refutation && formatCertificate(headingOf(fault), refutation, variables));
      if (!refutation) this.hard.push({ claim, number, nth });
    });
    this.claims.push(claim);
    if (claim.proofs.every(Boolean)) this.proved++;
  }

  add(fault: string, proofs: ProofTexts[]): void {
    this.claims.push({ fault, proofs });
    this.proved++;
  }

  /** Makes the hard proofs. A fault gets no entry if the budget or the time runs out. */
  async finish(onProved: () => void): Promise<Certificates> {
    const { hard, files, work } = this;
    const caseAt = (index: number): HardCase => this.caseAt(index);
    let index = 0;
    for await (const answer of proveHardCases(hard.length, caseAt, work)) {
      const { claim, nth } = hard[index];
      claim.proofs[nth] = await this.textsOf(answer, index++);
      if (!claim.proofs.every(Boolean)) continue;
      this.proved++;
      onProved();
    }
    const entries = this.claims
      .filter(({ proofs }) => proofs.every(Boolean))
      .map(({ fault, proofs }, at): ManifestEntry => {
        const name = certificateName(at + 1, fault);
        const names = proofs.map((_, nth) => (nth === 0 ? name : `${name}-${nth + 1}`));
        proofs.forEach((texts, nth) => this.addFiles(names[nth], texts as ProofTexts));
        return { fault, name, ...(names.length > 1 && { also: names.slice(1) }) };
      });
    return { files, entries, invariants: [...this.invariants.values()] };
  }

  private toolsFor(lowering: LoweredFaults): Tools {
    const { graph } = lowering;
    const { settings, deadline } = this.work;
    const tools = this.tools.get(graph) ?? {
      variables: new VariableNames(lowering.nameGates()),
      windowProver: once(() => new WindowProver(graph)),
      prover: once(() => new Prover(graph, { conflicts: settings.conflicts, deadline })),
    };
    this.tools.set(graph, tools);
    return tools;
  }

  private caseAt(index: number): HardCase {
    const { claim, number, nth } = this.hard[index];
    const lowering = lowerForProof(this.model, number);
    const { variables, prover } = this.toolsFor(lowering);
    const target = targetAt(lowering.targets, casesOf(lowering, 0)[nth]);
    return { graph: lowering.graph, variables, prover, target, heading: headingOf(claim.fault) };
  }

  private async textsOf(answer: ProofAnswer, index: number): Promise<ProofTexts | undefined> {
    if (answer === 'aborted') return undefined;
    if (answer !== 'induction' && 'texts' in answer) return answer.texts;
    if (this.work.deadline.passed) return undefined;
    const one = this.caseAt(index);
    const contradiction = answer === 'induction' ? await one.prover().induce(one.target) : answer;
    if (!contradiction || !(await this.addInvariants(contradiction.assumed, one))) return undefined;
    return this.log(contradiction, one, one.heading);
  }

  /** Proves the invariant and those that it rests on, each once. Returns false if time runs out. */
  private async addInvariants(last: ProvedInvariant | undefined, home: HardCase): Promise<boolean> {
    const { invariants } = this;
    const chain: ProvedInvariant[] = [];
    for (let one = last; one && !invariants.has(one); one = one.assumed) chain.unshift(one);
    for (const one of chain) {
      const texts = await this.log(one, home, invariantComments(one.invariant, home.variables));
      if (!texts) return false;
      const name = `invariant-${invariants.size + 1}`;
      invariants.set(one, name);
      this.addFiles(name, texts);
    }
    return true;
  }

  private async log(
    contradiction: Contradiction,
    { prover, variables }: HardCase,
    heading: readonly string[],
  ): Promise<ProofTexts | undefined> {
    const refutation = await prover().log(contradiction);
    const assumed = contradiction.assumed && this.invariants.get(contradiction.assumed);
    const comments = assumed ? [...heading, assumptionComment(assumed)] : heading;
    return refutation && formatCertificate(comments, refutation, variables);
  }

  private addFiles(name: string, texts: ProofTexts): void {
    filesOf(name).forEach((file, at) => this.files.set(file, texts[at]));
  }
}
