import type { ModelOptions } from '../models/table.js';
import type { Pattern } from '../protocol/pattern/pattern.js';
import type { TesterFile } from '../protocol/tester/tester-file.js';

/** What `parseTest` gives. `length` is the number of its patterns. */
export type GivenTest = readonly (Pattern | string)[] | { readonly length: number };

interface Origin {
  readonly patterns: readonly Pattern[];
  readonly file?: TesterFile;
  /** The part of the file that comes before any pattern in bypass mode. */
  readonly compressedFile?: TesterFile;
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
  compressedFile?: TesterFile,
): Test {
  if (file ?? compressedFile) origins.set(test, { patterns: [...patterns], file, compressedFile });
  return test;
}

/** @internal The patterns for the scan graph, and their file unless they have been changed since. */
export function partsOf(
  test: GivenTest,
  options: ModelOptions,
): Omit<Origin, 'patterns'> & { patterns: readonly (Pattern | string)[] } {
  const origin = origins.get(test);
  const isIntact =
    origin &&
    (!Array.isArray(test) ||
      (test.length === origin.patterns.length &&
        test.every((pattern, at) => pattern === origin.patterns[at])));
  if (!isIntact) return { patterns: test as readonly Pattern[] };
  const { patterns, file } = origin;
  if (isPlayedOnMachine(options)) return { ...origin, patterns: file?.isWhole ? [] : patterns };
  if (file?.misfit) throw file.misfit;
  return { patterns };
}
