import { InputError } from '../../support/errors.js';
import { quote } from '../../support/wording.js';
import { splitLines } from '../decode.js';
import { type CommercialTool, FAULT_CODES } from './fault-codes.js';

/** One row of a commercial tool's fault list. */
export interface PinFault {
  /** A port or a pin, such as `core/u12/A`. */
  readonly path: string;
  /** The stuck value. A slow rise keeps a 0, and a slow fall a 1. */
  readonly value: number;
  /** Absent where the list does not say. */
  readonly kind?: 'stuck-at' | 'transition';
  /** The class, with any subclass, such as `AU.TC`. An equivalent fault has that of the row above. */
  readonly code: string;
}

export interface CommercialList {
  readonly tool: CommercialTool;
  readonly rows: readonly (PinFault & { readonly line: number })[];
}

const NAMES = { tetramax: 'TetraMAX', tessent: 'Tessent' };
const TETRAMAX_TYPES = ['sa0', 'sa1', 'str', 'stf'];

/** An escaped Verilog name ends with a space, which does not end the path. */
const PATH = String.raw`"[^"]+"|(?:\\\S+ (?=[/[])|\S)+`;
const CODE = String.raw`[a-z][a-z0-9](?:\.\w+)*|--`;
const ROWS: Record<CommercialTool, RegExp> = {
  tetramax: new RegExp(String.raw`^(sa[01]|st[rf])\s+(${CODE})\s+(${PATH})`, 'i'),
  tessent: new RegExp(String.raw`^([01])(?:\s*,\s*|\s+)(${CODE})(?:\s*,\s*|\s+)(${PATH})`, 'i'),
};
const EXAMPLES = { tetramax: 'sa0 UR u12/A', tessent: '0 RE /u12/A' };

/** Comments, the heading of Tessent's table, and the frame of its structured format, MTFI. */
const NO_ROW =
  /^($|\/\/|#|type\s+code\b|[-\s]+$|\}|Fault(Information|List)\s*\{|(version|FaultCollapsing)\s*:)/i;

/** Without its leading slash, and without Verilog's escapes. A backslash inside a name stays. */
export const plainPath = (path: string): string =>
  path
    .replace(/^"(.*)"$/, '$1')
    .replace(/^\//, '')
    .replace(/(?<=^|\/)\\(\S+) ?/g, '$1');

/** The inverse of `plainPath`. A name with a backslash or a quote is escaped as in Verilog. */
function spellPath(tool: CommercialTool, path: string): string {
  const root = tool === 'tessent' || path.startsWith('/') ? '/' : '';
  const escaped = root + path.replace(/(?<=^|\/)[^/\s]*[\\"][^/\s]*/g, '\\$& ');
  return /\s/.test(path) ? `"${escaped}"` : escaped;
}

/** Reads a list that TetraMAX or Tessent wrote. Gives nothing for any other text. */
export function parseCommercialList(text: string, file?: string): CommercialList | undefined {
  const lines = splitLines(text, 'a fault list', file).map((line) => line.trim());
  const first = lines.find((line) => !NO_ROW.test(line)) ?? '';
  const isTessent = ROWS.tessent.test(first) || /^FaultType\s*\(/i.test(first);
  if (!isTessent && !ROWS.tetramax.test(first)) return undefined;
  const tool = isTessent ? 'tessent' : 'tetramax';

  const rows: CommercialList['rows'][number][] = [];
  let kindOfBlock: PinFault['kind'];
  let instance = '';
  lines.forEach((content, index) => {
    if (NO_ROW.test(content)) return;
    const line = index + 1;
    const refuse = (cause: string): never => {
      throw new InputError(cause, { file, line });
    };
    const [, keyword, argument] =
      /^(FaultType|Instance)\s*\(\s*(.*?)\s*\)\s*\{$/i.exec(content) ?? [];
    if (/^Format\s*:/i.test(content)) {
      if (!/:\s*Identifier\s*,\s*Class\s*,\s*Location\b/i.test(content))
        refuse("only lists whose columns start with 'Identifier, Class, Location' can be read.");
    } else if (keyword?.toLowerCase() === 'instance') instance = plainPath(argument);
    else if (keyword) {
      if (!/^(stuck|transition)$/i.test(argument))
        refuse(`only stuck-at and transition lists can be read, and this is ${quote(argument)}.`);
      kindOfBlock = /^stuck/i.test(argument) ? 'stuck-at' : 'transition';
    } else {
      const [, type, given, path] =
        ROWS[tool].exec(content) ??
        refuse(
          `cannot read ${quote(content)}. A row of a ${NAMES[tool]} list is like '${EXAMPLES[tool]}'.`,
        );
      const code = /^(--|EQ)$/i.test(given)
        ? (rows.at(-1)?.code ??
          refuse(`${given} means the class of the row above, but there is none.`))
        : given.toUpperCase();
      if (!Object.hasOwn(FAULT_CODES[tool], code.slice(0, 2)))
        refuse(
          `${quote(given)} is no fault class of ${NAMES[tool]} that we know. Remove such rows.`,
        );
      const nth = isTessent ? Number(type) : TETRAMAX_TYPES.indexOf(type.toLowerCase());
      const kind = isTessent ? kindOfBlock : nth < 2 ? 'stuck-at' : 'transition';
      const whole = [instance, plainPath(path)].filter(Boolean).join('/');
      rows.push({ path: whole, value: nth % 2, kind, code, line });
    }
  });
  return { tool, rows };
}

/** A list in the tool's layout. Each row has its own class, so none depends on the row above. */
export function* commercialListLines(
  tool: CommercialTool,
  rows: Iterable<PinFault>,
): Generator<string> {
  if (tool === 'tessent')
    yield* ['    type    code    pin_pathname', '    ----   ------   ------------'];
  for (const { path, value, kind, code } of rows) {
    yield tool === 'tessent'
      ? `      ${value}    ${code}       ${spellPath(tool, path)}`
      : ` ${TETRAMAX_TYPES[value + (kind === 'transition' ? 2 : 0)]}   ${code}   ${spellPath(tool, path)}`;
  }
}
