import type { Literal } from '../../../encodings/literals.js';
import { compiled, growingMemory } from '../../support/webassembly.js';
import { solver as binary } from './kernel-binary.generated.js';

/** The exports of ../kernel/kernel.ts. A flag is 0 or 1, and a count is of the literals given. */
export interface SolverKernel {
  start(capacity: number, logsProofs: boolean, findsCores: boolean): void;
  reserveGiven(count: number): number;
  capacity(): number;
  valuesAddress(): number;
  modelAddress(): number;
  preferredAddress(): number;
  depth(): number;
  conflicts(): number;
  work(): number;
  conclusion(): number;
  addVariable(): Literal;
  addImplication(premise: Literal, count: number): void;
  addConstraint(count: number): void;
  assume(count: number): number;
  retract(depth: number): void;
  solve(conflicts: number): number;
  setLemma(count: number): void;
  proveLemma(conflicts: number): number;
  blames(assumption: Literal): number;
  openScope(): void;
  closeScope(): void;
}

/** Hears of a clause of the proof. Its literals and hints lie at these addresses. */
export type LogClause = (
  id: number,
  literals: number,
  size: number,
  hints: number,
  hintCount: number,
) => void;

const BYTES_PER_GATE = 1500;

export function createSolverKernel(
  gates: number,
  logClause: LogClause,
): [SolverKernel, WebAssembly.Memory] {
  const memory = growingMemory(BYTES_PER_GATE * gates);
  const outOfMemory = (): never => {
    throw new RangeError('the solver is out of memory');
  };
  const imports = { env: { memory }, tables: { outOfMemory }, proof: { logClause } };
  const { exports } = new WebAssembly.Instance(compiled(binary), imports);
  return [{ ...exports } as unknown as SolverKernel, memory];
}
