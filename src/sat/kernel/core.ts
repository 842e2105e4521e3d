// AssemblyScript.
import { ClauseRef, Clauses, LITERALS, NO_CLAUSE } from './clauses';
import { Literal, Variable, variableOf } from './literals';
import { emptyTable, List, Table } from './tables';
import { Trail } from './trail';

/** Finds the assumptions that a refutation rests on. The trail must still hold the conflict. */
@unmanaged
export class Core {
  /** By literal: the latest refutation that blamed it. */
  private blamed: Table<i32> = emptyTable<i32>();
  private visit: Table<i32> = emptyTable<i32>();
  private stamp: i32 = 0;
  private readonly stack: List = new List();

  constructor(
    private readonly clauses: Clauses,
    private readonly trail: Trail,
    private readonly isOn: bool,
  ) {}

  grow(from: i32, to: i32): void {
    if (!this.isOn) return;
    this.blamed = this.blamed.resized(from, to);
    this.visit = this.visit.resized(from / 2, to / 2);
  }

  has(assumption: Literal): bool {
    return this.blamed[assumption] == this.stamp;
  }

  blameAssumption(falsified: Literal): void {
    if (!this.isOn) return;
    this.blamed[falsified] = ++this.stamp;
    this.reach(variableOf(falsified));
    this.trace();
  }

  blameClause(conflict: ClauseRef): void {
    if (!this.isOn) return;
    this.stamp++;
    this.reachAll(conflict);
    this.trace();
  }

  private reach(variable: Variable): void {
    if (this.visit[variable] == this.stamp || this.trail.levels[variable] == 0) return;
    this.visit[variable] = this.stamp;
    this.stack.push(variable);
  }

  private reachAll(clause: ClauseRef): void {
    for (let at = clause + LITERALS, end = this.clauses.after(clause); at < end; at++)
      this.reach(variableOf(this.clauses.arena.items[at]));
  }

  private trace(): void {
    while (this.stack.length > 0) {
      const variable = this.stack.pop();
      const reason = this.trail.reasonOf(variable);
      if (reason == NO_CLAUSE) this.blamed[this.trail.trueLiteral(variable)] = this.stamp;
      else this.reachAll(reason);
    }
  }
}
