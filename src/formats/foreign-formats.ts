import { InputError } from '../support/errors.js';

interface ForeignFormat {
  readonly what: string;
  readonly extension?: RegExp;
  readonly opening: RegExp;
  readonly remedy: string;
}

const withAbc = (read: string): string =>
  `Convert it first: berkeley-abc -c '${read}; write_blif out.blif'`;

const GRADE_IT = "Name the circuit first, as in 'faultproof grade CIRCUIT PATTERNS'.";

/** The formats that people bring to a test generator, and that are read elsewhere or not at all. */
const FOREIGN_FORMATS: readonly ForeignFormat[] = [
  {
    what: 'a .ckt netlist, as test courses use',
    extension: /\.ckt$/i,
    opening:
      /^(name \S+\s+i \S|\S+ (and|nand|or|nor|not|buf|xor|eqv) [^;\n]+ ; \S|[01] +\d+ +0 +\d+ +0 *$)/m,
    remedy: 'Give the same circuit as .bench, .isc or Verilog.',
  },
  {
    what: 'a genlib library',
    extension: /\.genlib$/i,
    opening: /^[ \t]*GATE\s+\S+\s+[\d.]+\s+\S+\s*=/m,
    remedy: "Give --lib a Liberty file or Verilog models, or have ABC 'unmap' the netlist.",
  },
  {
    what: 'a .mdt cell library, as FAN_ATPG and Tessent use',
    extension: /\.mdt$/i,
    opening: /^[ \t]*model\s+\w+\s*\([^)]*\)\s*\(/m,
    remedy: "Give --lib the same cells' Liberty file or Verilog models.",
  },
  {
    what: "a .pat pattern file of FAN_ATPG's",
    opening: /^_(num_of_pattern_\d|pattern_\d+ )/m,
    remedy: GRADE_IT,
  },
  {
    what: "a pattern file in Tessent's ASCII format",
    opening: /^[ \t]*ASCII_PATTERN_FILE_VERSION\s*=/m,
    remedy: GRADE_IT,
  },
  {
    what: 'a table of pin values',
    opening: /^faultproof pins \d/,
    remedy: 'Only diagnose reads one, as FILE.pins. Give the same test as .test or STIL.',
  },
  { what: 'a STIL file', opening: /^STIL\s+\d/m, remedy: GRADE_IT },
  {
    what: "a fault list of TetraMAX's or Tessent's",
    opening: /^[ \t]*(sa[01]|st[rf]|[01],?)[ \t]+[A-W][A-Z](\.\w+)*,?[ \t]+[^\s(]/m,
    remedy:
      "Give it to --faults, or audit it with 'faultproof crosscheck CIRCUIT --untestable FILE'.",
  },
  {
    what: 'an EDIF netlist',
    extension: /\.ed(i?f|n)$/i,
    opening: /^\s*\(edif\s/i,
    remedy: 'Have your synthesis tool write Verilog.',
  },
  {
    what: 'VHDL',
    extension: /\.vhdl?$/i,
    opening: /^[ \t]*(library\s+ieee\s*;|entity\s+\w+\s+is\b)/im,
    remedy: 'Have your synthesis tool write a Verilog netlist.',
  },
  {
    what: 'a PLA table',
    extension: /\.pla$/i,
    opening: /^\.i \d+\s+\.o \d/m,
    remedy: withAbc('read_pla FILE'),
  },
  {
    what: 'a SPICE netlist',
    extension: /\.(spi?|spice|cdl)$/i,
    opening: /^\*[^]*^\.subckt\s[^=\n]*$/im,
    remedy: 'Give the gate-level Verilog.',
  },
  {
    what: 'an SDF file of delays',
    opening: /^\s*\(DELAYFILE\b/i,
    remedy: 'Give it with --delays.',
  },
];

export const SNIFFED_BYTES = 8192;

/** Runs a reader. If that fails, says what the file is instead, where its text or its `name` shows that. */
export function namingForeignFormat<Result>(
  { text, file, name = '' }: { text: string; file?: string; name?: string },
  read: () => Result,
): Result {
  try {
    return read();
  } catch (error) {
    const start = text.slice(0, SNIFFED_BYTES);
    const format =
      FOREIGN_FORMATS.find(({ opening }) => opening.test(start)) ??
      FOREIGN_FORMATS.find(({ extension }) => extension?.test(name));
    if (!format || !(error instanceof InputError)) throw error;
    throw new InputError(`this is ${format.what}, which is not read here. ${format.remedy}`, {
      file,
    });
  }
}
