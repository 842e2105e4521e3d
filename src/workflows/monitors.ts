import { Kind } from '../../encodings/graph.js';
import { compile } from '../circuit/compile.js';
import type { Monitor } from '../circuit/monitor.js';
import { Netlist } from '../circuit/netlist.js';
import { X } from '../circuit/vector.js';
import { type CellNetlist, connectionsOf, labelOf } from '../design/cell-netlist.js';
import type { SourceFile } from '../formats/netlist-formats.js';
import { moduleOfExpression } from '../formats/verilog/assumption.js';
import { lower } from '../protocol/lowering/lower.js';
import { portWiresOf } from '../protocol/recognise/ports.js';
import { respond } from '../simulation/plain.js';
import { InputError } from '../support/errors.js';
import { matching } from '../support/names.js';
import { suggest } from '../support/suggest.js';
import { quote } from '../support/wording.js';

/** Tools differ in what they put between the levels of a hierarchy. */
const withDots = (name: string): string => name.replaceAll('/', '.');

/** @internal Each is a file, or else an expression. `read` parses a file as it would a design's. */
export function readMonitors(
  assumptions: readonly (SourceFile | string)[],
  design: Netlist | CellNetlist,
  reset: Readonly<Record<string, number>> = {},
  read: (given: SourceFile) => Netlist | CellNetlist,
): Monitor[] {
  const names =
    design instanceof Netlist
      ? [...design.netsByName.keys()]
      : [...design.names, ...design.aliases.map(([name]) => name)];
  const nets = new Map([
    ...names.map((name) => [withDots(name), name] as const),
    ...names.map((name) => [name, name] as const),
  ]);
  const known = [...nets.keys()];

  function netNamed(name: string, file?: string): string {
    const net = nets.get(name) ?? nets.get(withDots(name));
    if (net !== undefined) return net;
    const remedy =
      matching(name, known).length > 1
        ? 'It is a bus there, so declare its range.'
        : suggest(name, names, "A monitor's inputs are nets of the design, by name.");
    throw new InputError(`the circuit has no net ${quote(name)}. ${remedy}`, { file });
  }

  function ofFile(given: SourceFile): Monitor {
    const { file, file: name = 'the monitor' } = given;
    const found = read(given);
    const netlist = found instanceof Netlist ? found : onOneClock(found);
    const { graph, flipFlops } = compile(netlist);
    const refuse = (cause: string): never => {
      throw new InputError(cause, { file });
    };
    if (netlist.outputs.length === 0)
      refuse('a monitor needs an output, which is 1 while the run is legal.');
    if (graph.kinds.includes(Kind.Unknown))
      refuse('a monitor may have no x or z, other than in the labels of a casez or casex.');
    const isRead = (gate: number): boolean => graph.fanoutStart[gate] < graph.fanoutStart[gate + 1];
    const inputs = netlist.inputs.map((net, at) =>
      isRead(at) ? netNamed(netlist.nameOf(net), file) : undefined,
    );
    // In Verilog, a register with no first value may get one from the design's reset.
    const inReset = new Uint8Array(graph.sourceCount).map((_, at) => reset[inputs[at] ?? ''] ?? X);
    const stored = respond(graph, inReset).subarray(netlist.outputs.length);
    const isReset = !(found instanceof Netlist) && inReset.some((value) => value !== X);
    return {
      name,
      graph,
      nets: inputs,
      rules: netlist.outputs.map(({ net }) => `${quote(netlist.nameOf(net))} of ${name}`),
      initial: Uint8Array.from(
        flipFlops,
        (net, at) => netlist.initial.get(net) ?? Number(isReset && stored[at] === 1),
      ),
    };
  }

  function ofExpression(text: string): Monitor {
    try {
      const source = moduleOfExpression(text, known, netNamed);
      return { ...ofFile({ source, file: 'assume.v' }), name: text, rules: [quote(text)] };
    } catch (error) {
      if (!(error instanceof InputError)) throw error;
      const cause = error.message.replace(/^assume\.v(:\d+)*: /, '');
      throw new InputError(`in the assumption ${quote(text)}: ${cause}`);
    }
  }

  return assumptions.map((one) => (typeof one === 'string' ? ofExpression(one) : ofFile(one)));
}

/** Each flip-flop of a monitor stores once in every cycle of the design. */
function onOneClock(cellNetlist: CellNetlist): Netlist {
  const stored = cellNetlist.instances.filter(({ cell }) => cell.storage);
  const latch = stored.find(({ cell }) => cell.storage?.kind !== 'flip-flop');
  if (latch)
    throw new InputError(
      `${quote(labelOf(cellNetlist, latch))} is a latch, and a monitor may have only flip-flops. Assign it in every branch.`,
      latch.place,
    );
  const connections = connectionsOf(cellNetlist);
  const { netlist, undriven } = lower(
    cellNetlist,
    connections,
    portWiresOf(cellNetlist, connections),
    {
      ties: new Map(),
      scanned: new Map(stored.map((instance) => [instance, undefined])),
      unscanned: new Map(),
    },
  );
  if (undriven.length === 0) return netlist;
  throw new InputError(
    `nothing drives ${quote(cellNetlist.names[undriven[0]])}. If it is a net of the design, declare it as an input.`,
    { file: cellNetlist.file },
  );
}
