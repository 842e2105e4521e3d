import type { Literal } from '../../../encodings/literals.js';
import type { Backend, Outcome, Solver } from '../solver.js';
import { createSolverKernel, type SolverKernel } from './kernel-host.js';
import { ProofLog, type Refutation } from './proof.js';

export const OUTCOMES: readonly Outcome[] = ['satisfiable', 'unsatisfiable', 'unknown'];
const MOST_CONFLICTS = 2 ** 31 - 1;

/** The builtin solver. The search is in ../kernel, and this passes lists in and out of its memory. */
export class CdclSolver implements Solver {
  protected readonly kernel: SolverKernel;
  protected readonly memory: WebAssembly.Memory;
  private readonly proof: ProofLog | undefined;
  private readonly findsCores: boolean;
  private readonly gates: number;
  /** Views of the kernel's memory. All become empty when it grows, and are then made again. */
  private given = new Int32Array(0);
  private values = new Int8Array(0);
  private model = new Uint8Array(0);
  private words = new Int32Array(0);
  /** The kernel moves its tables when it gets to this literal. */
  private capacity = 0;
  private lemma: readonly Literal[] | undefined;
  private hasScope = false;

  constructor({ logProofs = false, findCores = false, gates = 0 } = {}) {
    this.proof = logProofs ? new ProofLog() : undefined;
    this.findsCores = findCores;
    this.gates = gates;
    [this.kernel, this.memory] = createSolverKernel(gates, (id, literals, size, hints, count) => {
      if (this.words.length === 0) this.words = new Int32Array(this.memory.buffer);
      this.proof?.add(id, this.words, literals >>> 2, size, hints >>> 2, count);
    });
    this.reset();
  }

  get depth(): number {
    return this.kernel.depth();
  }

  /**
   * Indexed by literal: `IS_TRUE` or `IS_FALSE` where the solver has seen that the open frames
   * settle it, else 0. Any other call may replace the array.
   */
  get implied(): Int8Array {
    if (this.values.length === 0) this.viewTables();
    return this.values;
  }

  get work(): number {
    return this.kernel.work();
  }

  get conflicts(): number {
    return this.kernel.conflicts();
  }

  reset(): void {
    // A gate has two literals, and the rest is room for a faulty copy.
    this.kernel.start(256 + 4 * this.gates, this.proof !== undefined, this.findsCores);
    this.given = new Int32Array(0);
    this.lemma = undefined;
    this.hasScope = false;
    this.viewTables();
  }

  addVariable(): Literal {
    const literal = this.kernel.addVariable();
    if (literal === this.capacity) this.viewTables();
    return literal;
  }

  addImplication(premise: Literal, options: readonly Literal[]): void {
    this.kernel.addImplication(premise, this.give(options));
  }

  /**
   * Adds a clause that prunes the search but asks for no reason. A model never falsifies it, though
   * it may leave it open.
   */
  addConstraint(literals: readonly Literal[]): void {
    this.kernel.addConstraint(this.give(literals));
  }

  assume(literals: readonly Literal[]): boolean {
    return this.kernel.assume(this.give(literals)) !== 0;
  }

  retract(depth: number): void {
    this.kernel.retract(depth);
  }

  solve(conflicts: number): Outcome {
    return OUTCOMES[this.kernel.solve(Math.min(conflicts, MOST_CONFLICTS))];
  }

  /**
   * Searches for a model that falsifies the clause. If there is none, the clause is kept for good,
   * and a proof may cite it. Otherwise its frame stays open, and the same clause resumes the search.
   */
  proveClause(clause: readonly Literal[], conflicts: number): Outcome {
    if (clause !== this.lemma) this.kernel.setLemma(this.give(clause));
    this.lemma = clause;
    return OUTCOMES[this.kernel.proveLemma(Math.min(conflicts, MOST_CONFLICTS))];
  }

  holds(literal: Literal): boolean {
    if (this.model.length === 0) this.viewTables();
    return this.model[literal] === 1;
  }

  /** A hint, indexed like `implied`: where there is a choice, take a literal that is true here. */
  prefer(values: Int8Array): void {
    const address = this.kernel.preferredAddress() >>> 0;
    new Int8Array(this.memory.buffer, address, this.capacity).set(
      values.subarray(0, this.capacity),
    );
  }

  /** Why the latest `assume` or `solve` failed. Needs `logProofs`, and its scope still open. */
  refutation(): Refutation {
    if (!this.proof) throw new Error('this solver logs no proofs');
    return this.proof.trim(this.kernel.conclusion());
  }

  /** Whether the latest failure of `assume` or `solve` rests on this assumption. Needs `findCores`. */
  blames(assumption: Literal): boolean {
    if (!this.findsCores) throw new Error('this solver finds no cores');
    return this.kernel.blames(assumption) !== 0;
  }

  /**
   * Until `closeScope`, which forgets them and closes every frame, new clauses may only define new
   * variables. The frames that are open now must stay open until then.
   */
  openScope(): void {
    this.hasScope = true;
    this.kernel.openScope();
  }

  closeScope(): void {
    if (!this.hasScope) throw new Error('no scope is open');
    this.hasScope = false;
    this.kernel.closeScope();
  }

  /** Copies the literals to where the kernel's next call reads them, and returns their number. */
  protected give(literals: ArrayLike<Literal>): number {
    const count = literals.length;
    if (count >= this.given.length) this.makeRoom(2 * count + 16);
    const { given } = this;
    for (let i = 0; i < count; i++) given[i] = literals[i];
    return count;
  }

  private makeRoom(count: number): void {
    const address = this.kernel.reserveGiven(count) >>> 0;
    this.given = new Int32Array(this.memory.buffer, address, count);
  }

  protected viewTables(): void {
    const { kernel, memory } = this;
    this.capacity = kernel.capacity();
    this.values = new Int8Array(memory.buffer, kernel.valuesAddress() >>> 0, this.capacity);
    this.model = new Uint8Array(memory.buffer, kernel.modelAddress() >>> 0, this.capacity);
  }
}

export const builtinBackend: Backend = {
  create: (gates) => new CdclSolver({ gates }),
  incremental: true,
};
