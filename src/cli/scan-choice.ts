import type { Circuit } from '../api/circuits.js';
import { parseScanList } from '../api/lists.js';
import type { ScanOptions } from '../api/options.js';
import { InputError } from '../support/errors.js';
import { readBytes } from '../support/files.node.js';
import type { Arguments } from './flags.js';

const wordOf = ({ settings }: Arguments): string => settings.scan ?? 'full';

export const wantsSequence = (args: Arguments): boolean =>
  wordOf(args) !== 'full' || args.resetState !== undefined;

/** The file that `--scan` names, if it does. */
export const scanFileOf = (args: Arguments): string | undefined =>
  ['full', 'none'].includes(wordOf(args)) ? undefined : wordOf(args);

/** A list is read only once, since it may come through a pipe. */
const scanLists = new WeakMap<Circuit, string[]>();

/** `--scan` and `--reset-state` as the library takes them. Empty for full scan. */
export function loadScan(circuit: Circuit, args: Arguments): ScanOptions {
  if (!wantsSequence(args)) return {};
  const { resetState } = args;
  const file = scanFileOf(args);
  if (file === undefined) return { scan: wordOf(args) as 'full' | 'none', resetState };
  const scan = scanLists.get(circuit) ?? parseScanList(circuit, readScanFile(file), file);
  scanLists.set(circuit, scan);
  return { scan, resetState };
}

function readScanFile(file: string): Uint8Array {
  try {
    return readBytes(file);
  } catch (error) {
    if (!(error instanceof InputError)) throw error;
    throw new InputError(
      `${error.message} --scan takes full, none, or a file that lists flip-flops.`,
    );
  }
}
