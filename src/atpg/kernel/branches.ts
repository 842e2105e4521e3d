// AssemblyScript.
import { IS_FALSE, Literal, TRUE } from '../../sat/kernel/literals';
import { List, newTable, sortAscending, Table } from '../../sat/kernel/tables';
import { Gate, Graph, Pin } from './graph';

/** A branch's record is the gate that it enters, and this many of that gate's side inputs. */
const SIDES = 3;
const RECORD = 4;
const HIGHEST_COST: f32 = 1e30;

/** The ways out of each gate, most observable first. They are numbered as `Graph.fanouts` is. */
@unmanaged
export class Branches {
  readonly pins: Table<Pin>;
  private readonly drivers: Table<Gate>;
  private readonly records: Table<i32>;
  /** By wide gate: the pin that last blocked it, as an offset. It mostly does so again. */
  private readonly lastBlockers: Table<i32>;

  constructor(
    private readonly graph: Graph,
    private readonly passing: Table<Literal>,
  ) {
    this.pins = newTable<Pin>(graph.pinCount);
    this.drivers = newTable<Gate>(graph.pinCount);
    this.records = newTable<i32>(RECORD * graph.pinCount);
    this.lastBlockers = newTable<i32>(graph.gateCount);
  }

  /** `costs` estimates, by literal, what it takes to justify it. */
  sort(costs: Table<f32>): void {
    const graph = this.graph;
    // A key is a pin's cost above its number. Floats that are not negative sort as their bits do.
    const keys = newTable<i64>(graph.pinCount);
    const filled = newTable<i32>(graph.gateCount);
    for (let gate = graph.gateCount - 1; gate >= 0; gate--) {
      const first = graph.fanoutStart[gate];
      const end = graph.fanoutStart[gate + 1];
      sortAscending<i64>(keys, first, end);
      for (let branch = first; branch < end; branch++) this.describe(branch, i32(keys[branch]));
      let total: f64 = graph.observed[gate] ? 0 : HIGHEST_COST;
      if (end > first) total = reinterpret<f32>(i32(keys[first] >> 32)) + 1;
      for (let pin = graph.faninStart[gate]; pin < graph.faninStart[gate + 1]; pin++)
        total += this.costOfPassing(pin, costs);
      for (let pin = graph.faninStart[gate]; pin < graph.faninStart[gate + 1]; pin++) {
        const cost = min(f32(abs(total - this.costOfPassing(pin, costs))), HIGHEST_COST);
        const driver = graph.fanins[pin];
        keys[graph.fanoutStart[driver] + filled[driver]++] =
          (i64(reinterpret<i32>(cost)) << 32) | pin;
      }
    }
  }

  @inline
  readerOf(branch: i32): Gate {
    return this.records[RECORD * branch];
  }

  /** Whether no side input is known to block the branch. */
  @inline
  isOpen(branch: i32, values: Table<i8>): bool {
    if (this.blockers(branch, values) < 0) return false;
    const isNarrow = this.records[RECORD * branch + SIDES] == TRUE;
    return isNarrow || this.isPinOpen(this.pins[branch], values);
  }

  isPinOpen(pin: Pin, values: Table<i8>): bool {
    const gate = this.graph.pinOwners[pin];
    const first = this.graph.faninStart[gate];
    const suspect = first + this.lastBlockers[gate];
    if (suspect != pin && values[this.passing[suspect]] == IS_FALSE) return false;
    for (let side = first, end = this.graph.faninStart[gate + 1]; side < end; side++) {
      if (values[this.passing[side]] != IS_FALSE || side == pin) continue;
      this.lastBlockers[gate] = side - first;
      return false;
    }
    return true;
  }

  /** Sets `open` to 0 for the gates with no open way to a sink, in one pass with no jump. */
  markBlocked(open: Table<u8>, values: Table<i8>): void {
    const drivers = this.drivers;
    memory.copy(open.addressOf(0), this.graph.observed.addressOf(0), this.graph.gateCount);
    for (let branch = this.graph.pinCount - 1; branch >= 0; branch--) {
      const passes = open[this.readerOf(branch)] & ~(this.blockers(branch, values) >> 1);
      open[drivers[branch]] |= u8(passes);
    }
  }

  addSideInputs(pin: Pin, literals: List): void {
    const gate = this.graph.pinOwners[pin];
    for (let side = this.graph.faninStart[gate]; side < this.graph.faninStart[gate + 1]; side++)
      if (side != pin && this.passing[side] != TRUE) literals.push(this.passing[side]);
  }

  /** Negative if one of the recorded side inputs is false. */
  @inline
  private blockers(branch: i32, values: Table<i8>): i32 {
    const record = changetype<Table<Literal>>(this.records.addressOf(RECORD * branch));
    return i32(values[record[1]]) | i32(values[record[2]]) | i32(values[record[3]]);
  }

  @inline
  private costOfPassing(pin: Pin, costs: Table<f32>): f64 {
    return this.passing[pin] == TRUE ? 0 : costs[this.passing[pin]] + 1;
  }

  private describe(branch: i32, pin: Pin): void {
    const graph = this.graph;
    const reader = graph.pinOwners[pin];
    this.pins[branch] = pin;
    this.drivers[branch] = graph.fanins[pin];
    this.records[RECORD * branch] = reader;
    let count = 0;
    const end = graph.faninStart[reader + 1];
    for (let side = graph.faninStart[reader]; side < end && count < SIDES; side++)
      if (side != pin && this.passing[side] != TRUE)
        this.records[RECORD * branch + ++count] = this.passing[side];
  }
}
