import { driverOfLine, type Gate, gateOfLine, type Line } from '../../../encodings/graph.js';
import { type Design, freestGraph, Part } from '../../circuit/compile.js';
import type { Net } from '../../circuit/netlist.js';
import { emptyCube, type Vector, X } from '../../circuit/vector.js';
import { NO_WIRE, type Wire } from '../../design/module.js';
import type { Assembly } from '../../protocol/assemble.js';
import { simulate } from '../../simulation/plain.js';
import { findTimingWires, Locator } from '../locator.js';

/** Says which lines of the graph may take a point. */
export class Sites extends Locator {
  private readonly timing: Set<Wire>;
  private readonly shifting: Uint8Array;
  private readonly inTestMode: Vector;
  private readonly always: Vector;

  constructor(assembly: Assembly) {
    super(assembly.design, assembly.cellNetlist());
    this.timing = findTimingWires(assembly.cellNetlist(), this.connections);
    this.shifting = findShiftingGates(assembly);
    const { design } = assembly;
    const held = [...design.access.ties].filter(
      ([, { cause }]) => cause === 'test mode' || cause === 'set-up bit',
    );
    this.inTestMode = valuesUnder(
      design,
      held.map(([net, { value }]) => [net, value]),
    );
    this.always = held.length > 0 ? valuesUnder(design, []) : this.inTestMode;
  }

  mayObserve(gate: Gate): boolean {
    const wire = this.wireOf(gate);
    return wire !== NO_WIRE && !this.timing.has(wire);
  }

  /** A pattern must not be able to clock or reset a flip-flop, break a chain or leave test mode. */
  mayControl(line: Line): boolean {
    const { graph } = this.design;
    const driver = driverOfLine(graph, line);
    const shifts = this.shifting[driver] && this.shifting[gateOfLine(graph, line)];
    const isHeld = this.inTestMode[driver] !== this.always[driver];
    return this.mayObserve(driver) && !shifts && !isHeld && this.readersOf(line).length > 0;
  }
}

function valuesUnder(design: Design, held: Iterable<readonly [Net, number]>): Vector {
  const graph = freestGraph(design);
  const cube = emptyCube(graph.sourceCount);
  for (const [net, value] of held) cube[design.gateOfNet[net]] = value;
  return simulate(graph, cube);
}

/** 1 for each gate that the scan chains pass through, or that holds their way open. */
function findShiftingGates({ design, scan }: Assembly): Uint8Array {
  const { graph, netlist, flipFlops } = design;
  const marks = new Uint8Array(graph.gateCount);
  if (flipFlops.length === 0 || scan().outside.length > 0) return marks;
  const { enables, held = enables } = scan();
  const values = valuesUnder(
    design,
    Array.from(held, ([input, value]) => [netlist.inputs[input], value]),
  );

  const scanOuts = new Set(scan().chains.map(({ output }) => netlist.outputs[output].net));
  const states = new Set(flipFlops);
  for (let gate = graph.gateCount - 1; gate >= 0; gate--) {
    const [part, net] = [design.parts[gate], design.netOfGate[gate]];
    const isEnd =
      part === Part.Output ? scanOuts.has(net) : part === Part.CellPin && states.has(net);
    if (!isEnd && !marks[gate]) continue;
    marks[gate] = 1;
    // A known output needs only its known inputs.
    for (const input of graph.fanins.subarray(graph.faninStart[gate], graph.faninStart[gate + 1]))
      if (values[gate] === X || values[input] !== X) marks[input] = 1;
  }
  return marks;
}
