import type { Design } from '../circuit/compile.js';
import { benchLines } from '../formats/bench-writer.js';
import { MODEL_NAMES, type ModelName, type ModelOptions, supports } from '../models/table.js';
import type { StoredRestrictions } from '../protocol/recognise/restrictions.js';
import { digestOfLines } from '../support/digest.js';
import { InputError } from '../support/errors.js';

export const MANIFEST_FILE = 'manifest.json';
const FORMAT = 'faultproof-certificates';

/**
 * The version also fixes the miter's clauses and the names of its variables. Version 2 brought the
 * test protocol, version 3 the invariants, version 4 claims that cover the shifts and the clocks,
 * and version 5 swept miters.
 */
export const VERSION = 5;

/** The comment of a formula whose miter is merged at each gate that has a `propagates` variable. */
export const SWEPT = 'swept';

export interface ManifestEntry {
  readonly fault: string;
  /** The proof is in `NAME.cnf` and `NAME.lrat`. */
  readonly name: string;
  /** The proofs of the fault's further cases. */
  readonly also?: readonly string[];
  /** In mission mode: the class that is proved. */
  readonly safety?: 'safe' | 'covered';
}

export interface Manifest {
  readonly circuit: { readonly name: string; readonly sha256: string };
  readonly options: StoredRestrictions &
    ModelOptions & {
      readonly model: ModelName;
      readonly scan: 'full' | 'none' | readonly string[];
      readonly resetState?: string;
      readonly collapse?: string;
      /** Present if the faults are proved safe or covered, and not untestable. */
      readonly safety?: {
        readonly model: 'stuck-at' | 'upset';
        readonly alarms: readonly string[];
        readonly latency: number;
      };
    };
  readonly certificates: readonly ManifestEntry[];
  /** The proofs of the invariants that certificates assume. */
  readonly invariants?: readonly string[];
}

/** Of the circuit as `convert` writes it, less the title, and of what is held, masked and assumed. */
export function digestOf({ netlist, access }: Design): Promise<string> {
  const held = [...access.ties].map(([net, { value }]) => `hold ${netlist.names[net]} ${value}`);
  const masked = [...access.masked].map((column) => `mask ${column}`);
  const lines = [...[...benchLines(netlist)].slice(1), ...held.sort(), ...masked.sort()];
  const monitors = (access.monitors ?? []).map(({ graph, nets, initial }) =>
    [nets, initial, graph.kinds, graph.faninStart, graph.fanins, graph.sinks].join(' '),
  );
  return digestOfLines([...lines, ...monitors]);
}

/** The number keeps names apart, whatever the file system makes of the rest. */
export function certificateName(number: number, fault: string): string {
  const [, head, suffix = 'table'] = /^(.*?)(?: \/(\w+))?$/s.exec(fault) as string[];
  const line = head
    .replace('->', '-to-')
    .replace(/[^\w-]/g, '_')
    .slice(0, 60);
  return `${String(number).padStart(4, '0')}-${line}-${/^[01]$/.test(suffix) ? `sa${suffix}` : suffix}`;
}

export const filesOf = (name: string): [string, string] => [`${name}.cnf`, `${name}.lrat`];

export const proofsOf = ({ name, also = [] }: ManifestEntry): string[] => [name, ...also];

export const formatManifest = (manifest: Manifest): string =>
  `${JSON.stringify({ format: FORMAT, version: VERSION, ...manifest }, null, 2)}\n`;

/** A name must stay inside the folder. */
export const isProofName = (name: unknown): boolean =>
  typeof name === 'string' && /^\w[\w.-]*$/.test(name);

const isEntry = (entry: Partial<ManifestEntry> | null): boolean =>
  typeof entry?.fault === 'string' &&
  Array.isArray(entry.also ?? []) &&
  proofsOf(entry as ManifestEntry).every(isProofName);

export function parseManifest(text: string, file: string): Manifest & { version: number } {
  const refuse = (cause: string): never => {
    throw new InputError(cause, { file });
  };
  const damaged =
    "this is not a manifest of certificates, or it is damaged. Run 'faultproof prove'.";
  let parsed: (Partial<Manifest> & { format?: unknown; version?: unknown }) | null = null;
  try {
    parsed = JSON.parse(text);
  } catch {
    refuse(damaged);
  }
  if (parsed?.format !== FORMAT || typeof parsed.version !== 'number') return refuse(damaged);
  if (parsed.version > VERSION) refuse(`version ${parsed.version} needs a newer faultproof.`);
  const { circuit, options, certificates, invariants = [] } = parsed;
  if (
    ![1, 2, 3, 4, VERSION].includes(parsed.version) ||
    typeof circuit?.sha256 !== 'string' ||
    !options
  )
    return refuse(damaged);
  if (!Array.isArray(certificates) || !certificates.every(isEntry)) return refuse(damaged);
  if (!Array.isArray(invariants) || !invariants.every(isProofName)) return refuse(damaged);
  const { constrain = {}, reset = {}, mask = [], assume = [] } = options;
  const areNames = (list: unknown): boolean =>
    Array.isArray(list) && list.every((name) => typeof name === 'string');
  if (constrain === null || reset === null || ![mask, assume].every(areNames)) refuse(damaged);
  if (options.safety === null) refuse(damaged);
  const isSequential = options.scan === 'none' || Array.isArray(options.scan);
  const isKnown =
    MODEL_NAMES.includes(options.model) &&
    (isSequential ? supports(options.model, 'sequences') : options.scan === 'full');
  if (!isKnown) {
    refuse(
      'these certificates are for a fault model or a scan mode that this version does not know.',
    );
  }
  return { version: parsed.version, circuit, options, certificates, invariants };
}
