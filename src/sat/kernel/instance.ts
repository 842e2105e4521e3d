// AssemblyScript. An instance holds one solver. Lists of literals come in through `given`, which the
// host fills before the call.
import { Cdcl } from './cdcl';
import { freeAll, List } from './tables';

export let solver: Cdcl = changetype<Cdcl>(0);
export let given: List = changetype<List>(0);

export function replaceSolver(logsProofs: bool, findsCores: bool): void {
  freeAll();
  given = new List();
  solver = new Cdcl(logsProofs, findsCores);
}

export function take(count: i32): List {
  given.length = count;
  return given;
}
