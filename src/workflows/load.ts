import { Netlist } from '../circuit/netlist.js';
import {
  type Contents,
  readContents,
  type ReadingContext,
  type SourceFile,
} from '../formats/netlist-formats.js';
import { decodeText } from '../formats/decode.js';
import { parseProcedureFile } from '../formats/stil/procedure-reader.js';
import { heldByName } from '../protocol/declared/plain.js';
import type { NamedDeclaration } from '../protocol/declared/declaration.js';
import { MUX_ORDERS } from '../formats/bench.js';
import type { Includer } from '../formats/verilog/lexer.js';
import { Macros } from '../formats/verilog/macros.js';
import { InputError } from '../support/errors.js';
import { withinStack } from '../support/limits.js';
import { oneOf, quote } from '../support/wording.js';
import {
  assembleNetlist,
  assembleCells,
  type Assembly,
  type Restrictions,
} from '../protocol/assemble.js';
import type { Cell } from '../design/cell.js';
import { designOfFiles, libraryOf, type NamedDefinition } from '../design/definitions.js';
import { Elaborator } from '../design/elaborate.js';
import { UndrivenInModel } from '../design/model.js';
import type { Definitions } from '../design/module.js';
import type { CellNetlist } from '../design/cell-netlist.js';
import { applyReset } from '../protocol/mission/reset.js';
import { once } from '../support/once.js';
import { readMonitors } from './monitors.js';

export interface LoadOptions extends Restrictions {
  /** The top module, where the files leave a doubt. */
  readonly top?: string;
  /** Verilog macros and their text, such as `{ USE_POWER_PINS: '' }`. */
  readonly define?: Readonly<Record<string, string>>;
  /** What `MUX(s, a, b)` means in a .bench file: `high-first` is `s ? a : b`, `low-first` is `s ? b : a`. */
  readonly mux?: 'high-first' | 'low-first';
  /**
   * Resets, and the level at which each is on, such as `{ rst_n: 0 }`. They are then held off, and
   * a sequence starts in the state that they leave.
   */
  readonly reset?: Readonly<Record<string, 0 | 1>>;
}

type Sources = LoadOptions & {
  readonly protocol?: SourceFile;
  readonly assume?: readonly (SourceFile | string)[];
};

/** @internal Of two libraries that have a cell of one name, the first counts. */
export function load(
  files: readonly SourceFile[],
  libraries: readonly SourceFile[],
  options: Sources,
  include?: Includer,
): Assembly {
  if (options.mux !== undefined && !MUX_ORDERS.includes(options.mux))
    throw new InputError(`--mux takes ${oneOf(MUX_ORDERS)}, not ${quote(String(options.mux))}.`);
  const attempt = (macros: Macros, forLibraries?: string): Assembly =>
    withinStack(files[0] ?? {}, () =>
      assemble(files, libraries, options, { macros, include, mux: options.mux }, forLibraries),
    );
  const macros = macrosOf(options);
  try {
    return attempt(macros);
  } catch (error) {
    const hasOthers = macros.tested.has(FUNCTIONAL) && !macros.get(FUNCTIONAL);
    if (!(error instanceof UndrivenInModel && hasOthers)) throw error;
    return attempt(macrosOf(options), FUNCTIONAL);
  }
}

/** Some vendors ship timing models that cannot run alone, and working ones under this macro. */
const FUNCTIONAL = 'FUNCTIONAL';

function macrosOf({ define = {} }: LoadOptions): Macros {
  const macros = new Macros();
  for (const [name, text] of Object.entries(define)) {
    if (!/^[A-Za-z_]\w*$/.test(name))
      throw new InputError(`${quote(name)} cannot name a macro. Use letters, digits and _.`);
    macros.set(name, { body: String(text) });
  }
  return macros;
}

/** `forLibraries` is a macro that is defined only while they are read. */
function assemble(
  files: readonly SourceFile[],
  libraries: readonly SourceFile[],
  { top, define = {}, mux, constrain, mask, protocol, assume = [], reset }: Sources,
  context: ReadingContext,
  forLibraries?: string,
): Assembly {
  const declaration = protocol && readProtocol(protocol);
  const read = (given: SourceFile, isMonitor = false): Contents =>
    withinStack(given, () => readContents(given, { ...context, isMonitor }));
  if (forLibraries) context.macros.set(forLibraries, { body: '' });
  const library = libraryOf(
    libraries.map((given) => {
      const contents = read(given);
      if (!(contents instanceof Netlist)) return contents.definitions;
      throw new InputError('a library must be Liberty or Verilog.', given);
    }),
  );
  if (forLibraries) context.macros.set(forLibraries);
  const design: Definitions = new Map();
  const elaborator = new Elaborator(design, library);
  const libraryCells = (): Cell[] => elaborator.libraryCells();
  const found = readDesign(files, read, design);
  const refuse = (flag: string, cause: string): never => {
    throw new InputError(`${flag} has no effect, since ${cause}. Leave it out.`, files[0]);
  };
  if (found instanceof Netlist) {
    if (top !== undefined && top !== found.name) refuse('--top', 'this format has no modules');
    if (Object.keys(define).length > 0 && libraries.length === 0)
      refuse('--define', 'this format has no macros');
  } else if (mux !== undefined) refuse('--mux', 'this is no .bench file');
  const flat =
    found instanceof Netlist ? found : elaborator.cellNetlist(top ?? found.top, files[0] ?? {});
  const restricted = (restrictions: Restrictions): Assembly => {
    if (!(flat instanceof Netlist))
      return assembleCells(flat, restrictions, libraryCells, declaration);
    const held = declaration ? heldByName(declaration, flat, restrictions) : restrictions.constrain;
    return assembleNetlist(flat, { ...restrictions, constrain: held }, libraryCells);
  };
  if (assume.length === 0 && !reset) return restricted({ constrain, mask });

  const monitors = readMonitors(assume, flat, reset, (given): Netlist | CellNetlist => {
    const modules: Definitions = new Map();
    const monitor = readDesign([given], (file) => read(file, true), modules);
    if (monitor instanceof Netlist) return monitor;
    return new Elaborator(modules, library).cellNetlist(monitor.top, given);
  });
  if (!reset) return restricted({ constrain, mask, mission: { monitors } });
  const afterReset = once(() =>
    applyReset(restricted({ constrain: { ...constrain, ...reset } }), Object.keys(reset)),
  );
  const mission = { monitors, reset, afterReset };
  return restricted({ constrain: withResetsOff(constrain, reset), mask, mission });
}

function withResetsOff(
  constrain: Restrictions['constrain'],
  reset: NonNullable<LoadOptions['reset']>,
): Restrictions['constrain'] {
  const levels = Object.entries(reset).map(([name, on]) => {
    if (on !== 0 && on !== 1)
      throw new InputError(`the reset ${quote(name)} is on at 0 or 1, not ${quote(String(on))}.`);
    if (String(constrain?.[name]) === String(on))
      throw new InputError(`--constrain holds the reset ${quote(name)} on. Leave it out there.`);
    return [name, on ? 0 : 1] as const;
  });
  return { ...constrain, ...Object.fromEntries(levels) };
}

function readProtocol({ source, file }: SourceFile): NamedDeclaration {
  if (typeof source !== 'string' && !(source instanceof Uint8Array))
    throw new InputError('protocol takes the text of a STIL procedure file, as { source, file }.');
  return parseProcedureFile(typeof source === 'string' ? source : decodeText(source, file), file);
}

/**
 * Returns a flat netlist, or else fills `design` in. That is then the only hold on the modules, so
 * that a large one can be freed once it is flattened.
 */
function readDesign(
  files: readonly SourceFile[],
  read: (given: SourceFile) => Contents,
  design: Definitions,
): Netlist | { top?: string } {
  const definitions: (readonly NamedDefinition[])[] = [];
  let top: string | undefined;
  for (const given of files) {
    const contents = read(given);
    if (contents instanceof Netlist) {
      if (files.length === 1) return contents;
      throw new InputError(
        'this format has no modules, so it cannot be one of several files.',
        given,
      );
    }
    top ??= contents.top;
    definitions.push(contents.definitions);
  }
  for (const entry of designOfFiles(definitions.flat())) design.set(...entry);
  return { top };
}
