import { type Gate, type GateGraph, Kind } from '../../../encodings/graph.js';
import { NO_TARGETS } from '../../../encodings/target.js';
import type { Design } from '../../circuit/compile.js';
import type { Net } from '../../circuit/netlist.js';
import { formatVector, parseVector, type Vector, X } from '../../circuit/vector.js';
import { FaultSimulator } from '../../simulation/fault-simulator.js';
import { inBlocks } from '../../simulation/grade.js';
import { LANES } from '../../simulation/lanes.js';
import { InputError } from '../../support/errors.js';
import { quote } from '../../support/wording.js';
import { ColumnMap } from './columns.js';
import type { Layout } from './layout.js';
import type { Pattern } from './pattern.js';
import type { Launching } from '../tester/protocol.js';

const LAUNCHES = { loc: 'a launch on capture', los: 'a launch on shift', enhanced: 'the test' };

interface PairGraph {
  readonly graph: GateGraph;
  readonly frames: readonly Int32Array[];
  /** The source that is 1 if the design's only clock pulses at the launch, where it need not. */
  readonly launchPulse?: { readonly clock: Net; readonly gate: Gate };
}

/**
 * Users' delay tests have two whole vectors. The graph has a source only for the bits that are
 * free, and computes the others. A place counts the columns of both vectors, end to end.
 */
export class PairLayout implements Layout {
  private readonly graph: GateGraph;
  private readonly columnMap: ColumnMap;
  private readonly firstColumns: ColumnMap;
  private readonly nets: readonly Net[];
  /** By place: the gate that has its value. */
  private readonly gates: Int32Array;
  /** By source. */
  private readonly places: Int32Array;
  private readonly launchPulse: Gate | undefined;
  private simulator: FaultSimulator | undefined;

  constructor(
    private readonly design: Design,
    { graph, frames, launchPulse }: PairGraph,
    readonly columns: Int32Array,
    private readonly launching: Launching,
  ) {
    this.graph = graph;
    this.launchPulse = launchPulse?.gate;
    this.columnMap = new ColumnMap(design);
    this.firstColumns = new ColumnMap(design, launchPulse?.clock);
    this.nets = this.columnMap.nets;
    this.gates = Int32Array.from(
      frames.flatMap((frame) => this.nets.map((net) => frame[design.gateOfNet[net]])),
    );
    if (launchPulse) this.gates[this.nets.indexOf(launchPulse.clock)] = launchPulse.gate;
    this.places = new Int32Array(graph.sourceCount);
    this.gates.forEach((gate: Gate, place) => {
      if (gate < graph.sourceCount) this.places[gate] = place;
    });
  }

  read(patterns: readonly Pattern[]): string[] {
    return [...inBlocks(patterns)].flatMap((block, nth) => {
      const label = (lane: number): string => `pattern ${nth * LANES + lane + 1}`;
      const given = block.map(({ first, stimulus }, lane) => {
        if (first === undefined)
          throw new InputError(`${label(lane)} has one vector, but a delay test needs two.`);
        const mayIdle = this.launching.launch === 'enhanced';
        const { firstColumns, columnMap } = this;
        return parseVector(
          firstColumns.bitsOf(first, label(lane), mayIdle) +
            columnMap.bitsOf(stimulus, label(lane)),
        );
      });
      const stimuli = given.map((bits) => Uint8Array.from(this.places, (place) => bits[place]));
      this.complete(stimuli).forEach((applied, lane) => {
        // Only 0 and 1 add up to 1.
        const place = applied.findIndex((value, at) => value + given[lane][at] === 1);
        if (place >= 0) throw new InputError(`${label(lane)} ${this.objection(place, applied)}`);
      });
      return stimuli.map(formatVector);
    });
  }

  write(stimuli: readonly Vector[]): Pick<Pattern, 'first' | 'stimulus'>[] {
    const width = this.nets.length;
    return [...inBlocks(stimuli.map((stimulus) => this.withPulseDecided(stimulus)))]
      .flatMap((block) => this.complete(block).map(formatVector))
      .map((bits) => ({
        first: this.firstColumns.textOf(bits.slice(0, width)),
        stimulus: this.columnMap.textOf(bits.slice(width)),
      }));
  }

  response(vector: Vector): string {
    const { netlist, flipFlops } = this.design;
    const bits = new Uint8Array(netlist.outputs.length + flipFlops.length).fill(X);
    const { columns } = this;
    for (let sink = 0; sink < columns.length; sink++) bits[columns[sink]] = vector[sink];
    return formatVector(bits);
  }

  /** A pulse that the test does not need is left off, and the second vector must follow from that. */
  private withPulseDecided(stimulus: Vector): Vector {
    const { launchPulse } = this;
    if (launchPulse === undefined || stimulus[launchPulse] !== X) return stimulus;
    return stimulus.with(launchPulse, 0);
  }

  /** The values at all places, for up to `LANES` stimuli. */
  private complete(stimuli: readonly Vector[]): Vector[] {
    const { graph, gates, nets } = this;
    const simulator = (this.simulator ??= new FaultSimulator(graph, NO_TARGETS, true));
    simulator.load(stimuli);
    const vectors = simulator.valuesAt(gates, stimuli.length);
    gates.forEach((gate, place) => {
      // A clock that is also data is unknown to the logic, but not to the tester.
      if (graph.kinds[gate] !== Kind.Unknown) return;
      const tie = this.design.access.ties.get(nets[place % nets.length]);
      if (tie) for (const values of vectors) values[place] = tie.value;
    });
    return vectors;
  }

  private objection(place: number, applied: Vector): string {
    const { netlist, access, flipFlops } = this.design;
    const { ties, capture } = access;
    const column = place % this.nets.length;
    const net = this.nets[column];
    const isFirst = place === column;
    // A pulse or a drive goes by the name of its pin.
    const name =
      netlist.names[netlist.driverOf[net] ? net : (netlist.inner.get(net)?.owner ?? net)];
    const setting = `sets ${quote(name)} to ${1 - applied[place]} in its ${isFirst ? 'first' : 'second'} vector`;
    const tie = ties.get(net);
    if (tie?.value === applied[place])
      return `${setting}, but as a ${tie.cause} it is held at ${tie.value}. Use patterns that keep to that.`;
    if (capture?.resets.has(net) || [...(capture?.drives.values() ?? [])].includes(net))
      return `${setting}, but a delay test holds resets off and drives no two-way pin. Use patterns that keep to that.`;
    if (column < this.nets.length - flipFlops.length && !isFirst)
      return `${setting}, but inputs are held between the two. Leave --hold-inputs out, and give --input-delay if the design has a clock tree.`;
    const launch = LAUNCHES[this.launching.launch];
    return `${setting}, but ${launch} makes it ${applied[place]}. Name the --launch that the patterns were made for; enhanced takes any pair.`;
  }
}
