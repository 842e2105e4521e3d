import type { Settings } from '../atpg/options.js';
import type { Design } from '../circuit/compile.js';
import type { CircuitDescription, GateDescription } from '../circuit/description.js';
import { GATE_KINDS, Netlist } from '../circuit/netlist.js';
import { LOW } from '../design/logic.js';
import { isBenchName } from '../formats/bench.js';
import { formatOfFile, type SourceFile } from '../formats/netlist-formats.js';
import type { FaultModel } from '../models/model.js';
import { createModel, definingOptions } from '../models/table.js';
import { assembleNetlist, type Assembly } from '../protocol/assemble.js';
import { extentOf, type ScanOptions } from '../protocol/pattern/scan-plan.js';
import { scanBitsOf } from '../protocol/pattern/columns.js';
import type { Pattern } from '../protocol/pattern/pattern.js';
import { assemblyForPatterns } from '../stored/version-1/patterns.js';
import { InputError } from '../support/errors.js';
import { suggest } from '../support/suggest.js';
import { quote, quoteSome } from '../support/wording.js';
import { load, type LoadOptions } from './load.js';
import type { ReadOptions } from './load.node.js';
import { isSequential } from './options.js';

/** A checked, immutable circuit. Get one from `readCircuit`, `parseCircuit` or `buildCircuit`. */
export interface Circuit extends CircuitDescription {
  readonly name: string;
  /** The nets that the `DFF` gates drive. Under full scan a test sets each and reads its input. */
  readonly flipFlops: readonly string[];
  /** Under scan compression, a pattern has these columns in place of the flip-flops. */
  readonly scanBits?: { readonly loaded: readonly string[]; readonly unloaded: readonly string[] };
  /** Library cells are decomposed into gates here, on nets with a `$` in their names. */
  readonly gates: readonly GateDescription[];
  /** Flaws that do not stop the work, such as nets that nothing reads. */
  readonly warnings: readonly string[];
}

const circuits = new WeakMap<Assembly, Circuit>();
const assemblies = new WeakMap<Circuit, Assembly>();

/** @internal */
export function assemblyOf(circuit: Circuit): Assembly {
  const assembly = assemblies.get(circuit);
  if (assembly) return assembly;
  throw new InputError('expected a circuit from readCircuit, parseCircuit or buildCircuit.');
}

/** @internal */
export const designOf = (circuit: Circuit): Design => assemblyOf(circuit).design;

/** @internal */
export const modelOf = (circuit: Circuit, settings: Settings): FaultModel =>
  createModel(assemblyOf(circuit), settings);

const keptModels = new WeakMap<Circuit, Map<string, { key: string; model: FaultModel }>>();

/**
 * @internal The model for work on one fault. Programs go through whole lists one fault at a time, and
 * a new model costs several passes over the circuit, so the latest of each kind is kept.
 */
export function keptModelOf(circuit: Circuit, settings: Settings): FaultModel {
  const key = definingOptions(settings);
  const models = keptModels.get(circuit) ?? new Map();
  const kept = models.get(settings.model);
  if (kept?.key === key) return kept.model;
  const model = modelOf(circuit, settings);
  keptModels.set(circuit, models.set(settings.model, { key, model }));
  return model;
}

/** @internal */
export const circuitOf = (netlist: Netlist): Circuit => circuitOfAssembly(assembleNetlist(netlist));

/** @internal */
export function circuitOfAssembly(assembly: Assembly): Circuit {
  const known = circuits.get(assembly);
  if (known) return known;
  const { design } = assembly;
  const { netlist } = design;
  const namesOf = (nets: readonly number[]): readonly string[] =>
    Object.freeze(nets.map((net) => netlist.nameOf(net)));
  let gates: readonly GateDescription[] | undefined;
  const circuit: Circuit = {
    name: netlist.name,
    inputs: namesOf(netlist.inputs),
    outputs: namesOf(netlist.outputs.map(({ net }) => net)),
    flipFlops: namesOf(design.flipFlops),
    ...(design.compression && { scanBits: scanBitsOf(design) }),
    warnings: design.warnings,
    get gates() {
      const plain = assembly.plainNetlist();
      return (gates ??= Object.freeze(
        plain.gates.map(({ net, kind, inputs, table }) => ({
          name: plain.names[net],
          kind,
          inputs: Object.freeze(inputs.map((input) => plain.names[input])),
          ...(table !== undefined && { table }),
        })),
      ));
    },
  };
  // So that a counterexample reads as a netlist. Not enumerable, since a changed copy is another.
  Object.defineProperty(circuit, 'toString', {
    value: () =>
      formatCircuit(circuit, { format: assembly.plainNetlist().unknowns.size > 0 ? 'v' : 'bench' }),
  });
  assemblies.set(Object.freeze(circuit), assembly);
  circuits.set(assembly, circuit);
  return circuit;
}

/** The circuit as a sequence sees it, with the flip-flops outside its chains too. */
export function forSequences(circuit: Circuit, { scan }: ScanOptions = {}): Circuit {
  return circuitOfAssembly(assemblyOf(circuit).forSequences(extentOf(scan)));
}

/** @internal The circuit that a summary or a manifest with these options is about. */
export const circuitUnder = (circuit: Circuit, options: ScanOptions): Circuit =>
  isSequential(options) ? forSequences(circuit, options) : circuit;

/** @internal The circuit as those patterns see it, which differs for some of an earlier release. */
export const viewForPatterns = (
  circuit: Circuit,
  patterns: readonly (Pattern | string)[],
  onWarning?: (message: string) => void,
): Circuit => circuitOfAssembly(assemblyForPatterns(assemblyOf(circuit), patterns, onWarning));

export interface ParseOptions extends LoadOptions {
  /** Its extension picks the format, which is otherwise guessed. Errors quote it. */
  readonly file?: string;
  /** Cell libraries, as Liberty or as Verilog models. */
  readonly lib?: readonly SourceFile[];
  /** A STIL procedure file that declares the clocks, held inputs, chains and set-up. */
  readonly protocol?: SourceFile;
  /** Monitors: each is a circuit, or a Boolean expression in Verilog on the design's nets. */
  readonly assume?: readonly (SourceFile | string)[];
}

/**
 * Parses a netlist: .bench, structural Verilog, BLIF, AIGER or Yosys JSON.
 * @throws InputError
 */
export function parseCircuit(source: string | Uint8Array, options: ParseOptions = {}): Circuit {
  return circuitOfAssembly(load([{ source, file: options.file }], options.lib ?? [], options));
}

/**
 * Reads a netlist from one file or several, which may be gzipped. Needs Node.
 * @throws InputError
 */
export async function readCircuit(
  files: string | readonly string[],
  options: ReadOptions = {},
): Promise<Circuit> {
  const { loadFiles } = await import('./load.node.js');
  return circuitOfAssembly(loadFiles([files].flat(), options));
}

/**
 * Makes a circuit of plain data, which may be a changed copy of another circuit.
 * @throws InputError
 */
export function buildCircuit(description: CircuitDescription): Circuit {
  const netlist = new Netlist(description.name ?? 'circuit');
  const net = (name: string): number => {
    if (typeof name === 'string' && isBenchName(name)) return netlist.net(name);
    const remedy = 'Use no spaces and none of ( ) , = #.';
    throw new InputError(`${quote(String(name))} cannot name a net. ${remedy}`);
  };
  for (const name of description.inputs) netlist.addInput(net(name));
  for (const name of description.outputs) netlist.addOutput(net(name));
  for (const { name, kind, inputs, table } of description.gates) {
    if (!GATE_KINDS.includes(kind)) {
      const remedy = suggest(String(kind), GATE_KINDS, `Use ${GATE_KINDS.join(', ')}.`);
      throw new InputError(`unknown gate ${quote(String(kind))}. ${remedy}`);
    }
    netlist.addGate(net(name), kind, inputs.map(net), table);
  }
  return circuitOf(netlist);
}

export interface WriteOptions {
  /** Default `bench`. */
  readonly format?: 'bench' | 'blif' | 'v';
  /** Hears of what the format cannot keep. */
  readonly onWarning?: (message: string) => void;
}

/**
 * The text of a netlist file. Only Verilog keeps clocks, library cells and sources of X.
 * @throws InputError
 */
export function formatCircuit(circuit: Circuit, options: WriteOptions = {}): string {
  return `${[...circuitLines(circuit, options)].join('\n')}\n`;
}

/** `formatCircuit` line by line, for a file that may be too large for one string. */
export function circuitLines(
  circuit: Circuit,
  { format = 'bench', onWarning }: WriteOptions = {},
): Iterable<string> {
  const assembly = assemblyOf(circuit);
  const lines = formatOfFile(`.${format}`)?.lines?.(assembly);
  if (!lines)
    throw new InputError(`cannot write the format ${quote(format)}. Use bench, blif or v.`);
  const hasResets = [...(assembly.mode?.scanned.keys() ?? [])].some(
    ({ cell: { storage } }) =>
      storage?.kind === 'flip-flop' && (storage.clear !== LOW || storage.preset !== LOW),
  );
  if (hasResets && format !== 'v') {
    onWarning?.(
      'this format has no asynchronous sets or resets, so they are written as synchronous ones.',
    );
  }
  const renamed = [...circuit.inputs, ...circuit.outputs].filter((name) => !isBenchName(name));
  if (format === 'bench' && renamed.length > 0)
    onWarning?.(`renamed, with _ for what .bench cannot spell: ${quoteSome(renamed)}`);
  return lines;
}
