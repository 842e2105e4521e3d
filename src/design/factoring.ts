import {
  and,
  HIGH,
  type Logic,
  LOW,
  mux,
  not,
  notIf,
  or,
  pin,
  pinsOf,
  termsOf,
  UNKNOWN,
  xor,
} from './logic.js';

/** Bit i is the value when the inputs are the bits of i. */
type Table = bigint;

const MOST_PINS = 10;

/** Truth tables over one list of pins. */
class Tables {
  readonly always: Table;
  /** By input: the table of that input alone. */
  readonly columns: readonly Table[];

  constructor(private readonly pins: readonly number[]) {
    this.always = (1n << BigInt(2 ** pins.length)) - 1n;
    this.columns = pins.map((_, input) => {
      const run = BigInt(2 ** input);
      return (this.always / ((1n << run) + 1n)) << run;
    });
  }

  /** Nothing if the logic has an X in it. */
  of(whole: Logic): Table | undefined {
    const known = new Map<Logic, Table>();
    let hasUnknown = false;
    const visit = (logic: Logic): Table => {
      hasUnknown ||= logic === UNKNOWN;
      if (logic.op === 'constant') return logic === HIGH ? this.always : 0n;
      if (logic.op === 'pin') return this.columns[this.pins.indexOf(logic.pin)];
      if (logic.op === 'not') return this.always ^ visit(logic.of);
      const table = known.get(logic) ?? logic.of.map(visit).reduce(OPERATORS[logic.op]);
      known.set(logic, table);
      return table;
    };
    const table = visit(whole);
    return hasUnknown ? undefined : table;
  }

  /** With the input at 0, and at 1. */
  cofactors(table: Table, input: number): [Table, Table] {
    const run = BigInt(2 ** input);
    const [low, high] = [table & ~this.columns[input], table & this.columns[input]];
    return [low | (low << run), high | (high >> run)];
  }

  support(table: Table): number[] {
    return [...this.pins.keys()].filter((input) => {
      const [low, high] = this.cofactors(table, input);
      return low !== high;
    });
  }
}

const OPERATORS = {
  and: (a: Table, b: Table): Table => a & b,
  or: (a: Table, b: Table): Table => a | b,
  xor: (a: Table, b: Table): Table => a ^ b,
};

/** Whether it is 0 for all known values of its pins. False for logic too wide to try, or with an X in it. */
export function isNever(logic: Logic): boolean {
  const pins = pinsOf(logic);
  return pins.length <= MOST_PINS && new Tables(pins).of(logic) === 0n;
}

export const namesEachPinOnce = (logic: Logic): boolean => termsOf(logic) <= pinsOf(logic).length;

const factorings = new WeakMap<Logic, Logic>();

/**
 * The same function, built from its truth table: with each pin once where that can be done, and
 * otherwise around multiplexers. Logic stays as it is if it is already so, is too wide or has an X in it.
 */
export function factored(logic: Logic): Logic {
  let result = factorings.get(logic);
  if (!result) {
    const pins = pinsOf(logic);
    const tables =
      pins.length <= MOST_PINS && termsOf(logic) > pins.length ? new Tables(pins) : undefined;
    const table = tables?.of(logic);
    result = tables && table !== undefined ? build(tables, table, pins.map(pin)) : logic;
    factorings.set(logic, result);
  }
  return result;
}

function build(tables: Tables, table: Table, inputs: readonly Logic[]): Logic {
  const support = tables.support(table);
  if (support.length === 0) return table === 0n ? LOW : HIGH;
  for (const first of support) {
    for (const second of support.filter((other) => other > first)) {
      const quarters = tables.cofactors(table, first).flatMap((t) => tables.cofactors(t, second));
      const joined = asOneGate(quarters, inputs[first], inputs[second]);
      if (!joined) continue;
      const column = tables.columns[first];
      const rest = (joined.whenHigh & column) | (joined.whenLow & ~column);
      return build(tables, rest, inputs.with(first, joined.gate));
    }
  }
  const costs = support.map(
    (input) => tables.cofactors(table, input).flatMap((half) => tables.support(half)).length,
  );
  const input = support[costs.indexOf(Math.min(...costs))];
  const [low, high] = tables.cofactors(table, input).map((half) => build(tables, half, inputs));
  if (low === HIGH) return or([not(inputs[input]), high]);
  return high === HIGH ? or([inputs[input], low]) : mux(inputs[input], low, high);
}

/** The gate through which alone two inputs act, given the cofactors for their values 00 to 11. */
function asOneGate(
  quarters: readonly Table[],
  a: Logic,
  b: Logic,
): { gate: Logic; whenLow: Table; whenHigh: Table } | undefined {
  if (new Set(quarters).size !== 2) return undefined;
  const odd = quarters.findIndex((one) => quarters.indexOf(one) === quarters.lastIndexOf(one));
  if (odd < 0) return { gate: xor([a, b]), whenLow: quarters[0], whenHigh: quarters[1] };
  const operands = [notIf(odd < 2, a), notIf(odd % 2 === 0, b)];
  const gate = operands.every(({ op }) => op === 'not')
    ? not(or(operands.map(not)))
    : and(operands);
  return { gate, whenLow: quarters[odd ^ 1], whenHigh: quarters[odd] };
}
