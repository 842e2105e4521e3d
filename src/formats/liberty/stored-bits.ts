import { exceeds, LIMITS } from '../../support/limits.js';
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
  UNKNOWN,
} from '../../design/logic.js';
import { statePin } from '../../design/slices.js';
import { latchOf, type Storage } from '../../design/storage.js';
import type { Lane, Refusal } from './pins.js';
import { StateTable } from './state-table.js';
import type { LibertyGroup } from './syntax.js';

type FunctionParser = (text: string, group: LibertyGroup, lane?: Lane) => Logic;

/** What a state variable is while clear and preset are both on. */
function valueWhenBoth({ attributes }: LibertyGroup, variable: 1 | 2): Logic {
  const level = attributes.get(`clear_preset_var${variable}`);
  return level === 'H' ? HIGH : level === 'L' ? LOW : UNKNOWN;
}

/** The bits that one cell stores: those of its flip-flops, latches and banks, and of its state table. */
export class StoredBits {
  /** By bit. These run last, since what a bit stores may depend on any pin and any other bit. */
  private readonly readers: (() => Storage)[] = [];
  private readonly variables = new Map<string, () => Logic[]>();
  private readonly nodes = new Map<string, Logic>();
  private readonly tableGroup: LibertyGroup | undefined;
  private table: StateTable | undefined;

  constructor(
    private readonly cell: LibertyGroup,
    private readonly refuse: Refusal,
    private readonly parse: FunctionParser,
  ) {
    for (const group of cell.groups) if (/^(ff|latch)(_bank)?$/.test(group.kind)) this.add(group);
    const tables = cell.groups.filter(({ kind }) => kind === 'statetable');
    if (tables.length > 1) refuse('two state tables', tables[1]);
    [this.tableGroup] = tables;
  }

  /** The bits of a state variable, such as `IQ`. */
  variable(name: string): Logic[] | undefined {
    return this.variables.get(name)?.();
  }

  /**
   * A node of the state table. The input map names the pins that stand for the table's columns, and
   * each different map makes another copy of the table.
   */
  node(name: string, inputMap: readonly string[], lane?: Lane): Logic | undefined {
    const { tableGroup: group } = this;
    if (!group) return undefined;
    const table = (this.table ??= new StateTable(group, this.refuse));
    const node = table.nodes.indexOf(name);
    if (node < 0) return undefined;
    const owner = table.owners[node];
    const inputs = table.inputs.map((input, at) => inputMap[at] ?? input);
    const key = [owner, lane?.position, ...inputs].join(' ');
    const column = (index: number): Logic => {
      const mapped = inputs[index] ?? inputMap[index] ?? '-';
      if (mapped !== '-') return this.parse(mapped, group, lane);
      return this.node(table.nodes[index - inputs.length], inputMap, lane) ?? UNKNOWN;
    };
    const state: Logic =
      this.nodes.get(key) ?? this.addBit(() => table.storageOf(owner, state, column));
    this.nodes.set(key, state);
    return notIf(node !== owner, state);
  }

  complete(): Storage[] {
    const stored: Storage[] = [];
    // Reading one bit may add another.
    for (const read of this.readers) stored.push(read());
    return stored;
  }

  private addBit(read: () => Storage): Logic {
    if (exceeds('cellBits', this.readers.length + 1))
      this.refuse(`more than ${LIMITS.cellBits.most} stored bits`, this.cell);
    return pin(statePin(this.readers.push(read) - 1));
  }

  private add(group: LibertyGroup): void {
    const { kind, names } = group;
    const isBank = kind.endsWith('_bank');
    const width = isBank ? Number(names[2]) : 1;
    if (names.length > (isBank ? 3 : 2) || !Number.isInteger(width) || width < 1)
      this.refuse(
        `a ${kind} group whose names are not its variables${isBank ? ' and width' : ''}`,
        group,
      );
    if (width > 1) this.refuseSerialScan(group);
    const states: Logic[] = [];
    for (let position = 0; position < width; position++)
      states.push(this.addBit(() => this.storageOf(group, { position, width })));
    const [upright, inverse] = names;
    const inverses = states.map(not);
    this.variables.set(upright, () => states);
    this.variables.set(inverse, () => {
      // The clear or the preset may itself read this variable.
      this.variables.set(inverse, () => inverses);
      const shown = inverses.map((one, position) =>
        this.secondVariable(group, one, { position, width }),
      );
      this.variables.set(inverse, () => shown);
      return shown;
    });
  }

  /**
   * While a latch is both cleared and preset, its two variables need not be opposite. Nor need a
   * flip-flop's, but a test takes those as unknown then.
   */
  private secondVariable(group: LibertyGroup, inverse: Logic, lane: Lane): Logic {
    const [first, second] = [valueWhenBoth(group, 1), valueWhenBoth(group, 2)];
    if (!group.kind.startsWith('latch') || second === not(first)) return inverse;
    const both = and(['clear', 'preset'].map((name) => this.logicOf(group, name, lane) ?? LOW));
    return second === HIGH ? or([both, inverse]) : mux(both, inverse, second);
  }

  private logicOf(group: LibertyGroup, attribute: string, lane: Lane): Logic | undefined {
    const text = group.attributes.get(attribute);
    return text ? this.parse(text, group, lane) : undefined;
  }

  /** A bank would give its one scan input to every bit, though the cell shifts it from bit to bit. */
  private refuseSerialScan(bank: LibertyGroup): void {
    const read: string[] = bank.attributes.get('next_state')?.match(/\w+/g) ?? [];
    const isScanInput = ({ kind, names, attributes }: LibertyGroup): boolean =>
      kind === 'pin' &&
      names.some((name) => read.includes(name)) &&
      /scan_in/.test(`${attributes.get('signal_type')} ${attributes.get('nextstate_type')}`);
    if ([this.cell, ...this.cell.groups].some(({ groups }) => groups.some(isScanInput)))
      this.refuse('an ff_bank with one scan input for all its bits', bank);
  }

  private storageOf(group: LibertyGroup, lane: Lane): Storage {
    const of = (attribute: string): Logic | undefined => this.logicOf(group, attribute, lane);
    const [clear = LOW, preset = LOW] = [of('clear'), of('preset')];
    const whenBoth = valueWhenBoth(group, 1);
    if (group.kind.startsWith('latch')) {
      const data = of('data_in');
      return latchOf([
        { condition: and([clear, preset]), value: whenBoth },
        { condition: clear, value: LOW },
        { condition: preset, value: HIGH },
        { condition: of('enable') ?? (data ? HIGH : LOW), value: data ?? UNKNOWN },
      ]);
    }
    const [next, clock] = [of('next_state'), of('clocked_on')];
    if (!next || !clock) return this.refuse('a flip-flop without a clock or a next state', group);
    return { kind: 'flip-flop', next, clock, clear, preset, presetWins: whenBoth === HIGH };
  }
}
