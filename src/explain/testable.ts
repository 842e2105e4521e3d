import type { Gate } from '../../encodings/graph.js';
import { targetAt } from '../../encodings/target.js';
import { CubeFinder } from '../atpg/engines/cubes.js';
import type { SatSettings } from '../atpg/engines/miter-search.js';
import { netName, Part } from '../circuit/compile.js';
import { type Vector, X } from '../circuit/vector.js';
import { type FaultModel, type LoweredFaults, type Paths, testsOf } from '../models/model.js';
import type { Test } from '../protocol/pattern/pattern.js';
import { Projection } from './projection.js';
import type { Scene } from './drawing/scene.js';
import { sceneOfTest } from './drawing/selection.js';
import { dNotation, type Sensitized, traceTest } from './sensitized.js';

export interface TestAtWork extends Test {
  readonly faultyResponse: string;
  /** The nets from the fault to an output. `D` is 1 without the fault and 0 with it. */
  readonly path: readonly { readonly net: string; readonly value: 'D' | "D'" }[];
  /** The column of the response at which the path ends, from 0. */
  readonly column: number;
}

/** Makes the cube minimal, and follows the fault's effect. `lowering` has that one fault. */
export function explainTest(
  model: FaultModel,
  fault: number,
  lowering: LoweredFaults,
  { cube, target }: { cube: Vector; target: number },
  sat: SatSettings,
): { test: TestAtWork; scene: Scene } {
  const { design } = model;
  const { graph, targets, layout, frames } = lowering;
  const { stimulus, response } = new CubeFinder(graph, targets, sat).minimise(target, cube);
  const projection = new Projection(design, lowering);
  const traced = traceTest(graph, stimulus, targetAt(targets, target).injection);
  const good = projection.values(traced.good);
  const trace = model.paths
    ? traceOfPath(model.paths, fault, good)
    : withLateNets(model.slowNetsOf?.(fault) ?? [], {
        good,
        faulty: projection.values(traced.faulty),
        path: projection.gates(traced.path),
      });

  const sinks = projection.gates([...graph.sinks]);
  const end = frames[frames.length - 1][trace.path[trace.path.length - 1]];
  const test = {
    ...testsOf(layout, [stimulus], [response])[0],
    faultyResponse: layout.response(Uint8Array.from(sinks, (sink) => trace.faulty[sink])),
    path: trace.path
      .filter((gate) => design.parts[gate] === Part.Net)
      .map((gate) => ({
        net: netName(design, gate),
        value: dNotation(trace.good[gate], trace.faulty[gate]) as 'D' | "D'",
      })),
    column: layout.columns[graph.sinks.indexOf(end)],
  };
  return { test, scene: sceneOfTest(design, model.siteOf(fault, target), trace) };
}

function traceOfPath({ tree }: Paths, fault: number, good: Vector): Sensitized {
  const { start, steps } = tree.routeOf(fault);
  return withLateNets([start, ...steps.map(({ to }) => to)], { good, faulty: good, path: [] });
}

/** Puts the nets ahead of the path. Each still has the value that its edge is to replace. */
function withLateNets(late: readonly Gate[], { good, faulty, path }: Sensitized): Sensitized {
  const delayed = faulty.slice();
  for (const gate of late) if (good[gate] !== X) delayed[gate] = 1 - good[gate];
  return { good, faulty: delayed, path: [...late, ...path] };
}
