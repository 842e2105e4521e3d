// AssemblyScript. What ../engines/shared-solver.ts calls, which describes it. These exports join the
// solver's in one binary.
import { Outcome } from '../../sat/kernel/cdcl';
import { solver, take } from '../../sat/kernel/instance';
import { FALSE, Literal } from '../../sat/kernel/literals';
import { newTable, Table } from '../../sat/kernel/tables';
import { Branches } from './branches';
import { Cone } from './cone';
import { GateEncoder } from './gates';
import { GoodCircuit } from './good-circuit';
import { Graph, Targets } from './graph';
import { Miter } from './miter';
import { MiterRung } from './miter-rung';
import { PathRung } from './path-rung';
import { PathFinder } from './paths';

/** The value of a source that a cube leaves free. */
const X: u8 = 2;

let graph: Graph = changetype<Graph>(0);
let targets: Targets = changetype<Targets>(0);
let encoder: GateEncoder = changetype<GateEncoder>(0);
let good: GoodCircuit = changetype<GoodCircuit>(0);
let pathRung: PathRung = changetype<PathRung>(0);
let cone: Cone = changetype<Cone>(0);
let miter: Miter = changetype<Miter>(0);
let miterRung: MiterRung = changetype<MiterRung>(0);
let cube: Table<u8> = changetype<Table<u8>>(0);

export function reserveBytes(count: i32): Table<u8> {
  return newTable<u8>(count);
}

export function setGraph(
  gateCount: i32,
  sourceCount: i32,
  kinds: Table<u8>,
  faninStart: Table<i32>,
  fanins: Table<i32>,
  pinOwners: Table<i32>,
  fanoutStart: Table<i32>,
  fanouts: Table<i32>,
  observed: Table<u8>,
  live: Table<u8>,
  roots: Table<i32>,
): void {
  graph = new Graph(
    gateCount,
    sourceCount,
    kinds,
    faninStart,
    fanins,
    pinOwners,
    fanoutStart,
    fanouts,
    observed,
    live,
    roots,
  );
}

/** Also encodes the fault-free circuit. */
export function setTargets(
  count: i32,
  injections: Table<i32>,
  conditionStart: Table<i32>,
  conditions: Table<i32>,
): void {
  targets = new Targets(graph, count, injections, conditionStart, conditions);
  encoder = new GateEncoder(solver);
  good = new GoodCircuit(graph);
  good.encode(solver, encoder, targets);
  good.translate(targets);
  const branches = new Branches(graph, good.passing);
  branches.sort(solver.obligations.cost);
  pathRung = new PathRung(solver, graph, targets, branches, new PathFinder(graph, branches));
  cone = new Cone(graph, good);
  miter = new Miter(solver, graph, targets, good, encoder, cone);
  miterRung = new MiterRung(solver, graph, good, branches, cone, miter);
  cube = newTable<u8>(graph.sourceCount);
  pathRung.startCube();
}

export function gateLiterals(): Table<Literal> {
  return good.lows;
}

export function startCube(): void {
  pathRung.startCube();
}

export function offer(count: i32): void {
  pathRung.offer(take(count));
}

export function nextPlausible(start: i32, end: i32): i32 {
  return pathRung.nextPlausible(start, end);
}

export function isPlausible(target: i32): bool {
  return pathRung.isPlausible(target);
}

export function assumeNecessary(target: i32): bool {
  return pathRung.assumeNecessary(target);
}

export function vary(target: i32, order: u8): void {
  pathRung.failures[target] = order;
}

export function sensitize(target: i32, paths: i32, conflicts: i32): bool {
  return pathRung.sensitize(target, paths, conflicts);
}

export function sensitizePreferred(target: i32, conflicts: i32): bool {
  return pathRung.sensitizePreferred(target, conflicts);
}

export function extend(target: i32, conflicts: i32): bool {
  return pathRung.extend(target, conflicts);
}

export function hold(count: i32, conflicts: i32): bool {
  return pathRung.hold(take(count), conflicts);
}

export function collectCone(target: i32): i32 {
  cone.collect(targets.siteOf(target), solver.trail.values);
  return cone.gates.length;
}

export function solveMiter(target: i32, isExact: bool, conflicts: i32): Outcome {
  return miterRung.solve(target, isExact, conflicts);
}

export function holdTestOfMiter(target: i32, conflicts: i32): bool {
  pathRung.addNecessary(target, miterRung.test);
  return pathRung.hold(miterRung.test, conflicts);
}

export function encodeMiter(target: i32): Literal {
  const chain = miter.encodeWindow(target, collectCone(target));
  const goal = solver.addVariable();
  for (let at = targets.conditionStart[target]; at < targets.conditionStart[target + 1]; at++)
    encoder.implyEither(goal, targets.conditions[at], FALSE);
  encoder.implyEither(goal, chain, FALSE);
  return goal;
}

/** Returns 0 if there is no model of the open frames. */
export function traceCube(): Table<u8> {
  const obligations = solver.obligations;
  if (!obligations.trace(solver.assumptions, solver.justification.model))
    return changetype<Table<u8>>(0);
  memory.fill(cube.addressOf(0), X, graph.sourceCount);
  for (let i = 0; i < obligations.needed.length; i++) {
    const literal = obligations.needed.items[i];
    if (u32((literal >> 1) - 1) < u32(graph.sourceCount))
      cube[(literal >> 1) - 1] = u8(~literal & 1);
  }
  return cube;
}
