export { readManifest } from '../workflows/certificate-files.js';
export { checkCertificates } from '../workflows/check.js';
export { proveUntestable } from '../workflows/prove.js';

export type { Proofs } from '../workflows/proof-set.js';
