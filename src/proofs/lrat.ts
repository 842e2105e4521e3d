// Checks a refutation in text LRAT against a formula in DIMACS. This file imports nothing, so that
// reading it is enough to trust it. It takes only steps by unit propagation, and no RAT steps.

export type Clause = readonly number[];

export interface DimacsFile {
  readonly comments: readonly string[];
  readonly clauses: readonly Clause[];
}

/** Why a certificate is not accepted. */
export class Rejection extends Error {}

function integers(line: string): number[] {
  const numbers = line.split(/\s+/).map((word) => (/^-?\d{1,9}$/.test(word) ? Number(word) : NaN));
  if (numbers.some(Number.isNaN) || numbers.at(-1) !== 0) {
    throw new Rejection(`a line is cut short or garbled: ${line.slice(0, 40)}`);
  }
  return numbers;
}

/** Reads lines until `read` returns true, and says whether it did. A rejection gains its place. */
function readLines(text: string, file: string, read: (line: string) => unknown): boolean {
  for (let start = 0, number = 1; start < text.length; number++) {
    const next = text.indexOf('\n', start) + 1 || text.length;
    const line = text.slice(start, next).trim();
    start = next;
    try {
      if (line !== '' && read(line) === true) return true;
    } catch (error) {
      throw error instanceof Rejection
        ? new Rejection(`${file}:${number}: ${error.message}`)
        : error;
    }
  }
  return false;
}

/** Takes one clause to a line. */
export function parseDimacs(text: string, file = 'formula'): DimacsFile {
  const comments: string[] = [];
  const clauses: Clause[] = [];
  let announced: number | undefined;
  readLines(text, file, (line) => {
    if (line.startsWith('c')) comments.push(line.slice(2));
    else if (line.startsWith('p')) announced = Number(/^p cnf \d+ (\d+)$/.exec(line)?.[1]);
    else clauses.push(integers(line).slice(0, -1));
  });
  if (announced !== clauses.length || clauses.some((clause) => clause.includes(0))) {
    throw new Rejection(`${file}: the formula does not have the clauses that its header announces`);
  }
  return { comments, clauses };
}

/** Returns only if the proof derives the empty clause from the formula. */
export function checkRefutation(formula: readonly Clause[], proof: string, file = 'proof'): void {
  const clauses = new Map(formula.map((clause, index) => [index + 1, clause]));
  const isRefuted = readLines(proof, file, (line) => {
    // Ignoring deletions is safe: a clause that was implied stays implied.
    if (/^\d+\s+d\s/.test(line)) return false;
    const [id, ...rest] = integers(line);
    const end = rest.indexOf(0);
    const lemma = rest.slice(0, end);
    const hints = rest.slice(end + 1, -1).map((hint) => {
      const clause = clauses.get(hint);
      if (!clause) throw new Rejection(`step ${id} cites clause ${hint}, which is not there`);
      return clause;
    });
    if (!follows(lemma, hints)) throw new Rejection(`step ${id} does not follow from its hints`);
    clauses.set(id, lemma);
    return lemma.length === 0;
  });
  if (!isRefuted) throw new Rejection(`${file}: the proof ends before it reaches the empty clause`);
}

/** Supposes the lemma false. Each hint must then force one new literal, until one is false too. */
function follows(lemma: Clause, hints: readonly Clause[]): boolean {
  const falsified = new Set(lemma);
  for (const hint of hints) {
    const open = hint.filter((literal) => !falsified.has(literal));
    if (open.length === 0) return true;
    if (open.some((literal) => literal !== open[0]) || falsified.has(-open[0])) return false;
    falsified.add(-open[0]);
  }
  return false;
}
