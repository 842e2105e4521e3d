// Whether some gates compute an XOR, whichever cells they are built from.
import { Kind } from '../../../encodings/graph.js';
import type { DecompressorGate } from '../../circuit/compression.js';
import { Random } from '../../support/random.js';

const [FALSE, TRUE] = [0, 1];
/** A parity has two nodes for each leaf, so logic that needs many more is something else. */
const MOST_STEPS_PER_GATE_AND_LEAF = 40;

const onWords = (kind: Kind, a: number, b: number): number =>
  kind === Kind.And ? a & b : kind === Kind.Or ? a | b : a ^ b;

/** Thirty-two random vectors rule out the design's own logic, whose diagram could be huge. */
function looksLikeParity(
  leaves: number,
  gates: readonly DecompressorGate[],
  signal: number,
): boolean {
  const words = [...new Random(1).words(leaves)];
  const parity = words.reduce((sum, word) => sum ^ word, 0);
  for (const { kind, inputs } of gates) {
    const read = inputs.map((input) => words[input]);
    words.push(kind === Kind.Not ? ~read[0] : read.reduce((a, b) => onWords(kind, a, b)));
  }
  return words[signal] === parity || words[signal] === ~parity;
}

/**
 * Says whether `signal` is the parity of all the leaves, or its inverse. Signals count the leaves
 * first, and then the gates. A decision diagram decides it exactly.
 */
export function asParity(
  leaves: number,
  gates: readonly DecompressorGate[],
  signal: number,
): { inverted: boolean } | undefined {
  if (!looksLikeParity(leaves, gates, signal)) return undefined;
  const nodes: (readonly [leaf: number, low: number, high: number])[] = [
    [leaves, FALSE, FALSE],
    [leaves, TRUE, TRUE],
  ];
  const [unique, results] = [new Map<string, number>(), new Map<string, number>()];
  const nodeOf = (leaf: number, low: number, high: number): number => {
    if (low === high) return low;
    const key = `${leaf} ${low} ${high}`;
    if (!unique.has(key)) unique.set(key, nodes.push([leaf, low, high]) - 1);
    return unique.get(key) as number;
  };
  const apply = (kind: Kind, a: number, b: number): number => {
    if (a <= TRUE && b <= TRUE) return onWords(kind, a, b);
    const key = `${kind} ${a} ${b}`;
    if (!results.has(key)) {
      const leaf = Math.min(nodes[a][0], nodes[b][0]);
      const branch = (node: number, side: 1 | 2): number =>
        nodes[node][0] === leaf ? nodes[node][side] : node;
      const [low, high] = ([1, 2] as const).map((side) =>
        apply(kind, branch(a, side), branch(b, side)),
      );
      results.set(key, nodeOf(leaf, low, high));
    }
    return results.get(key) as number;
  };

  const values = Array.from({ length: leaves }, (_, leaf) => nodeOf(leaf, FALSE, TRUE));
  const parity = values.reduceRight((sum, leaf) => apply(Kind.Xor, leaf, sum), FALSE);
  for (const { kind, inputs } of gates) {
    if (results.size > MOST_STEPS_PER_GATE_AND_LEAF * (gates.length + leaves) * leaves) return;
    const read = inputs.map((input) => values[input]);
    values.push(
      kind === Kind.Not ? apply(Kind.Xor, read[0], TRUE) : read.reduce((a, b) => apply(kind, a, b)),
    );
  }
  const difference = apply(Kind.Xor, values[signal], parity);
  return difference <= TRUE ? { inverted: difference === TRUE } : undefined;
}
