import { satSettings } from '../atpg/engines/create.js';
import { CubeFinder } from '../atpg/engines/cubes.js';
import { listedOnly, poseProblem } from '../atpg/flow/problem.js';
import type { Work } from '../atpg/flow/run.js';
import { listingHeader, listingRow } from '../formats/patterns.js';
import { casesOf, type FaultModel, testsOf } from '../models/model.js';
import type { Test } from '../protocol/pattern/pattern.js';
import { Deadline } from '../support/deadline.js';
import { requireLegalPatterns } from './assumptions.js';
import { type Circuit, keptModelOf, modelOf } from './circuit.js';
import { withInputTiming } from './input-timing.js';
import type { FaultOptions, SearchOptions } from './options.js';
import { startWork } from './resolve.js';

export type EnumerateOptions = Omit<SearchOptions, 'engine' | 'backtracks' | 'coneWidth'>;

/** The generator's own result is true if the cubes cover every test, and false if it gave up. */
export type TestStream = AsyncGenerator<Test, boolean>;

/** Shares the set-up among many faults, which must be listed one after another. */
async function testLister(
  model: FaultModel,
  faults: Int32Array,
  { settings, deadline }: Work,
): Promise<(index: number) => TestStream> {
  const lowering = model.lower(faults);
  const { graph, targets, layout, untargeted } = lowering;
  const finder = new CubeFinder(graph, targets, await satSettings(settings, deadline));

  async function* testsOfCase(target: number): TestStream {
    for (const cubes = finder.cubes(target); ;) {
      const { done, value } = await cubes.next();
      if (done) return value;
      yield* testsOf(layout, [value.stimulus], [value.response]);
    }
  }

  return async function* (index) {
    let isComplete = !untargeted?.has(index) && !model.disturbsShifts?.(faults[index]);
    for (const target of casesOf(lowering, index)) {
      isComplete = (yield* testsOfCase(target)) && isComplete;
    }
    return isComplete;
  };
}

/**
 * Streams minimal cubes that together hold every test of the fault, and nothing else. They may
 * overlap. Leave the loop when you have enough.
 */
export async function* enumerateTests(
  circuit: Circuit,
  fault: string,
  options: EnumerateOptions = {},
): TestStream {
  const work = startWork('enumerate', withInputTiming(circuit, options));
  const model = keptModelOf(circuit, work.settings);
  await requireLegalPatterns(model.design, work.deadline);
  return yield* (await testLister(model, Int32Array.of(model.parse(fault)), work))(0);
}

export interface ListingOptions extends EnumerateOptions, FaultOptions {
  /** The most cubes for one fault. */
  readonly wanted: number;
  readonly responses?: boolean;
  readonly onProgress?: (faultsDone: number, faults: number, cubes: number) => unknown;
}

/** These grow as the lines are read. */
export interface ListingCounts {
  faults: number;
  detected: number;
  untestable: number;
  aborted: number;
  patterns: number;
  /** Faults that have fewer cubes than were asked for, though they may have more tests. */
  incomplete: number;
}

/** A pattern file that has each fault's name, and then its cubes. */
export async function listTests(
  circuit: Circuit,
  { wanted, responses = true, ...options }: ListingOptions,
): Promise<{ counts: ListingCounts; lines: AsyncIterable<string> }> {
  const work = startWork('listTests', withInputTiming(circuit, options));
  const model = modelOf(circuit, work.settings);
  await requireLegalPatterns(model.design, work.deadline);
  // The time limit is for the cubes. A search for the longest paths must come to its end.
  const choosing = { settings: work.settings, deadline: new Deadline(options.signal) };
  const faults = listedOnly((await poseProblem(model, options.faults, choosing)).list);
  options.signal?.throwIfAborted();
  const streamOf = await testLister(model, faults, work);
  const verdicts = { detected: 0, untestable: 0, aborted: 0 };
  const counts = { faults: faults.length, ...verdicts, patterns: 0, incomplete: 0 };

  async function* lines(): AsyncGenerator<string> {
    yield* listingHeader(circuit);
    for (const [index, fault] of faults.entries()) {
      options.onProgress?.(index, faults.length, counts.patterns);
      yield model.nameOf(fault);
      const tests = streamOf(index);
      let [found, gaveUp] = [0, false];
      while (found < wanted) {
        const { done, value } = await tests.next();
        if (done) {
          gaveUp = !value;
          break;
        }
        yield listingRow(++found, responses ? value : { ...value, response: undefined });
      }
      if (gaveUp) yield '* The search was cut short, so there may be more tests';
      counts[found > 0 ? 'detected' : gaveUp ? 'aborted' : 'untestable']++;
      counts.patterns += found;
      counts.incomplete += Number(gaveUp);
    }
  }
  return { counts, lines: lines() };
}
