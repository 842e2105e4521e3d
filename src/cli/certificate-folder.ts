import fs from 'node:fs';
import path from 'node:path';
import { readManifest } from '../api/proofs.js';
import { InputError } from '../support/errors.js';
import { fileError, readRaw } from '../support/files.node.js';
import { checkOutputs, tryWriting } from './outputs.js';
import { claimTemporary, releaseTemporary } from './temporary.js';

export const MANIFEST_NAME = 'manifest.json';

export function readIfPresent(folder: string, name: string): Uint8Array | undefined {
  const file = path.join(folder, name);
  try {
    return readRaw(file);
  } catch (error) {
    const { code } = error as NodeJS.ErrnoException;
    if (code === 'ENOENT' || code === 'ENOTDIR') return undefined;
    throw fileError('read', file, error);
  }
}

/** The files of the certificates that are in the folder now. */
function earlierFiles(folder: string): string[] {
  const manifest = readIfPresent(folder, MANIFEST_NAME);
  if (manifest === undefined) return [];
  const file = path.join(folder, MANIFEST_NAME);
  try {
    return readManifest(manifest, file).files;
  } catch {
    throw new InputError('this file is not ours to replace. Choose another folder.', { file });
  }
}

/** Finds out before the work whether the folder can take certificates. */
export function checkFolder(folder: string, inputs: readonly (string | undefined)[]): void {
  let nearest = path.resolve(folder);
  while (!fs.existsSync(nearest)) nearest = path.dirname(nearest);
  if (!fs.statSync(nearest).isDirectory()) {
    throw new InputError('a file is in the way of the folder. Choose another.', { file: folder });
  }
  try {
    tryWriting(nearest);
  } catch (error) {
    throw fileError('write', folder, error);
  }
  if (!fs.existsSync(folder)) return;
  checkOutputs(
    [MANIFEST_NAME, ...new Set(earlierFiles(folder))].map((name) => path.join(folder, name)),
    inputs,
  );
}

/**
 * Replaces the folder's certificates, and leaves its other files alone. Nothing is moved into
 * place until all is written, and a new folder then appears whole.
 */
export function writeFolder(folder: string, files: ReadonlyMap<string, string>): void {
  const isNew = !fs.existsSync(folder);
  const home = isNew ? path.dirname(path.resolve(folder)) : folder;
  const stage = claimTemporary(home);
  try {
    fs.mkdirSync(stage, { recursive: true });
    for (const [name, text] of files) fs.writeFileSync(path.join(stage, name), text);
    if (isNew && !fs.existsSync(folder)) fs.renameSync(stage, path.resolve(folder));
    else moveInto(folder, stage, files);
  } catch (error) {
    throw fileError('write', folder, error);
  } finally {
    releaseTemporary(stage);
  }
}

/** The old manifest goes first and the new one comes last, so none ever lists the other's files. */
function moveInto(folder: string, stage: string, files: ReadonlyMap<string, string>): void {
  const stale = earlierFiles(folder).filter((name) => !files.has(name));
  for (const name of [MANIFEST_NAME, ...stale]) fs.rmSync(path.join(folder, name), { force: true });
  const proofs = [...files.keys()].filter((name) => name !== MANIFEST_NAME);
  for (const name of [...proofs, MANIFEST_NAME])
    fs.renameSync(path.join(stage, name), path.join(folder, name));
}
