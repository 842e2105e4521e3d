import { compile, type Design } from '../circuit/compile.js';
import { GATE_KINDS, type GateKind, Netlist } from '../circuit/netlist.js';
import { benchLines } from '../formats/bench-writer.js';
import { isBenchName } from '../formats/bench.js';
import { decodeText } from '../formats/decode.js';
import { formatOfFile, NETLIST_FORMATS } from '../formats/netlist-formats.js';
import { InputError } from '../support/errors.js';
import { suggest } from '../support/suggest.js';
import { quote } from '../support/wording.js';

export interface GateDescription {
  /** The net that the gate drives. */
  readonly name: string;
  readonly kind: GateKind;
  readonly inputs: readonly string[];
  /** For a `LUT`: bit i is the output when the inputs spell i, the first being the lowest bit. */
  readonly table?: bigint;
}

/** A circuit as plain data. Gates may come in any order. */
export interface CircuitDescription {
  readonly name?: string;
  readonly inputs: readonly string[];
  readonly outputs: readonly string[];
  readonly gates: readonly GateDescription[];
}

/** A checked, immutable circuit. Get one from `readCircuit`, `parseCircuit` or `buildCircuit`. */
export interface Circuit extends CircuitDescription {
  readonly name: string;
  /** The nets that the `DFF` gates drive. Under full scan a test sets each and reads its input. */
  readonly flipFlops: readonly string[];
  /** Flaws that do not stop the work, such as nets that nothing reads. */
  readonly warnings: readonly string[];
}

const designs = new WeakMap<Circuit, Design>();

/** @internal */
export function designOf(circuit: Circuit): Design {
  const design = designs.get(circuit);
  if (design) return design;
  throw new InputError('expected a circuit from readCircuit, parseCircuit or buildCircuit.');
}

/** @internal */
export function circuitOf(netlist: Netlist): Circuit {
  const design = compile(netlist);
  const namesOf = (nets: readonly number[]): readonly string[] =>
    Object.freeze(nets.map((net) => netlist.names[net]));
  let gates: readonly GateDescription[] | undefined;
  const circuit: Circuit = {
    name: netlist.name,
    inputs: namesOf(netlist.inputs),
    outputs: namesOf(netlist.outputs.map(({ net }) => net)),
    flipFlops: namesOf(design.flipFlops),
    warnings: design.warnings,
    get gates() {
      return (gates ??= Object.freeze(
        netlist.gates.map(({ net, kind, inputs, table }) => ({
          name: netlist.names[net],
          kind,
          inputs: namesOf(inputs),
          ...(table !== undefined && { table }),
        })),
      ));
    },
  };
  // So that a counterexample reads as a netlist. Not enumerable, since a changed copy is another.
  Object.defineProperty(circuit, 'toString', { value: () => formatCircuit(circuit) });
  designs.set(Object.freeze(circuit), design);
  return circuit;
}

/**
 * Parses a `.bench` netlist. `file` names the circuit, and is quoted in errors.
 * @throws InputError
 */
export function parseCircuit(
  source: string | Uint8Array,
  options: { file?: string } = {},
): Circuit {
  const { file } = options;
  const text = typeof source === 'string' ? source : decodeText(source, file);
  const name = file?.replace(/^.*[\\/]/s, '').replace(/(?<=.)\.[^.]*$/, '') ?? 'circuit';
  const format = formatOfFile(file ?? '') ?? NETLIST_FORMATS[0];
  return circuitOf(format.parse(text, name, file));
}

/**
 * Reads a `.bench` file. Needs Node.
 * @throws InputError
 */
export async function readCircuit(file: string): Promise<Circuit> {
  const { readBytes } = await import('../support/files.node.js');
  return parseCircuit(readBytes(file), { file });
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

/** The text of a `.bench` file. */
export function formatCircuit(circuit: Circuit): string {
  return `${[...benchLines(designOf(circuit).netlist)].join('\n')}\n`;
}
