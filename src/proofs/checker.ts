import type { GateGraph } from '../../encodings/graph.js';
import { encodeInvariant, type CutInvariant } from '../../encodings/invariant.js';
import { type Target, targetAt } from '../../encodings/target.js';
import { VariableNames } from '../models/faults/variables.js';
import { casesOf, type FaultModel, lowerForProof, OMISSIONS } from '../models/model.js';
import { InputError } from '../support/errors.js';
import { plural, printable } from '../support/wording.js';
import { readAssumption, readInvariant } from './invariant-comments.js';
import { checkRefutation, type DimacsFile, parseDimacs, Rejection } from './lrat.js';
import { filesOf, type ManifestEntry, proofsOf, SWEPT } from './manifest.js';
import { MiterClauses } from './miter-clauses.js';

/** Returns a file of the folder of certificates, or nothing if it is missing. */
export type ReadFile = (name: string) => string | undefined;

interface Tools {
  readonly graph: GateGraph;
  readonly variables: VariableNames;
  readonly miters: MiterClauses;
  /** By the name of its proof: each invariant that has been verified, or why it was not. */
  readonly invariants: Map<string, CutInvariant | Rejection>;
}

/** What a formula may cite beside the fault-free circuit. */
interface Premises {
  readonly target?: Target;
  readonly assumed?: CutInvariant;
  readonly denied?: CutInvariant;
}

/** Verifies certificates against a circuit, with no solver. */
export class Checker {
  private readonly tools = new WeakMap<GateGraph, Tools>();

  constructor(
    protected readonly model: FaultModel,
    private readonly readFile: ReadFile,
  ) {}

  /** Nothing if the certificate proves its fault untestable; otherwise why it does not. */
  objection(entry: ManifestEntry): string | undefined {
    return objectionTo(() => this.verify(entry));
  }

  protected verify(entry: ManifestEntry): void {
    const lowering = lowerForProof(this.model, this.model.parse(entry.fault));
    const { graph, targets } = lowering;
    const [cases, proofs] = [casesOf(lowering, 0), proofsOf(entry)];
    const omission = lowering.untargeted?.get(0);
    if (omission) throw new Rejection(`no miter covers a fault that ${OMISSIONS[omission]}`);
    if (cases.length !== proofs.length)
      throw new Rejection(`it needs ${plural(cases.length, 'proof')}, one for each of its cases`);
    const tools = this.tools.get(graph) ?? {
      ...{ graph, variables: new VariableNames(lowering.nameGates()) },
      ...{ miters: new MiterClauses(graph), invariants: new Map() },
    };
    this.tools.set(graph, tools);
    for (const [at, name] of proofs.entries()) {
      this.verifyProof(entry.fault, name, targetAt(targets, cases[at]), tools);
    }
  }

  private verifyProof(fault: string, name: string, target: Target, tools: Tools): void {
    const formula = this.readFormula(name);
    const assumed = this.verifiedInvariant(readAssumption(formula.comments), tools);
    this.verifyRefutation(name, formula, { target, assumed }, tools);
    if (!formula.comments.includes(`fault ${printable(fault)}`)) {
      throw new Rejection(`${filesOf(name)[0]} was written for another fault`);
    }
  }

  /** Verifies the invariant after all that it rests on, each only once. */
  private verifiedInvariant(last: string | undefined, tools: Tools): CutInvariant | undefined {
    const unverified = new Map<string, DimacsFile>();
    let name = last;
    while (name !== undefined && !tools.invariants.has(name)) {
      if (unverified.has(name)) throw new Rejection(`the proof of ${name} assumes what it proves`);
      const formula = this.readFormula(name);
      unverified.set(name, formula);
      name = readAssumption(formula.comments);
    }
    let result = name === undefined ? undefined : tools.invariants.get(name);
    for (const [next, formula] of [...unverified].reverse()) {
      if (!(result instanceof Rejection)) result = this.verifyStep(next, formula, result, tools);
      tools.invariants.set(next, result);
    }
    if (result instanceof Rejection) throw result;
    return result;
  }

  private verifyStep(
    name: string,
    formula: DimacsFile,
    assumed: CutInvariant | undefined,
    tools: Tools,
  ): CutInvariant | Rejection {
    try {
      const denied = readInvariant(formula.comments, tools.variables, filesOf(name)[0]);
      this.verifyRefutation(name, formula, { assumed, denied }, tools);
      return denied;
    } catch (error) {
      if (error instanceof Rejection) return error;
      throw error;
    }
  }

  private verifyRefutation(
    name: string,
    { comments, clauses }: DimacsFile,
    { target, assumed, denied }: Premises,
    { graph, miters, variables }: Tools,
  ): void {
    const [formulaFile, proofFile] = filesOf(name);
    const granted = [
      ...(assumed ? encodeInvariant(assumed, 'assumed', graph.gateCount) : []),
      ...(denied ? encodeInvariant(denied, 'denied', graph.gateCount) : []),
    ];
    const isSwept = comments.includes(SWEPT);
    const foreign = miters.findForeign(target, clauses, variables.read(comments), {
      granted,
      isSwept,
    });
    if (foreign >= 0) {
      const home = target ? "this fault's miter" : 'the circuit';
      throw new Rejection(`clause ${foreign + 1} of ${formulaFile} is not in ${home}`);
    }
    checkRefutation(clauses, this.read(proofFile), proofFile);
  }

  private readFormula(name: string): DimacsFile {
    const [file] = filesOf(name);
    return parseDimacs(this.read(file), file);
  }

  protected read(file: string): string {
    const text = this.readFile(file);
    if (text === undefined) throw new Rejection(`${file} is missing`);
    return text;
  }
}

/** Nothing if the certificate is verified; otherwise why it is rejected. */
export function objectionTo(verify: () => void): string | undefined {
  try {
    verify();
    return undefined;
  } catch (error) {
    if (error instanceof Rejection || error instanceof InputError) return error.message;
    throw error;
  }
}
