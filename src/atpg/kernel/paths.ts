// AssemblyScript.
import { List, newTable, Table } from '../../sat/kernel/tables';
import { Branches } from './branches';
import { Gate, Graph } from './graph';

const GOLDEN_RATIO = 0x9e3779b1;
/** A dead end in a search foretells more, and counts as this many steps of a pass over all branches. */
const STEPS_PER_DEAD_END = 60;

/**
 * Finds paths to a sink on which no side input is known to block. The side inputs' values are the
 * terms of the Boolean difference's chain rule along that path.
 */
@unmanaged
export class PathFinder {
  /** By gate: 0 if it has no open path in this pattern. */
  readonly open: Table<u8>;
  /** The latest path found, as its branches. It has `length` of them. */
  private readonly path: Table<i32>;
  private length: i32 = 0;
  private readonly tried: Table<i32>;
  /** By gate: the latest pattern in which a path from it was sensitized. */
  private readonly sensitizedIn: Table<i32>;
  private readonly blockedInTrial: Table<i32>;
  private pattern: i32 = 1;
  private trial: i32 = 0;
  private hasMarks: bool = true;
  /** The gates that searches have found blocked since the last pass. */
  private deadEnds: i32 = 0;

  constructor(
    private readonly graph: Graph,
    private readonly branches: Branches,
  ) {
    this.open = newTable<u8>(graph.gateCount);
    this.path = newTable<i32>(graph.gateCount);
    this.tried = newTable<i32>(graph.gateCount);
    this.sensitizedIn = newTable<i32>(graph.gateCount);
    this.blockedInTrial = newTable<i32>(graph.gateCount);
  }

  /** Forgets which gates were blocked and which sensitized. */
  startPattern(): void {
    if (this.hasMarks)
      memory.copy(this.open.addressOf(0), this.graph.live.addressOf(0), this.graph.gateCount);
    this.hasMarks = false;
    this.pattern++;
    this.deadEnds = 0;
  }

  /** Once searches keep running into dead ends, it is cheaper to find them all in one pass. */
  @inline
  markBlockedIfDue(implied: Table<i8>): void {
    if (this.deadEnds <= this.graph.pinCount / STEPS_PER_DEAD_END) return;
    this.branches.markBlocked(this.open, implied);
    this.deadEnds = 0;
  }

  /** Adds the side inputs of the one path from a gate to the root of its fanout-free region. */
  addRegionSideInputs(start: Gate, literals: List): void {
    const root = this.graph.roots[start];
    for (let gate = start; gate != root && this.sensitizedIn[gate] != this.pattern;) {
      const branch = this.graph.fanoutStart[gate];
      this.branches.addSideInputs(this.branches.pins[branch], literals);
      gate = this.branches.readerOf(branch);
    }
  }

  /**
   * Searches depth first, up to a sink or a path that is already sensitized. What it finds blocked
   * stays so for the pattern, unless `isTentative` says that some of the values may be taken back.
   * `rotation` varies the order of branches.
   */
  find(start: Gate, values: Table<i8>, isTentative: bool, rotation: i32): bool {
    const fanoutStart = this.graph.fanoutStart;
    const branches = this.branches;
    const path = this.path;
    const tried = this.tried;
    const open = this.open;
    const trial = ++this.trial;
    let depth = 0;
    let gate = start;
    tried[0] = 0;
    while (!this.graph.observed[gate] && this.sensitizedIn[gate] != this.pattern) {
      const first = fanoutStart[gate];
      const count = fanoutStart[gate + 1] - first;
      const offset =
        rotation == 0 || count < 2 ? 0 : (((rotation + gate) * GOLDEN_RATIO) >>> 12) % count;
      let nth = tried[depth];
      let branch = 0;
      for (; nth < count; nth++) {
        branch = first + offset + nth - (offset + nth >= count ? count : 0);
        const reader = branches.readerOf(branch);
        if (!open[reader] || !branches.isOpen(branch, values)) continue;
        if (!isTentative || this.blockedInTrial[reader] != trial) break;
      }
      if (nth < count) {
        tried[depth] = nth + 1;
        path[depth++] = branch;
        tried[depth] = 0;
        gate = branches.readerOf(branch);
        continue;
      }
      if (isTentative) this.blockedInTrial[gate] = trial;
      else {
        open[gate] = 0;
        this.deadEnds++;
        this.hasMarks = true;
      }
      if (depth-- == 0) return false;
      gate = depth == 0 ? start : branches.readerOf(path[depth - 1]);
    }
    this.length = depth;
    return true;
  }

  addSideInputsOfPath(literals: List): void {
    for (let i = 0; i < this.length; i++)
      this.branches.addSideInputs(this.branches.pins[this.path[i]], literals);
  }

  /** Notes that the side inputs of the latest path now hold for the rest of the pattern. */
  markSensitized(start: Gate): void {
    this.sensitizedIn[start] = this.pattern;
    for (let i = 0; i < this.length; i++)
      this.sensitizedIn[this.branches.readerOf(this.path[i])] = this.pattern;
  }
}
