import { type FaultList, selectFaults } from '../../models/faults/collapse.js';
import type { FaultModel } from '../../models/model.js';
import { InputError, type Place } from '../../support/errors.js';
import { Random } from '../../support/random.js';
import { quote } from '../../support/wording.js';
import type { Settings } from '../options.js';
import type { Work } from './run.js';

/** Counts of paths outgrow a number, and so are decimal strings. */
export interface PathSummary {
  /** The circuit's path-delay faults: two for each path. */
  readonly total: string;
  /** The most gates on any path. */
  readonly depth: number;
  /** With `paths`: the gates on the longest and on the shortest of those that were taken. */
  readonly longest?: number;
  readonly shortest?: number;
  /** With `paths`: the faults that the search proved untestable, which are not in the list. */
  readonly refuted?: string;
}

/** The faults to work on, and the model that knows them. */
export interface Problem {
  readonly model: FaultModel;
  readonly list: FaultList;
  readonly paths?: PathSummary;
  /** Present if the list is a random sample: how many faults it was drawn from. */
  readonly population?: number;
}

/** The faults that one line of a fault file stands for. */
export const faultsNamed = (model: FaultModel, name: string, place?: Place): number[] =>
  model.expand?.(name, place) ?? [model.parse(name, place)];

/** Without the faults that a list of checkpoints or of dominated faults leaves out. */
export const listedOnly = ({ faults, listed }: FaultList): Int32Array => faults.subarray(0, listed);

export const namesOf = ({ model, list }: Problem): string[] =>
  Array.from(listedOnly(list), (fault) => model.nameOf(fault));

/** The named faults, or else the longest testable paths if they are asked for, or else the list. */
export async function poseProblem(
  model: FaultModel,
  selection: readonly string[] | undefined,
  work: Work,
): Promise<Problem> {
  const { settings } = work;
  const choose = (): FaultList =>
    selection
      ? selectFaults(selection.flatMap((name) => faultsNamed(model, name)))
      : model.list(settings.collapse);
  if (!model.paths) return { model, list: choose() };

  const { steps, tree } = model.paths;
  const depth = steps.starts.reduce((most, start) => Math.max(most, steps.longest[start]), 0);
  const paths = { total: String(steps.faultCount), depth };
  if (selection || settings.paths === Infinity) return { model, list: choose(), paths };
  const { findLongestPaths } = await import('../delay/longest-paths.js');
  const { faults, refuted } = await findLongestPaths(model.paths, work);
  const lengthOf = (at: number): number => tree.routeOf(faults[at]).steps.length - 1;
  const range = faults.length > 0 && {
    longest: lengthOf(0),
    shortest: lengthOf(faults.length - 1),
  };
  return {
    model,
    list: selectFaults(faults),
    paths: { ...paths, ...range, refuted: String(refuted) },
  };
}

/** For work that takes no custom faults among stuck-at ones, since those change the graph. */
export function poseSingleFaults(
  model: FaultModel,
  collapse: Settings['collapse'],
  selection?: readonly string[],
): Problem {
  const parse = (name: string): number => {
    const fault = model.parse(name);
    if (model.isInjection?.(fault) ?? true) return fault;
    throw new InputError(`this takes only single stuck-at faults. Leave ${quote(name)} out.`);
  };
  return { model, list: selection ? selectFaults(selection.map(parse)) : model.list(collapse) };
}

/** That many of the listed faults, drawn at random and kept in their order. */
export function sampleFaults({ model, list }: Problem, count: number, seed: number): Problem {
  const places = new Random(seed).shuffled([...Array(list.listed).keys()]).slice(0, count);
  const drawn = places.sort((a, b) => a - b).map((place) => list.faults[place]);
  return { model, list: selectFaults(drawn), population: list.listed };
}
