import { normaliseText } from '../decode.js';
import { PatternTokens, type Tokens } from '../tokens.js';

export interface Group {
  readonly kind: string;
  readonly names: readonly string[];
  readonly line: number;
  readonly attributes: Map<string, string>;
  readonly groups: Group[];
}

const TOKEN =
  /(?:\s+|\\[ \t]*\n|\/\*[^]*?(?:\*\/|$)|\/\/.*)*("[^"]*"|(?:\[\d+:\d+\]|[^\s(){}:;,"\\])+|[^])?/y;
/** The other groups are timing and power, and nearly all of the file. */
const KEPT =
  /^(library|type|cell|test_cell|(pg_)?pin|bus|bundle|ff(_bank)?|latch(_bank)?|statetable)$/;

const unquoted = (token: string): string =>
  token[0] === '"' ? token.slice(1, -1).replace(/\\[ \t]*\n/g, ' ') : token;

/** The groups of a Liberty file that say what its cells do. */
export function parseGroups(text: string, file: string | undefined): Group[] {
  const tokens = new PatternTokens(normaliseText(text, 'a Liberty library', file), TOKEN, file);
  const root: Group = { kind: '', names: [], line: 1, attributes: new Map(), groups: [] };
  while (tokens.token !== '') parseStatement(tokens, root);
  return root.groups;
}

function parseStatement(tokens: Tokens, parent: Group): void {
  if (tokens.accept(';')) return;
  const { line } = tokens;
  const kind = tokens.take();
  if (tokens.accept(':')) {
    // The semicolon is often left out at the end of a line.
    const valueLine = tokens.line;
    let value = unquoted(tokens.take());
    while (!';}'.includes(tokens.token) && tokens.line === valueLine) value += ` ${tokens.take()}`;
    parent.attributes.set(kind, value.trim());
    return;
  }
  tokens.expect('(');
  const names: string[] = [];
  while (!tokens.accept(')')) if (!tokens.accept(',')) names.push(unquoted(tokens.take()).trim());
  if (!tokens.accept('{')) parent.attributes.set(kind, names.join(' '));
  else if (!KEPT.test(kind)) tokens.skipNested('{', '}');
  else {
    const group: Group = { kind, names, line, attributes: new Map(), groups: [] };
    parent.groups.push(group);
    while (!tokens.accept('}')) tokens.nested(() => parseStatement(tokens, group));
  }
}
