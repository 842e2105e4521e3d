// AssemblyScript. Tseitin's encoding, straight into the solver.
import { Cdcl } from '../../sat/kernel/cdcl';
import { FALSE, Literal, negate, NO_LITERAL, TRUE } from '../../sat/kernel/literals';
import { emptyTable, List, newTable, sortAscending, Table } from '../../sat/kernel/tables';
import { AND, BUFFER, OR, SOURCE, XOR, ZERO } from './graph';

/**
 * A value has two rails, "surely 1" and "possibly 1", which are one literal unless an unknown can
 * reach it. Constants fold, and buffers and inverters get no variable.
 */
@unmanaged
export class GateEncoder {
  /** The rails of the next gate's inputs. */
  private readonly lows: List = new List();
  private readonly highs: List = new List();
  /** The rails of the latest gate's output. */
  low: Literal = TRUE;
  high: Literal = TRUE;
  private readonly operands: List = new List();
  private readonly options: List = new List();
  /** By hash: where a conjunction starts in `conjunctions`, as its literal, size and operands. */
  private places: Table<i32> = emptyTable<i32>();
  private hashBits: i32 = 0;
  private readonly conjunctions: List = new List();

  constructor(private readonly solver: Cdcl) {}

  /** Until `stopSharing`, equal conjunctions get one variable, so there is less to propagate. */
  startSharing(mostConjunctions: i32): void {
    this.hashBits = 32 - clz(mostConjunctions + 1);
    this.places = newTable<i32>(1 << this.hashBits);
    this.conjunctions.reserve(2 * mostConjunctions + 1);
    this.conjunctions.push(0);
  }

  stopSharing(): void {
    this.hashBits = 0;
  }

  @inline
  addInput(low: Literal, high: Literal): void {
    this.lows.push(low);
    this.highs.push(high);
  }

  /** Encodes a gate on the inputs added since the last one. */
  define(kind: i32): void {
    const plain = kind & ~1;
    let isKnown = true;
    for (let i = 0; i < this.lows.length; i++)
      if (this.lows.items[i] != this.highs.items[i]) isKnown = false;
    let low = FALSE;
    let high = TRUE;
    if (plain == BUFFER || plain == AND || plain == OR) {
      const isOr = i32(plain == OR);
      low = this.conjoin(this.lows, isOr) ^ isOr;
      high = isKnown ? low : this.conjoin(this.highs, isOr) ^ isOr;
    } else if (plain == XOR) {
      const lows = this.lows.items;
      const highs = this.highs.items;
      low = this.differ(lows[0], highs[0], lows[1], highs[1]);
      high = isKnown
        ? low
        : negate(this.differ(lows[0], highs[0], negate(highs[1]), negate(lows[1])));
    } else if (plain == ZERO) high = FALSE;
    else if (plain == SOURCE) low = high = this.solver.addVariable();
    this.low = kind & 1 ? negate(high) : low;
    this.high = kind & 1 ? negate(low) : high;
    this.lows.length = this.highs.length = 0;
  }

  /** `premise → a ∨ b`, where either may be constant. */
  implyEither(premise: Literal, a: Literal, b: Literal): void {
    if (a == TRUE || b == TRUE) return;
    const options = this.options;
    options.length = 0;
    if (a != FALSE) options.push(a);
    if (b != FALSE) options.push(b);
    this.solver.addImplication(premise, options);
  }

  /** `premise → a and b are known and opposite`. */
  implyOpposite(premise: Literal, aLow: i32, aHigh: i32, bLow: i32, bHigh: i32): void {
    this.implyEither(premise, aLow, bLow);
    this.implyEither(premise, negate(aHigh), negate(bHigh));
  }

  private differ(aLow: Literal, aHigh: Literal, bLow: Literal, bHigh: Literal): Literal {
    if (aLow == aHigh && aLow <= FALSE) return aLow == TRUE ? negate(bHigh) : bLow;
    if (bLow == bHigh && bLow <= FALSE) return bLow == TRUE ? negate(aHigh) : aLow;
    const output = this.solver.addVariable();
    this.implyOpposite(output, aLow, aHigh, bLow, bHigh);
    this.implyEither(negate(output), negate(aLow), bHigh);
    this.implyEither(negate(output), aHigh, negate(bLow));
    return output;
  }

  private conjoin(inputs: List, inversion: i32): Literal {
    if (!this.sortOperands(inputs, inversion)) return FALSE;
    const operands = this.operands;
    if (operands.length <= 1) return operands.length == 0 ? TRUE : operands.items[0];
    const place = this.hashBits > 0 ? this.placeOfOperands() : 0;
    if (place > 0 && this.conjunctions.items[place] != NO_LITERAL)
      return this.conjunctions.items[place];
    const output = this.solver.addVariable();
    if (place > 0) this.conjunctions.items[place] = output;
    for (let i = 0; i < operands.length; i++) {
      this.implyEither(output, operands.items[i], FALSE);
      operands.items[i] = negate(operands.items[i]);
    }
    this.solver.addImplication(negate(output), operands);
    return output;
  }

  /** Leaves out repeats and true constants. Returns false if the operands cannot all be true. */
  private sortOperands(inputs: List, inversion: i32): bool {
    const operands = this.operands;
    operands.length = 0;
    operands.extend(inputs.length);
    const items = operands.items;
    for (let i = 0; i < inputs.length; i++) items[i] = inputs.items[i] ^ inversion;
    sortAscending<i32>(items, 0, inputs.length);
    let count = 0;
    for (let i = 0, previous = TRUE; i < inputs.length; previous = items[i++]) {
      if (items[i] == negate(previous)) return false;
      if (items[i] != previous) items[count++] = items[i];
    }
    operands.length = count;
    return true;
  }

  /** A new record has `NO_LITERAL`. */
  private placeOfOperands(): i32 {
    const operands = this.operands;
    const conjunctions = this.conjunctions;
    let hash = 0;
    for (let i = 0; i < operands.length; i++) hash = (hash + operands.items[i]) * 0x9e3779b1;
    let slot = hash >>> (32 - this.hashBits);
    for (; this.places[slot] != 0; slot = (slot + 1) & ((1 << this.hashBits) - 1))
      if (this.hasOperands(this.places[slot])) return this.places[slot];
    const place = conjunctions.extend(2);
    conjunctions.items[place] = NO_LITERAL;
    conjunctions.items[place + 1] = operands.length;
    for (let i = 0; i < operands.length; i++) conjunctions.push(operands.items[i]);
    this.places[slot] = place;
    return place;
  }

  private hasOperands(place: i32): bool {
    const record = this.conjunctions.items;
    const operands = this.operands;
    let isSame = record[place + 1] == operands.length;
    for (let i = 0; isSame && i < operands.length; i++)
      isSame = record[place + 2 + i] == operands.items[i];
    return isSame;
  }
}
