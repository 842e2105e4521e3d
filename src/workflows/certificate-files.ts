import { decodeText } from '../formats/decode.js';
import { filesOf, type Manifest, parseManifest, proofsOf } from '../proofs/manifest.js';

/** @internal */
export const textOf = (source: string | Uint8Array, file: string): string =>
  typeof source === 'string' ? source : decodeText(source, file);

/**
 * Reads a folder's `manifest.json` for what must be known before its circuit is read: the options that
 * the certificates were made with, and the names of their files. `file` is quoted in errors.
 * @throws InputError
 */
export function readManifest(
  source: string | Uint8Array,
  file: string,
): Pick<Manifest, 'circuit' | 'options'> & { files: string[] } {
  const {
    circuit,
    options,
    certificates,
    invariants = [],
  } = parseManifest(textOf(source, file), file);
  const proofs = [...certificates.flatMap(proofsOf), ...invariants];
  return { circuit, options, files: proofs.flatMap(filesOf) };
}
