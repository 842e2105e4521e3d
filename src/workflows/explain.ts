import { decideFault } from '../atpg/engines/one-fault.js';
import { overrule } from '../atpg/flow/shift-decision.js';
import { findWideCones } from '../atpg/flow/wide-cones.js';
import type { Scene } from '../explain/drawing/scene.js';
import { drawSchematic } from '../explain/drawing/schematic.js';
import { sceneAround } from '../explain/drawing/selection.js';
import { explainShift } from '../explain/causes/shifting.js';
import type { Explanation } from '../explain/explanation.js';
import type { SequenceExplanation } from '../explain/sequence/signals.js';
import { sequenceLines } from '../explain/text/sequence.js';
import { explanationLines } from '../explain/text/explanation.js';
import { describeNeeds, REASONS } from '../explain/text/untestable.js';
import { explainTest } from '../explain/testable.js';
import { explainUntestable } from '../explain/untestable.js';
import { anyTest, lowerForTests } from '../models/model.js';
import type { Test } from '../protocol/pattern/pattern.js';
import { builtinBackend } from '../sat/builtin/cdcl.js';
import { InputError } from '../support/errors.js';
import { wrap } from '../support/wording.js';
import { assemblyOf, type Circuit, designOf, keptModelOf } from './circuit.js';
import { requireLegalPatterns } from './assumptions.js';
import { withInputTiming } from './input-timing.js';
import type { SearchOptions } from './options.js';
import { startWork } from './resolve.js';

const scenes = new WeakMap<Explanation, Scene>();

function withScene(explanation: Explanation, scene: Scene): Explanation {
  // A custom fault's mark is on its first defect.
  const label = / (\/\w+)/.exec(explanation.fault)?.[1] ?? scene.fault.label;
  scenes.set(explanation, { ...scene, fault: { ...scene.fault, label } });
  return explanation;
}

/** Decides one fault, and says how its test works or why it has none. */
export async function explainFault(
  circuit: Circuit,
  faultName: string,
  options: SearchOptions = {},
): Promise<Explanation> {
  const work = startWork('search', withInputTiming(circuit, options));
  const { settings } = work;
  const model = keptModelOf(circuit, settings);
  await requireLegalPatterns(model.design, work.deadline);
  const assembly = assemblyOf(circuit);
  const number = model.parse(faultName);
  const fault = model.nameOf(number);
  const lowering = lowerForTests(model, Int32Array.of(number));
  function shownOverTime(shown: 'chain test' | Test): Explanation {
    const test = shown === 'chain test' ? anyTest(lowering) : shown;
    const noPath = { ...test, faultyResponse: test.response, path: [], column: -1 };
    const site = model.siteOf(number, 0);
    const failure = shown === 'chain test' ? explainShift(assembly, site) : undefined;
    const implied = shown === 'chain test' && { class: 'detected-by-implication' as const };
    return withScene(
      {
        fault,
        status: 'detected',
        ...implied,
        ...(failure && { shift: failure.shift }),
        ...noPath,
      },
      failure?.scene ?? sceneAround(model.design, site),
    );
  }
  if (lowering.shifted) return shownOverTime('chain test');
  const sat = { backend: builtinBackend, conflicts: settings.conflicts, deadline: work.deadline };
  const decision = await decideFault(lowering, work);
  const overruling = await overrule(model, number, lowering, decision, work);
  if (overruling === 'unsettled') return { fault, status: 'aborted', reason: 'shift' };
  if (overruling) return shownOverTime(overruling);

  if (decision.verdict === 'detected') {
    const { test, scene } = explainTest(model, number, lowering, decision, sat);
    return withScene({ fault, status: 'detected', ...test }, scene);
  }
  const reason = lowering.untargeted?.get(0);
  if (reason) return { fault, status: 'aborted', reason };
  const [coneWidth] = findWideCones(
    lowering,
    decision.verdict === 'aborted' ? [0] : [],
    work,
  ).values();
  if (coneWidth) return { fault, status: 'aborted', reason: 'wide-cone', coneWidth };
  const found =
    decision.verdict === 'untestable' &&
    (await explainUntestable({ assembly, model, fault: number, lowering, work, sat }));
  if (!found) return { fault, status: 'aborted' };
  return withScene({ fault, status: 'untestable', ...found.why }, found.scene);
}

/** The lines that `explain` prints. With `allGates`, no gate of a proof is left unnamed. */
export const describeExplanation = (
  circuit: Circuit,
  explanation: Explanation | SequenceExplanation,
  allGates = false,
): string[] =>
  'signals' in explanation
    ? sequenceLines(explanation)
    : explanationLines(circuit, designOf(circuit), explanation, allGates);

/** An SVG schematic of an explanation from `explainFault`, with the way of the effect marked. */
export async function drawExplanation(explanation: Explanation): Promise<string> {
  const scene = scenes.get(explanation);
  if (!scene)
    throw new InputError('only a detected or untestable result of explainFault can be drawn.');
  const { fault } = explanation;
  if (explanation.status === 'untestable') {
    const { reason, needs } = explanation;
    const wanted = needs ? wrap('', describeNeeds(needs).split(' ')) : [];
    return drawSchematic(scene, [`${fault} is untestable: ${REASONS[reason]}`, ...wanted]);
  }
  const isImplied = explanation.status === 'detected' && explanation.class;
  return drawSchematic(
    scene,
    isImplied
      ? [`${fault} is detected by implication, when the scan chains shift`]
      : [`${fault} is testable`],
  );
}

/** @internal How many symbols `drawExplanation` would lay out. */
export const symbolCount = (explanation: Explanation): number =>
  scenes.get(explanation)?.nodes.length ?? 0;
