import { type Gate, type GateGraph, inversion, Kind, plainKind } from '../../encodings/graph.js';
import type { Design } from '../circuit/compile.js';
import { formatVector, parseVector, type Vector, X } from '../circuit/vector.js';
import { ColumnMap, launchesFromInputs } from '../protocol/pattern/columns.js';
import { respond } from '../simulation/plain.js';

/**
 * Returns a function that spreads a user's whole vector over the gates that have no inputs. A held
 * input follows the vector where that has a bit, since a launch on shift may raise a held enable.
 */
export function spreader(design: Design): (bits: string) => Vector {
  const { graph, access, gateOfNet } = design;
  const columns = new ColumnMap(design);
  const fixed = graph.kinds.map((kind) => (plainKind(kind) === Kind.Zero ? inversion(kind) : X));
  // Whatever may race at speed is unknown.
  const { launches, atSpeed } = access.capture ?? {};
  for (const net of [...(launches?.values() ?? []), atSpeed ?? []].flat())
    fixed[gateOfNet[net]] = 1;
  const gates = columns.nets.map((net) => gateOfNet[net]);
  return (bits) => {
    const values = fixed.slice();
    parseVector(columns.bitsOf(bits, 'a pattern', true)).forEach((bit, column) => {
      const gate = gates[column];
      if (bit !== X && graph.kinds[gate] !== Kind.Unknown) values[gate] = bit;
    });
    return values;
  };
}

/** Returns a function that gives what a clock pulse leaves in the flip-flops, masked ones too. */
export function launcher(design: Design): (first: string) => string {
  const { graph } = design.relaxations.find(({ cause }) => cause === 'constraint') ?? design;
  const spread = spreader(design);
  const { inputs, outputs } = design.netlist;
  return (first) =>
    launchesFromInputs(design, first)
      ? first.slice(inputs.length)
      : formatVector(respond(graph, spread(first))).slice(outputs.length);
}

/** The sinks of those columns of a user's response, none of which may be masked. */
export function sinksAt(
  { graph, access }: Design,
  columns: Int32Array,
): Pick<GateGraph, 'sinks' | 'observed'> {
  const byColumn: Gate[] = [];
  for (const sink of graph.sinks) {
    while (access.masked.has(byColumn.length)) byColumn.length++;
    byColumn.push(sink);
  }
  const sinks = columns.map((column) => byColumn[column]);
  const observed = new Uint8Array(graph.gateCount);
  for (const sink of sinks) observed[sink] = 1;
  return { sinks, observed };
}
