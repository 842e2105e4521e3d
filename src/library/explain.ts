import { createSearch } from '../atpg/engines/create.js';
import { Effort } from '../atpg/engines/engine.js';
import { resolveOptions } from '../atpg/options.js';
import { netName, Part } from '../circuit/compile.js';
import { Columns } from '../circuit/columns.js';
import type { Obstacle } from '../circuit/restrictions.js';
import { CauseFinder, type Reason } from '../explain/cause.js';
import { CubeFinder } from '../atpg/cubes.js';
import { findHindrance } from '../explain/hindrance.js';
import { type Scene, sceneOfCause, sceneOfTest } from '../explain/scene.js';
import { drawSchematic } from '../explain/schematic.js';
import { dNotation, traceTest } from '../explain/sensitized.js';
import { FaultNames, lowerFault, lowerFaults } from '../faults/stuck-at.js';
import { builtinBackend } from '../sat/builtin/cdcl.js';
import { Deadline } from '../support/deadline.js';
import { InputError } from '../support/errors.js';
import { type Circuit, designOf } from './circuit.js';
import type { SearchOptions } from './options.js';

export type Explanation = { readonly fault: string } & (
  | {
      readonly status: 'detected';
      /** A minimal cube: with any one more `x`, three-valued simulation loses the fault. */
      readonly stimulus: string;
      readonly response: string;
      readonly faultyResponse: string;
      /** The nets from the fault to an output. `D` is 1 without the fault and 0 with it. */
      readonly path: readonly { readonly net: string; readonly value: 'D' | "D'" }[];
      /** The column of the response at which the path ends, from 0. */
      readonly column: number;
    }
  | {
      readonly status: 'untestable';
      /**
       * `conflicting`: it can be excited, and its line observed, but not both at once. With
       * `constraint`, `clock` or `unknown` it is not redundant, and there are no `gates`.
       */
      readonly reason: Reason | Obstacle;
      /** For those three: what one test would need, such as `reset=0` or `to observe u1/CK`. */
      readonly needs?: readonly string[];
      /** Gates, by the nets that they drive, that make it so whatever all others compute. */
      readonly gates: readonly string[];
      /** False if a budget ran out, so that some of the gates may not be needed. */
      readonly minimal: boolean;
    }
  | { readonly status: 'aborted' }
);

/** @internal */
export const REASONS: Record<Reason | Obstacle, string> = {
  unexcitable: 'it cannot be excited',
  unobservable: 'it cannot be observed',
  conflicting: 'it cannot be excited and observed at once',
  constraint: 'a held input or a masked output is in the way',
  clock: 'it is in the clock tree',
  unknown: 'a source of X is in the way',
};

const scenes = new WeakMap<Explanation, Scene>();

function withScene(explanation: Explanation, scene: Scene): Explanation {
  scenes.set(explanation, scene);
  return explanation;
}

/** Decides one fault, and says how its test works or why it has none. */
export async function explainFault(
  circuit: Circuit,
  faultName: string,
  options: SearchOptions = {},
): Promise<Explanation> {
  const design = designOf(circuit);
  const { graph } = design;
  const settings = resolveOptions(options, ['signal']);
  const names = new FaultNames(design);
  const injected = names.parse(faultName);
  const fault = names.nameOf(injected);
  const deadline = new Deadline(options.signal, settings.timeLimit);
  const search = await createSearch(graph, settings, deadline);
  const finding = await search.find(lowerFault(graph, injected), Effort.Utmost);
  const sat = { backend: builtinBackend, conflicts: settings.conflicts, deadline };

  if (finding.verdict === 'detected') {
    const finder = new CubeFinder(graph, lowerFaults(graph, Int32Array.of(injected)), sat);
    const { stimulus, response } = finder.minimise(0, finding.cube);
    const columns = new Columns(design);
    const trace = traceTest(graph, stimulus, injected);
    const path = trace.path
      .filter((gate) => design.parts[gate] === Part.Net)
      .map((gate) => ({
        net: netName(design, gate),
        value: dNotation(trace.good[gate], trace.faulty[gate]) as 'D' | "D'",
      }));
    return withScene(
      {
        fault,
        status: 'detected',
        stimulus: columns.stimulus(stimulus),
        response: columns.response(response),
        faultyResponse: columns.response(
          Uint8Array.from(graph.sinks, (sink) => trace.faulty[sink]),
        ),
        path,
        column: columns.responseColumn(graph.sinks.indexOf(trace.path[trace.path.length - 1])),
      },
      sceneOfTest(design, injected, trace),
    );
  }
  const hindrance =
    finding.verdict === 'untestable' ? await findHindrance(design, injected, sat) : 'aborted';
  if (hindrance === 'aborted') return { fault, status: 'aborted' };
  if (hindrance) {
    const { obstacle: reason, needs, scene } = hindrance;
    return withScene(
      { fault, status: 'untestable', reason, needs, gates: [], minimal: true },
      scene,
    );
  }
  const free = { ...design, graph: design.relaxations.at(-1)?.graph ?? graph };
  const cause = await new CauseFinder(free, sat).find(injected);
  if (!cause) return { fault, status: 'aborted' };
  const { reason, minimal } = cause;
  const gates = cause.gates.toSorted((a, b) => a - b).map((gate) => netName(design, gate));
  return withScene(
    { fault, status: 'untestable', reason, gates, minimal },
    sceneOfCause(design, injected, cause),
  );
}

/** An SVG schematic of an explanation from `explainFault`, with its path or its conflict marked. */
export async function drawExplanation(explanation: Explanation): Promise<string> {
  const scene = scenes.get(explanation);
  if (!scene)
    throw new InputError('only a detected or untestable result of explainFault can be drawn.');
  const { fault } = explanation;
  const caption =
    explanation.status === 'untestable'
      ? [
          `${fault} is untestable: ${REASONS[explanation.reason]}`,
          explanation.needs
            ? `The marked test needs ${explanation.needs.join(', ')}.`
            : 'The marked gates alone make it so. Values are fault-free, with the fault excited.',
        ]
      : [
          `${fault} is testable`,
          "The marked path is sensitized. D is 1 without the fault and 0 with it; D' is the reverse.",
        ];
  return drawSchematic(scene, caption);
}
