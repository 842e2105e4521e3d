// The protocol that a STIL procedure file declares. A file of patterns declares one too.
import type {
  DeclaredChain,
  DeclaredShift,
  NamedDeclaration,
} from '../../protocol/declared/declaration.js';
import { X } from '../../circuit/vector.js';
import { pinOf, valueOf } from '../../machine/waveform.js';
import { groupBy } from '../../support/arrays.js';
import { InputError, type Place } from '../../support/errors.js';
import { quote } from '../../support/wording.js';
import { unrollCycles } from './cycles.js';
import { stilNames } from './names.js';
import { readScanStructures, type ScanStructure } from './scan-structures.js';
import type { Statement } from './statements.js';
import { parseStilSyntax, type Stil } from './syntax.js';
import type { SignalEvents } from './waveform-tables.js';

type Levels = ReadonlyMap<string, number>;
type Body = readonly Statement[];

/** What a vector of a procedure gives a signal: a level, a pulse, or the data of each call. */
type Drive = 0 | 1 | 'pulse' | 'data';

interface ProcedureVector {
  readonly drives: ReadonlyMap<string, Drive>;
  readonly isShift: boolean;
  readonly place: Place;
}

const forcesIn = (events: SignalEvents): (0 | 1)[] =>
  events.flatMap(({ event }) => (event === 'D' ? 0 : event === 'U' ? 1 : []));

const isPulse = (events: SignalEvents): boolean => new Set(forcesIn(events)).size > 1;

const levelsIn = (drives: Iterable<readonly [string, Drive]>): Map<string, number> =>
  new Map([...drives].filter((entry): entry is [string, 0 | 1] => typeof entry[1] === 'number'));

/** @throws InputError */
export function parseProcedureFile(text: string, file?: string): NamedDeclaration {
  const chains: ScanStructure[] = [];
  const stil = parseStilSyntax(
    text,
    file,
    (tokens) => void chains.push(...readScanStructures(tokens)),
  );
  return new ProcedureFile(stil, file).declaration(chains);
}

class ProcedureFile {
  private readonly offStates = new Map<string, number>();

  constructor(
    private readonly stil: Stil,
    private readonly file: string | undefined,
  ) {
    for (const [key, events] of [...stil.tables.values()].flatMap((table) => [...table])) {
      if (events instanceof InputError || !isPulse(events)) continue;
      const [signal, [level]] = [key.slice(1), forcesIn(events)];
      if (this.offStates.get(signal) === 1 - level)
        throw new InputError(
          `${quote(signal)} pulses both from 0 and from 1. Give it one off-state.`,
          { file },
        );
      if (stil.signals.has(signal)) this.offStates.set(signal, level);
    }
  }

  declaration(chains: readonly ScanStructure[]): NamedDeclaration {
    const { stil, file, offStates } = this;
    const steps = this.setupSteps();
    const left = new Map(
      steps.flatMap((step) => [...step]).filter(([signal]) => !offStates.has(signal)),
    );
    const procedures = [...this.routines('call')].map(([name, body]) => ({
      name,
      vectors: this.vectorsOf(body),
    }));
    const shifting = procedures.filter(({ vectors }) => vectors.some(({ isShift }) => isShift));
    const loading = shifting.find(({ name }) => name === 'load_unload') ?? shifting[0];
    if (!loading && chains.length > 0)
      throw new InputError(
        'no procedure shifts this chain. Add a load_unload with a Shift.',
        chains[0].place,
      );
    const shift = loading && this.shiftOf(loading.vectors, chains);

    const captures = procedures
      .filter(
        (one) =>
          !shifting.includes(one) &&
          one.vectors.some(({ drives }) => [...drives.values()].includes('data')),
      )
      .flatMap(({ vectors }) =>
        vectors.map(({ drives }) => new Map([...left, ...drives] as [string, Drive][])),
      );
    const isScanPin = (signal: string): boolean =>
      shift !== undefined &&
      (shift.inputs.includes(signal) || shift.held.get(signal) === 1 - (left.get(signal) ?? 0));
    const held =
      captures.length > 0
        ? levelsIn(
            [...captures[0]].filter(([signal, drive]) =>
              captures.every((other) => other.get(signal) === drive),
            ),
          )
        : new Map([...left].filter(([signal]) => !isScanPin(signal)));

    // A set-up that only applies the levels of the first shift is no sequence.
    const levels = new Map([...left, ...offStates, ...held, ...(shift?.held ?? [])]);
    const moves = steps.some((step) =>
      [...step].some(([signal, level]) => levels.get(signal) !== level),
    );
    return {
      signals: stil.signals,
      spell: stilNames,
      offStates,
      held,
      sequence: moves ? steps : [],
      shift,
      place: { file },
    };
  }

  private routines(kind: 'call' | 'macro'): Map<string, Body> {
    const all = [...this.stil.routines[kind].values()].flatMap((bodies) => [...bodies]);
    for (const [name, { length }] of groupBy(all, ([one]) => one))
      if (length > 1)
        throw new InputError(`several blocks define ${quote(name)}. Keep those of one test mode.`, {
          file: this.file,
        });
    return new Map(all);
  }

  /** The changes that `test_setup` makes, a step for each time at which there are any. */
  private setupSteps(): Levels[] {
    const routines = { call: this.routines('call'), macro: this.routines('macro') };
    const statements = routines.macro.get('test_setup') ?? routines.call.get('test_setup') ?? [];
    const names = [...this.stil.signals];
    const { bookmarks } = unrollCycles({
      stil: {
        ...this.stil,
        pattern: [{ statements, bodyOf: (kind, name) => routines[kind].get(name) }],
      },
      file: this.file,
      signals: new Map(names.map((name, input) => [name, { input }])),
      inputCount: names.length,
    });
    return [...bookmarks[0].cycles()]
      .flatMap(({ steps }) => steps.map(({ changes }) => changes.filter((one) => valueOf(one) < X)))
      .filter(({ length }) => length > 0)
      .map((changes) => new Map(changes.map((one) => [names[pinOf(one)], valueOf(one)])));
  }

  /** Each vector of a procedure once, with no data passed. */
  private vectorsOf(body: Body): ProcedureVector[] {
    const vectors: ProcedureVector[] = [];
    const [characters, fixed] = [new Map<string, string>(), new Set<string>()];
    let table = '';
    const visit = (statements: Body, isShift: boolean): void => {
      for (const statement of statements) {
        const place = { file: this.file, line: statement.line };
        if (statement.kind === 'table') table = statement.name;
        else if ('body' in statement) visit(statement.body, isShift || statement.kind === 'shift');
        else if (statement.kind === 'call' || statement.kind === 'macro')
          throw new InputError(
            `a procedure of a protocol cannot call ${quote(statement.name)}. Write its vectors out here.`,
            place,
          );
        else if ('data' in statement) {
          for (const [signal, character] of statement.data) {
            if (statement.kind === 'fixed' || !fixed.has(signal)) characters.set(signal, character);
            if (statement.kind === 'fixed') fixed.add(signal);
          }
          if (statement.kind === 'vector')
            vectors.push({ drives: this.drivesOf(characters, table, place), isShift, place });
        }
      }
    };
    visit(body, false);
    return vectors;
  }

  private drivesOf(
    characters: ReadonlyMap<string, string>,
    name: string,
    place: Place,
  ): Map<string, Drive> {
    const table = this.stil.tables.get(name);
    if (!table)
      throw new InputError(
        'this vector has no waveform table. Put a W that names one before it.',
        place,
      );
    const drives = new Map<string, Drive>();
    for (const [signal, character] of characters) {
      if (/^[#%]/.test(character)) {
        drives.set(signal, 'data');
        continue;
      }
      const events =
        table.get(character + signal) ??
        new InputError(
          `the waveform table has no ${quote(character)} for ${quote(signal)}.`,
          place,
        );
      if (events instanceof InputError) throw events;
      const [force] = forcesIn(events);
      if (force !== undefined) drives.set(signal, isPulse(events) ? 'pulse' : force);
    }
    return drives;
  }

  private shiftOf(
    vectors: readonly ProcedureVector[],
    structures: readonly ScanStructure[],
  ): DeclaredShift<string> {
    const { offStates, stil } = this;
    const shifts = vectors.filter(({ isShift }) => isShift);
    const isOn = ([signal, drive]: readonly [string, Drive]): boolean =>
      drive === 'pulse' || drive === 1 - (offStates.get(signal) ?? NaN);
    for (const { drives, place } of vectors.slice(0, vectors.indexOf(shifts[0]))) {
      const [clock] = [...drives].find(isOn) ?? [];
      if (clock === undefined) continue;
      throw new InputError(
        `${quote(clock)} pulses before each load, and faultproof can pulse only in the Shift. Move that to test_setup.`,
        place,
      );
    }
    const drives = shifts.flatMap((vector) => [...vector.drives]);
    const fed = [
      ...new Set(drives.filter(([, drive]) => drive === 'data').map(([signal]) => signal)),
    ];
    const isDriven = (signal: string): boolean =>
      [...stil.tables.values()].some(
        (table) => table.has(`0${signal}`) && !table.has(`H${signal}`),
      );
    const isWhole = (one: ScanStructure): one is DeclaredChain<string> =>
      one.input !== undefined && one.output !== undefined;
    const isCompressed = !structures.every(isWhole);
    const chains = isCompressed ? [] : structures.filter(isWhole);
    const internal = structures.filter(({ input, output }) => (input ?? output) === undefined);
    const isDeclared = chains.length > 0;
    return {
      held: levelsIn(drives.filter(([signal]) => !offStates.has(signal) && !fed.includes(signal))),
      pulsed: drives.filter(isOn).map(([signal]) => signal),
      inputs: isDeclared ? chains.map(({ input }) => input) : fed.filter(isDriven),
      outputs: isDeclared
        ? chains.map(({ output }) => output)
        : fed.filter((signal) => !isDriven(signal)),
      chains,
      internalLengths: isCompressed ? internal.flatMap(({ length }) => length ?? []) : undefined,
      place: shifts[0].place,
    };
  }
}
