import { satSettings } from '../atpg/engines/create.js';
import { resolveOptions } from '../atpg/options.js';
import { Columns } from '../circuit/columns.js';
import { CubeFinder } from '../atpg/cubes.js';
import { FaultNames, lowerFaults } from '../faults/stuck-at.js';
import type { Test } from '../formats/patterns.js';
import { Deadline } from '../support/deadline.js';
import { type Circuit, designOf } from './circuit.js';
import type { SearchOptions } from './options.js';

export type EnumerateOptions = Omit<SearchOptions, 'engine' | 'backtracks'>;

/** The generator's own result is true if the cubes cover every test, and false if it gave up. */
export type TestStream = AsyncGenerator<Test, boolean>;

/** @internal Shares the set-up among many faults, which must be listed one after another. */
export async function testLister(
  circuit: Circuit,
  faults: readonly string[],
  options: EnumerateOptions,
): Promise<(index: number) => TestStream> {
  const design = designOf(circuit);
  const settings = resolveOptions(options, ['signal']);
  const names = new FaultNames(design);
  const targets = lowerFaults(
    design.graph,
    Int32Array.from(faults, (name) => names.parse(name)),
  );
  const deadline = new Deadline(options.signal, settings.timeLimit);
  const finder = new CubeFinder(design.graph, targets, await satSettings(settings, deadline));
  const columns = new Columns(design);
  return async function* (index) {
    const cubes = finder.cubes(index);
    for (;;) {
      const { done, value } = await cubes.next();
      if (done) return value;
      yield {
        stimulus: columns.stimulus(value.stimulus),
        response: columns.response(value.response),
      };
    }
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
  return yield* (await testLister(circuit, [fault], options))(0);
}
