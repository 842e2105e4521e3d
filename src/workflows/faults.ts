import { namesOf, poseProblem } from '../atpg/flow/problem.js';
import type { FaultModel } from '../models/model.js';
import type { FaultParts } from '../models/parsed-fault.js';
import type { ModelOptions } from '../models/table.js';
import { type ScanOptions, ScanPlan } from '../protocol/pattern/scan-plan.js';
import { InputError } from '../support/errors.js';
import { assemblyOf, type Circuit, circuitOfAssembly, keptModelOf, modelOf } from './circuit.js';
import { withInputTiming } from './input-timing.js';
import type { FaultOptions } from './options.js';
import { type Resolved, resolveOptions, startWork } from './resolve.js';

/** A fault's name as we write it, and its parts. */
export type ParsedFault = { readonly name: string } & FaultParts;

/** The circuit's faults by name, such as `a /0` (a stem) and `a->y /1` (a branch). */
export function listFaults(
  circuit: Circuit,
  options: Omit<FaultOptions, 'faults' | 'paths'> & ScanOptions = {},
): string[] {
  const settings = resolveOptions('faults', options);
  if ('faults' in options) throw new InputError("listFaults takes no option 'faults'.");
  if (settings.paths !== Infinity)
    throw new InputError('finding the longest testable paths is a search. Use generateTests.');
  const model = listedModel(circuit, settings);
  return namesOf({ model, list: model.list(settings.collapse) });
}

/** `listFaults`, which may also search for the longest paths, or take named faults. */
export async function chooseFaults(
  circuit: Circuit,
  options: FaultOptions & ScanOptions & { readonly signal?: AbortSignal } = {},
): Promise<string[]> {
  const work = startWork('faults', withInputTiming(circuit, options));
  const model = listedModel(circuit, work.settings);
  const problem = await poseProblem(model, work.inputs.faults, work);
  options.signal?.throwIfAborted();
  return namesOf(problem);
}

/**
 * Checks a fault's name against the circuit, and takes it apart.
 * @throws InputError
 */
export function parseFault(
  circuit: Circuit,
  name: string,
  options: ModelOptions = {},
): ParsedFault {
  const model = keptModelOf(circuit, resolveOptions('model', options));
  const fault = model.parse(String(name));
  return { name: model.nameOf(fault), ...model.partsOf(fault) };
}

/**
 * The faults that are collapsed together with this one, itself included. The first is the one that
 * `listFaults` gives for the class. Only single stuck-at faults have others in their class.
 * @throws InputError
 */
export function equivalentFaults(
  circuit: Circuit,
  name: string,
  options: ModelOptions = {},
): string[] {
  const model = keptModelOf(circuit, resolveOptions('model', options));
  const fault = model.parse(String(name));
  return (model.equivalentsOf?.(fault) ?? [fault]).map((one) => model.nameOf(one));
}

/** A sequence also sees the flip-flops outside the chains. The plan checks the scan options. */
function listedModel(circuit: Circuit, settings: Resolved): FaultModel {
  const plan = settings.sequence && new ScanPlan(assemblyOf(circuit), settings.sequence);
  return modelOf(plan ? circuitOfAssembly(plan.assembly) : circuit, settings);
}
