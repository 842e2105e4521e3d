import { controllingValue, type Gate } from '../../../encodings/graph.js';
import type { Design } from '../../circuit/compile.js';
import { type Vector, X } from '../../circuit/vector.js';
import type { Fault } from '../../models/faults/stuck-at.js';
import { areOpposite, simulate } from '../../simulation/plain.js';
import { plural } from '../../support/wording.js';
import type { Failure } from '../argument/argue.js';
import { GateClaim, claimOf, CONTRADICTION, gateOf } from '../argument/facts.js';
import { gatesOf } from '../argument/steps.js';
import { drawableReaders, isDrawable, locate, netsInto } from './drawable.js';
import { cellOf } from '../names.js';
import { inputsOf } from './neighbours.js';
import type { Projection } from '../projection.js';
import { compose, type Scene } from './scene.js';
import { dNotation, type Sensitized } from '../sensitized.js';

/** Beyond this many gates a schematic helps nobody; the rest appear as the nets that they drive. */
const MOST_GATES_DRAWN = 60;
/** Gates that matter to the fault may exceed that, up to where the layout takes seconds. */
const MOST_MARKED_DRAWN = 150;
/** An effect that fans out widely is followed to this many of the gates that stop it. */
const MOST_STOPS_DRAWN = 6;
/** More gates give more context, but are soon too small to read in a page. */
const NEIGHBOURS_DRAWN = 12;

const D_NOTATION = "D is 1 without the fault and 0 with it; D' is the reverse.";

const leftOut = (count: number, noun: string): string[] =>
  count > 0 ? [`${plural(count, `more ${noun}`)} did not fit.`] : [];

/** The sensitized path, and as much as fits of the logic that sets its side inputs. */
export function sceneOfTest(
  design: Design,
  fault: Fault,
  { good, faulty, path }: Sensitized,
): Scene {
  const marked = path.filter((gate) => isDrawable(design, gate));
  const drawn = new Set(marked.slice(0, MOST_MARKED_DRAWN));
  // A sink beyond the response is a bare pin, which needs no value on the other pins of its cell.
  const barePins = design.graph.sinks.subarray(
    design.netlist.outputs.length + design.flipFlops.length,
  );
  for (const gate of drawn) {
    for (const input of barePins.includes(gate) ? [] : netsInto(design, gate)) {
      if (drawn.size < MOST_GATES_DRAWN && good[gate] !== X && good[input] !== X) drawn.add(input);
    }
  }
  return compose(design, fault, {
    drawn,
    start: marked[0],
    isExcited: true,
    legend: [
      `The orange path is sensitized. ${D_NOTATION}`,
      ...leftOut(marked.length - MOST_MARKED_DRAWN, 'gate of the path'),
    ],
    valueAt: (gate) => dNotation(good[gate], faulty[gate]),
    markOf: (gate) => (marked.includes(gate) ? 'marked' : undefined),
    markOfWire: (from, to) => (marked[marked.indexOf(to) - 1] === from ? 'marked' : undefined),
  });
}

/** Gates that are to blame together, and the path that they lie on, if the fault is one. */
export function sceneOfGates(
  design: Design,
  fault: Fault,
  blamed: readonly Gate[],
  path?: readonly Gate[],
): Scene {
  const gates = [...new Set([...blamed, ...(path ?? [])])];
  const meaning = path ? 'cannot all let the edge through' : 'make it so, whatever the others do';
  return compose(design, fault, {
    drawn: new Set(gates.slice(0, MOST_MARKED_DRAWN)),
    legend: [
      ...(blamed.length > 0 ? [`The red gates ${meaning}.`] : []),
      ...leftOut(gates.length - MOST_MARKED_DRAWN, 'gate'),
    ],
    markOf: (gate) => (blamed.includes(gate) ? 'blocked' : undefined),
    markOfWire: (from, to) => (path?.[path.indexOf(to) - 1] === from ? 'marked' : undefined),
  });
}

/** The shortest way from a fault to the cell or output of a scan chain that it upsets. */
export function sceneOfShift(design: Design, fault: Fault, sink: Gate): Scene {
  const [site] = locate(design, fault, sink);
  const cameFrom = new Map<Gate, Gate>([[site, site]]);
  for (const gate of cameFrom.keys()) {
    if (cameFrom.has(sink)) break;
    for (const reader of drawableReaders(design, gate))
      if (!cameFrom.has(reader)) cameFrom.set(reader, gate);
  }
  const drawn = new Set([sink]);
  for (const gate of drawn) drawn.add(cameFrom.get(gate) ?? gate);
  return compose(design, fault, {
    drawn,
    start: sink,
    legend: ['The orange path leads from the fault to the red place, where shifting fails.'],
    markOf: (gate) => (gate === sink ? 'blocked' : drawn.has(gate) ? 'marked' : undefined),
    markOfWire: (from, to) => (from !== to && cameFrom.get(to) === from ? 'marked' : undefined),
  });
}

/** The gates nearest to a fault, with none marked. */
export function sceneAround(design: Design, fault: Fault): Scene {
  const reached = new Set([locate(design, fault)[0]]);
  for (const gate of reached) {
    if (reached.size >= NEIGHBOURS_DRAWN) break;
    for (const next of [...netsInto(design, gate), ...drawableReaders(design, gate)])
      reached.add(next);
  }
  const drawn = new Set([...reached].slice(0, NEIGHBOURS_DRAWN));
  return compose(design, fault, { drawn, legend: [] });
}

/** The best attempt at a test, or the values in conflict if the fault cannot even be excited. */
export function sceneOfFailure(
  design: Design,
  fault: Fault,
  projection: Projection,
  failure: Failure,
): Scene {
  const { paths, steps, attempt } = failure;
  // The insides of a flip-flop belong to the net that it drives, which is drawn as an input.
  const owners = steps.flatMap(gatesOf).flatMap((gate) => projection.ownerOf(gate) ?? []);
  const argued = [...new Set(owners)].filter(
    (gate) =>
      isDrawable(design, gate) &&
      !cellOf(design, gate)?.isOpaque &&
      netsInto(design, gate).length > 0,
  );
  if (!attempt.stimulus) return sceneOfConflict(design, fault, projection, failure, argued);
  const [good, faulty] = [undefined, paths.target.injection].map((injected) =>
    projection.values(simulate(paths.graph, attempt.stimulus as Vector, injected)),
  );
  return sceneOfBlockedEffect(design, fault, { good, faulty }, argued);
}

function sceneOfConflict(
  design: Design,
  fault: Fault,
  projection: Projection,
  { steps }: Failure,
  argued: readonly Gate[],
): Scene {
  const values = new Map<Gate, Set<string>>();
  for (const { conclusion } of steps) {
    const { fact, depth } = conclusion;
    const original = fact === CONTRADICTION ? undefined : projection.originalOf(gateOf(fact));
    if (original === undefined || depth > 0 || projection.copyOf(original) !== gateOf(fact))
      continue;
    const value = claimOf(fact) === GateClaim.Unknown ? 'x' : '01'[claimOf(fact)];
    if (value) values.set(original, (values.get(original) ?? new Set()).add(value));
  }
  const isInConflict = (gate: Gate): boolean => (values.get(gate)?.size ?? 0) > 1;
  const conflict = [...values.keys()].some(isInConflict) ? ' The red net would need two.' : '';
  return compose(design, fault, {
    drawn: new Set(argued.slice(0, MOST_MARKED_DRAWN)),
    legend: [
      `The values are those that exciting the fault needs.${conflict}`,
      ...leftOut(argued.length - MOST_MARKED_DRAWN, 'gate'),
    ],
    valueAt: (gate) => [...(values.get(gate) ?? [])].sort().join(' and '),
    markOf: (gate) => (isInConflict(gate) ? 'blocked' : undefined),
    markOfWire: (from) => (isInConflict(from) ? 'blocking' : undefined),
  });
}

function sceneOfBlockedEffect(
  design: Design,
  fault: Fault,
  { good, faulty }: Pick<Sensitized, 'good' | 'faulty'>,
  argued: readonly Gate[],
): Scene {
  const { graph } = design;
  const carries = (gate: Gate): boolean => areOpposite(good[gate], faulty[gate]);
  const [site] = locate(design, fault);
  // Each gate behind the fault, and the one before it: on the effect's own way, where it has one.
  const cameFrom = new Map<Gate, Gate>([[site, site]]);
  const spread = (passes: (gate: Gate) => boolean): void => {
    for (const gate of cameFrom.keys()) {
      for (const reader of passes(gate) ? drawableReaders(design, gate) : [])
        if (!cameFrom.has(reader)) cameFrom.set(reader, gate);
    }
  };
  spread(carries);
  const reached = [...cameFrom.keys()];
  const stops = reached.filter((gate) => !carries(gate));
  const lastArgued = Math.max(-1, ...argued);
  spread((gate) => gate < lastArgued);

  const rank = (gate: Gate): number => gate + (argued.includes(gate) ? graph.gateCount : 0);
  const ends = stops.length > 0 ? stops.toSorted((a, b) => rank(b) - rank(a)) : reached.slice(-1);
  const drawn = new Set([
    ...ends.slice(0, MOST_STOPS_DRAWN),
    ...(argued.length <= MOST_MARKED_DRAWN ? argued : []),
  ]);
  for (const gate of drawn) {
    drawn.add(cameFrom.get(gate) ?? gate);
    for (const input of netsInto(design, gate)) if (carries(input)) drawn.add(input);
  }

  const isStop = new Set(stops.filter((gate) => drawn.has(gate)));
  const blockers = new Map(
    [...isStop].map((gate) => [gate, blockersOf(design, gate, good, faulty)]),
  );
  return compose(design, fault, {
    drawn,
    isExcited: true,
    legend: [
      'The values are those of one attempt at a test, which takes the effect along the orange path.',
      `${stops.length > 0 ? 'The red gates stop it. ' : ''}${D_NOTATION}`,
      ...leftOut(stops.length - isStop.size, 'red gate'),
    ],
    valueAt: (gate) => dNotation(good[gate], faulty[gate]),
    markOf: (gate) => (isStop.has(gate) ? 'blocked' : carries(gate) ? 'marked' : undefined),
    markOfWire: (from, to) =>
      carries(from) ? 'marked' : blockers.get(to)?.has(from) ? 'blocking' : undefined,
  });
}

/** The nets whose values decide a gate or a cell, whatever the fault does. */
function blockersOf(design: Design, stop: Gate, good: Vector, faulty: Vector): Set<Gate> {
  const deciding = new Set([stop]);
  for (const gate of deciding) {
    if (gate !== stop && isDrawable(design, gate)) continue;
    const inputs = [...inputsOf(design.graph, gate)].filter(
      (input) => good[input] === faulty[input],
    );
    const decisive = [controllingValue(design.graph.kinds[gate]), X]
      .map((value) => inputs.filter((input) => good[input] === value))
      .find(({ length }) => length > 0);
    for (const input of decisive ??
      (inputs.length === inputsOf(design.graph, gate).length ? inputs : []))
      deciding.add(input);
  }
  return deciding;
}
