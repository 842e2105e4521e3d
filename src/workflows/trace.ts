import { hasLiveUnknown } from '../../encodings/fanout-cone.js';
import type { GateGraph } from '../../encodings/graph.js';
import { lowerFault } from '../models/faults/stuck-at.js';
import type { TraceStep } from '../oracles/oracle.js';
import { ORACLES } from '../oracles/table.js';
import { formatDCubes, formatTrace, nameForTrace } from '../oracles/trace.js';
import { InputError } from '../support/errors.js';
import { remembered } from '../support/once.js';
import { plural } from '../support/wording.js';
import { type Circuit, keptModelOf } from './circuit.js';
import type { SearchOptions } from './options.js';
import { requireSupport, resolveOptions } from './resolve.js';

const namesOfGraphs = new WeakMap<GateGraph, ReturnType<typeof nameForTrace>>();

/** A classic algorithm's search for one fault as a table, and how it ended. */
export function traceSearch(
  circuit: Circuit,
  fault: string,
  options: SearchOptions = {},
): string[] {
  const settings = resolveOptions('search', options);
  const { engine, backtracks } = settings;
  if (engine !== 'd' && engine !== 'podem' && engine !== 'fan') {
    throw new InputError('--trace follows a classic search. Add --engine d, podem or fan.');
  }
  requireSupport(settings, 'search-trace', '--trace');
  const model = keptModelOf(circuit, settings);
  const { graph, frames, targets } = model.lower(Int32Array.of(model.parse(fault)));
  if (hasLiveUnknown(graph))
    throw new InputError('--trace cannot follow a search among sources of X.');
  const steps: TraceStep[] = [];
  const result = ORACLES[engine](graph).solve(lowerFault(graph, targets.injections[0]), {
    backtracks,
    trace: (step) => steps.push(step),
  });
  const names = remembered(namesOfGraphs, graph, () =>
    nameForTrace(model.design, graph, frames[0]),
  );
  const effort = `${plural(result.decisions, 'decision')} and ${plural(result.backtracks, 'backtrack')}`;
  return [
    ...(engine === 'd' ? formatDCubes(graph, names) : []),
    ...formatTrace(names, steps),
    '',
    `${engine}: ${result.verdict}, after ${effort}.`,
    '',
  ];
}
