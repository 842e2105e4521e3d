// AssemblyScript. What the host calls.
import { Outcome } from './cdcl';
import { NO_CLAUSE } from './clauses';
import { given, replaceSolver, solver, take } from './instance';
import { Literal } from './literals';

/** Starts a solver that has only the constant, with room for that many literals. */
export function start(capacity: i32, logsProofs: bool, findsCores: bool): void {
  replaceSolver(logsProofs, findsCores);
  solver.grow(capacity);
  solver.trail.assign(solver.addVariable(), NO_CLAUSE);
}

/** Returns the address of room for that many literals. */
export function reserveGiven(count: i32): usize {
  given.reserve(count);
  return given.items.addressOf(0);
}

export function capacity(): i32 {
  return solver.capacity;
}

export function valuesAddress(): usize {
  return solver.trail.values.addressOf(0);
}

export function modelAddress(): usize {
  return solver.justification.model.addressOf(0);
}

export function preferredAddress(): usize {
  return solver.justification.preferred.addressOf(0);
}

export function depth(): i32 {
  return solver.depth;
}

export function conflicts(): i32 {
  return solver.conflicts;
}

export function work(): f64 {
  return solver.work;
}

export function conclusion(): i32 {
  return solver.proof.conclusion;
}

export function addVariable(): Literal {
  return solver.addVariable();
}

export function addImplication(premise: Literal, count: i32): void {
  solver.addImplication(premise, take(count));
}

export function addConstraint(count: i32): void {
  solver.addConstraint(take(count));
}

export function assume(count: i32): bool {
  return solver.assume(take(count));
}

export function retract(depth: i32): void {
  solver.retract(depth);
}

export function solve(conflicts: i32): Outcome {
  return solver.solve(conflicts);
}

export function setLemma(count: i32): void {
  solver.setLemma(take(count));
}

export function proveLemma(conflicts: i32): Outcome {
  return solver.proveLemma(conflicts);
}

export function blames(assumption: Literal): bool {
  return solver.core.has(assumption);
}

export function openScope(): void {
  solver.openScope();
}

export function closeScope(): void {
  solver.closeScope();
}
