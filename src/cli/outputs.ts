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

export function requireExtension(
  file: string,
  flag: string,
  allowed: readonly string[],
  hasDefault = allowed.length === 1,
): void {
  if (allowed.includes(extensionOf(file)) || (hasDefault && isStream(file))) return;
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

/** For an input that comes to light only while another is read. */
export function refuseOverwriting(outputs: readonly (string | undefined)[], input: string): void {
  checkOutputs(
    outputs.filter((file) => file !== undefined && statOf(file)?.isFile()),
    [input],
  );
}

/** A file being written beside its destination, which stays as it was until `commit`. */
class Draft {
  private readonly descriptor: number;
  private readonly move: { from: string; to: string } | undefined;

  constructor(file: string) {
    if (!isStream(file)) {
      const to = destinationOf(file);
      const unique = `${process.pid}-${Math.random().toString(36).slice(2)}`;
      this.move = { from: path.join(path.dirname(to), `.faultproof-${unique}.tmp`), to };
    }
    this.descriptor = fs.openSync(
      this.move?.from ?? file,
      this.move ? 'wx' : 'w',
      statOf(file)?.mode,
    );
  }

  write(text: string): void {
    fs.writeFileSync(this.descriptor, text);
  }

  commit(): void {
    fs.closeSync(this.descriptor);
    if (this.move) fs.renameSync(this.move.from, this.move.to);
  }

  discard(): void {
    if (this.move) fs.rmSync(this.move.from, { force: true });
  }
}

function failure(file: string, draft: Draft | undefined, error: unknown): unknown {
  draft?.discard();
  return (error as NodeJS.ErrnoException).syscall ? fileError('write', file, error) : error;
}

/** Leaves the file either whole or as it was. */
export function writeAtomically(file: string, lines: Iterable<string>): void {
  let draft: Draft | undefined;
  try {
    draft = new Draft(file);
    for (const chunk of inChunks(lines)) draft.write(chunk);
    draft.commit();
  } catch (error) {
    throw failure(file, draft, error);
  }
}

export async function writeOrPrint(
  file: string | undefined,
  lines: Iterable<string>,
): Promise<void> {
  if (file === undefined) await print(lines);
  else writeAtomically(file, lines);
}

/** The same for lines that take time to find: each is passed on as it comes. */
export async function streamOrPrint(
  file: string | undefined,
  lines: AsyncIterable<string>,
): Promise<void> {
  if (file === undefined) {
    for await (const line of lines) await print([line]);
    return;
  }
  let draft: Draft | undefined;
  try {
    draft = new Draft(file);
    for await (const line of lines) draft.write(`${line}\n`);
    draft.commit();
  } catch (error) {
    throw failure(file, draft, error);
  }
}
