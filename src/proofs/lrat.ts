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

function linesOf(text: string): string[] {
  return text.split('\n').flatMap((line) => line.trim() || []);
}

/** Takes one clause to a line. */
export function parseDimacs(text: string): DimacsFile {
  const comments: string[] = [];
  const clauses: Clause[] = [];
  let announced: number | undefined;
  for (const line of linesOf(text)) {
    if (line.startsWith('c')) comments.push(line.slice(2));
    else if (line.startsWith('p')) announced = Number(/^p cnf \d+ (\d+)$/.exec(line)?.[1]);
    else clauses.push(integers(line).slice(0, -1));
  }
  if (announced !== clauses.length || clauses.some((clause) => clause.includes(0))) {
    throw new Rejection('the formula does not have the clauses that its header announces');
  }
  return { comments, clauses };
}

/** Returns only if the proof derives the empty clause from the formula. */
export function checkRefutation(formula: readonly Clause[], proof: string): void {
  const clauses = new Map(formula.map((clause, index) => [index + 1, clause]));
  for (const line of linesOf(proof)) {
    // Ignoring deletions is safe: a clause that was implied stays implied.
    if (/^\d+\s+d\s/.test(line)) continue;
    const [id, ...rest] = integers(line);
    const end = rest.indexOf(0);
    const lemma = rest.slice(0, end);
    const hints = rest.slice(end + 1, -1).map((hint) => {
      const clause = clauses.get(hint);
      if (!clause) throw new Rejection(`step ${id} cites clause ${hint}, which is not there`);
      return clause;
    });
    if (!follows(lemma, hints)) throw new Rejection(`step ${id} does not follow from its hints`);
    if (lemma.length === 0) return;
    clauses.set(id, lemma);
  }
  throw new Rejection('the proof ends before it reaches the empty clause');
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
