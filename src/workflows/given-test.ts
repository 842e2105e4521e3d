import type { ModelOptions } from '../models/table.js';
import type { Pattern } from '../protocol/pattern/pattern.js';
import type { TesterFile } from '../protocol/tester/tester-file.js';

/** What `parseTest` gives. `length` is the number of its patterns. */
export type GivenTest = readonly (Pattern | string)[] | { readonly length: number };

interface Origin {
  readonly patterns: readonly Pattern[];
  readonly file: TesterFile;
}

const origins = new WeakMap<object, Origin>();

/** @internal The machine holds one line at one value, so it has only stuck-at faults. */
export const isPlayedOnMachine = ({ model = 'stuck-at' }: ModelOptions): boolean =>
  model === 'stuck-at';

/** @internal Notes the file behind a test, so that a grade goes by what that file shifts. */
export function remember<Test extends GivenTest>(
  test: Test,
  patterns: readonly Pattern[],
  file?: TesterFile,
): Test {
  if (file) origins.set(test, { patterns: [...patterns], file });
  return test;
}

/** @internal The patterns for the scan graph, and their file unless they have been changed since. */
export function partsOf(
  test: GivenTest,
  options: ModelOptions,
): { patterns: readonly (Pattern | string)[]; file?: TesterFile } {
  const origin = origins.get(test);
  const isIntact =
    origin &&
    (!Array.isArray(test) ||
      (test.length === origin.patterns.length &&
        test.every((pattern, at) => pattern === origin.patterns[at])));
  if (!isIntact) return { patterns: test as readonly Pattern[] };
  const { patterns, file } = origin;
  if (isPlayedOnMachine(options)) return { patterns: file.isWhole ? [] : patterns, file };
  if (file.misfit) throw file.misfit;
  return { patterns };
}
