import { decodeText } from '../formats/decode.js';
import {
  filesOf,
  type Manifest,
  MANIFEST_FILE,
  parseManifest,
  proofsOf,
} from '../proofs/manifest.js';

/** @internal The file that lists a folder's certificates. */
export const MANIFEST_NAME = MANIFEST_FILE;

/**
 * @internal What must be known before the circuit is loaded or the folder is replaced: the options
 * that the certificates were made with, and the names of their files.
 */
export function readManifest(
  text: string,
  file: string,
): Pick<Manifest, 'circuit' | 'options'> & { files: string[] } {
  const { circuit, options, certificates, invariants = [] } = parseManifest(text, file);
  const proofs = [...certificates.flatMap(proofsOf), ...invariants];
  return { circuit, options, files: proofs.flatMap(filesOf) };
}

/** @internal */
export const decodeCertificate = (bytes: Uint8Array, file: string): string =>
  decodeText(bytes, file);
