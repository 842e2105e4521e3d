import type { Gate, GateGraph } from '../../../encodings/graph.js';
import { CubeFinder } from '../../atpg/engines/cubes.js';
import type { SatSettings } from '../../atpg/engines/miter-search.js';
import { type Design, netName, Part } from '../../circuit/compile.js';
import type { UntestabilityCause } from '../../circuit/restrictions.js';
import { type Vector, X } from '../../circuit/vector.js';
import { type Fault, lowerFaults } from '../../models/faults/stuck-at.js';
import type { Assembly } from '../../protocol/assemble.js';
import { instanceName, pinName } from '../names.js';
import { inputsOf } from '../drawing/neighbours.js';
import { type RootCause, RootCauseFinder } from './root-causes.js';
import type { Scene } from '../drawing/scene.js';
import { sceneOfTest } from '../drawing/selection.js';
import { traceTest } from '../sensitized.js';

/** A test that only the restrictions of the test set-up rule out. */
export interface Hindrance {
  readonly cause: UntestabilityCause;
  readonly needs: readonly string[];
  /** What keeps a test from having each of those. */
  readonly rootCauses: readonly RootCause[];
  readonly scene: Scene;
}

/** For an untestable fault. Nothing if it is redundant. */
export async function findHindrance(
  assembly: Assembly,
  fault: Fault,
  sat: SatSettings,
): Promise<Hindrance | 'aborted' | undefined> {
  for (const { cause, graph } of assembly.design.relaxations) {
    if (cause === 'assumption') continue;
    const targets = lowerFaults(graph, Int32Array.of(fault));
    const { done, value } = await new CubeFinder(graph, targets, sat).cubes(0).next();
    if (!done) return { cause, ...describeTest(assembly, graph, fault, value.stimulus) };
    if (!value) return 'aborted';
  }
  return undefined;
}

function describeTest(
  assembly: Assembly,
  graph: GateGraph,
  fault: Fault,
  stimulus: Vector,
): Omit<Hindrance, 'cause'> {
  const { design } = assembly;
  const finder = new RootCauseFinder(assembly);
  const trace = traceTest(graph, stimulus, fault);
  const ties = new Map([...design.access.ties].map(([net, tie]) => [design.gateOfNet[net], tie]));
  const wanted = new Map<string, RootCause>();
  for (let gate = design.graph.sourceCount; gate < graph.sourceCount; gate++) {
    const [tie, bit] = [ties.get(gate), stimulus[gate]];
    if (bit === X || (bit === tie?.value && !tie.races)) continue;
    const rootCause = tie ? finder.ofHeldInput(gate) : finder.ofUnknown(gate);
    const isNet = tie !== undefined || design.parts[gate] === Part.Net;
    wanted.set(isNet ? `${netName(design, gate)}=${bit}` : needOf(rootCause), rootCause);
  }
  const sink = trace.path[trace.path.length - 1];
  if (!design.graph.observed[sink])
    wanted.set(
      `to observe ${sinkName(design, sink)}`,
      finder.ofSink(sink, graph.sinks.indexOf(sink)),
    );
  return {
    needs: [...wanted.keys()],
    rootCauses: [...wanted.values()],
    scene: sceneOfTest({ ...design, graph }, fault, trace),
  };
}

const needOf = ({ kind, name }: RootCause): string =>
  kind === 'race'
    ? `to win a race at ${name}`
    : `to ${kind === 'two-way-pin' ? 'observe' : 'set'} ${name}`;

/** A sink inside a cell reads the buffer of one of its pins. */
const sinkName = (design: Design, sink: Gate): string =>
  design.parts[sink] === Part.Inner
    ? pinName(design, inputsOf(design.graph, sink)[0])
    : instanceName(design, sink);
