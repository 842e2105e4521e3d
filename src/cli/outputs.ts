import fs from 'node:fs';
import path from 'node:path';
import { InputError } from '../support/errors.js';
import { fileError } from '../support/files.node.js';
import { quote } from '../support/wording.js';
import { inChunks, print } from './terminal.js';

function statOf(file: string): fs.Stats | undefined {
  try {
    return fs.statSync(file);
  } catch {
    return undefined;
  }
}

/** Such as /dev/null or a pipe, which is written into and never replaced. */
function isStream(file: string): boolean {
  const stats = statOf(file);
  return stats !== undefined && !stats.isFile() && !stats.isDirectory();
}

/** Where a write would land, with links followed. */
function destinationOf(file: string): string {
  if (statOf(file)) return fs.realpathSync(file);
  return path.join(fs.realpathSync(path.dirname(file)), path.basename(file));
}

function identityOf(file: string): string {
  const stats = statOf(file);
  return stats && stats.ino !== 0 ? `${stats.dev}:${stats.ino}` : destinationOf(file);
}

export const extensionOf = (file: string): string => path.extname(file).toLowerCase();

export function requireExtension(file: string, flag: string, allowed: readonly string[]): void {
  if (allowed.includes(extensionOf(file)) || (allowed.length === 1 && isStream(file))) return;
  const cause = `the extension picks the format, and ${flag} can write ${allowed.join(' or ')}.`;
  throw new InputError(cause, { file });
}

/** Finds out before the work whether its results can be written, and would destroy no input. */
export function checkOutputs(
  outputs: readonly (string | undefined)[],
  inputs: readonly (string | undefined)[],
): void {
  const taken = new Map<string, string>();
  for (const file of inputs) {
    if (file !== undefined && statOf(file)) taken.set(identityOf(file), `the input ${quote(file)}`);
  }
  for (const file of outputs) {
    if (file === undefined || isStream(file)) continue;
    try {
      if (statOf(file)?.isDirectory() || file.endsWith(path.sep)) throw { code: 'EISDIR' };
      if (statOf(file)) fs.accessSync(file, fs.constants.W_OK);
      fs.accessSync(`${path.dirname(destinationOf(file))}/`, fs.constants.W_OK);
    } catch (error) {
      throw fileError('write', file, error);
    }
    const owner = taken.get(identityOf(file));
    if (owner)
      throw new InputError(`this would overwrite ${owner}. Choose another name.`, { file });
    taken.set(identityOf(file), `the output ${quote(file)}`);
  }
}

function writeInto(file: string, lines: Iterable<string>, flags: string, mode?: number): void {
  const descriptor = fs.openSync(file, flags, mode);
  try {
    for (const chunk of inChunks(lines)) fs.writeFileSync(descriptor, chunk);
  } finally {
    fs.closeSync(descriptor);
  }
}

/** Writes beside the file and renames, so that it is either whole or as it was. */
export function writeAtomically(file: string, lines: Iterable<string>): void {
  let draft: string | undefined;
  try {
    if (isStream(file)) return writeInto(file, lines, 'w');
    const destination = destinationOf(file);
    const unique = `${process.pid}-${Math.random().toString(36).slice(2)}`;
    draft = path.join(path.dirname(destination), `.faultproof-${unique}.tmp`);
    writeInto(draft, lines, 'wx', statOf(destination)?.mode);
    fs.renameSync(draft, destination);
  } catch (error) {
    if (draft) fs.rmSync(draft, { force: true });
    throw (error as NodeJS.ErrnoException).syscall ? fileError('write', file, error) : error;
  }
}

export async function writeOrPrint(
  file: string | undefined,
  lines: Iterable<string>,
): Promise<void> {
  if (file === undefined) await print(lines);
  else writeAtomically(file, lines);
}
