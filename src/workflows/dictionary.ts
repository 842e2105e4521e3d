import { countClasses, listFailures, numberClasses } from '../diagnosis/dictionary.js';
import { type Pattern, unloadedOf } from '../protocol/pattern/pattern.js';
import {
  DICTIONARY_WRITERS,
  type DictionaryContents,
  type DictionaryEntry,
} from '../report/dictionary.js';
import { InputError } from '../support/errors.js';
import { quote } from '../support/wording.js';
import { type Circuit, modelOf, viewForPatterns } from './circuit.js';
import { experimentOf } from './diagnose.js';
import type { FaultOptions } from './options.js';
import { checkPatterns } from './patterns.js';
import { startWork } from './resolve.js';

export interface DictionaryOptions extends Pick<FaultOptions, 'collapse' | 'faults' | 'onWarning'> {
  /** Stops the work, and rejects the promise or ends the iteration with its reason. */
  readonly signal?: AbortSignal;
  /** Hears of each entry as it is read. */
  readonly onProgress?: (progress: { readonly done: number; readonly total: number }) => void;
}

export interface Dictionary extends DictionaryContents {
  /** The text of a dictionary file, in pieces of one or more whole lines with no final line break. */
  lines(format?: 'csv' | 'json'): AsyncIterable<string>;
}

/**
 * Finds the response bits that each stuck-at fault makes fail. A whole dictionary can be too large
 * for memory, so its entries are simulated as they are read.
 * @throws InputError
 */
export async function buildDictionary(
  circuit: Circuit,
  patterns: readonly (Pattern | string)[],
  options: DictionaryOptions = {},
): Promise<Dictionary> {
  const work = startWork('dictionary', options);
  const { settings } = work;
  circuit = viewForPatterns(circuit, patterns, options.onWarning);
  const experiment = experimentOf(circuit, checkPatterns(circuit, patterns), work);
  const classes = await numberClasses(experiment);
  options.signal?.throwIfAborted();
  const model = modelOf(circuit, settings);
  const { columns } = experiment.layout;

  async function* entries(): AsyncGenerator<DictionaryEntry> {
    let target = 0;
    for await (const failures of listFailures(experiment)) {
      yield {
        fault: model.nameOf(experiment.faults[target]),
        class: classes[target],
        failures: failures.map(([at, sink, value]) => [at + 1, columns[sink] + 1, '01x'[value]]),
      };
      target++;
      options.onProgress?.({ done: target, total: classes.length });
    }
  }

  const contents = {
    summary: { circuit: circuit.name, patterns: patterns.length, ...countClasses(classes) },
    columns: [...circuit.outputs, ...unloadedOf(circuit)],
    entries,
  };
  return {
    ...contents,
    lines(format = 'csv') {
      if (Object.hasOwn(DICTIONARY_WRITERS, format)) return DICTIONARY_WRITERS[format](contents);
      throw new InputError(`cannot write the format ${quote(String(format))}. Use csv or json.`);
    },
  };
}
