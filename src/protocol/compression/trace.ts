// Finds a decompressor, its chains and a compactor by what they do in a shift. No name matters.
import { isConstant, isNegated, type Literal } from '../../../encodings/literals.js';
import type { Compression } from '../../circuit/compression.js';
import { groupBy } from '../../support/arrays.js';
import { itself, rootOf } from '../recognise/copies.js';
import type { ScanChain } from '../recognise/scan-chains.js';
import type { CellStructure, Node } from '../recognise/structure.js';
import { ConeFinder } from './cones.js';
import { asParity } from './parity.js';

/** A design while it shifts. */
export interface ShiftLogic {
  readonly structure: CellStructure;
  /** By flip-flop: what it takes. By output: what it shows. */
  readonly flipFlops: readonly Literal[];
  readonly outputs: readonly Literal[];
  /** What a gate copies, through the latches that are open between two shifts. */
  copyAt(gate: Node): Literal;
  mayFeed(input: Node): boolean;
  /** Whether the user has named the scan pins, so that each of those outputs counts. */
  readonly isDeclared: boolean;
}

/** An output that shows the parity of those flip-flops. */
interface Parity {
  readonly output: number;
  readonly cells: readonly number[];
  readonly inverted: boolean;
}

/**
 * A chain starts at a cell that takes a function of inputs alone, and ends at one that is a term of
 * an output's parity. Each chain is also given with one of the inputs and outputs that it meets.
 */
export function traceCompression(
  logic: ShiftLogic,
): { chains: ScanChain[]; compression: Compression } | undefined {
  const { structure, flipFlops: links, copyAt, mayFeed, isDeclared } = logic;
  const cellAt = new Map(structure.flipFlops.map(({ state }, at) => [state, at]));
  const ahead = links.map((link) => (isConstant(link) ? undefined : cellAt.get(rootOf(link))));
  const feeds = new ConeFinder(structure, copyAt, mayFeed);
  const paths = new Map<number, number[]>();
  const pathTo = (last: number): number[] => {
    if (!paths.has(last)) {
      const seen = new Set([last]);
      for (const cell of seen) if (ahead[cell] !== undefined) seen.add(ahead[cell]);
      paths.set(last, [...seen].reverse());
    }
    return paths.get(last) as number[];
  };
  const behind = groupBy(ahead.keys(), (cell) => ahead[cell]);
  const loaded = new Set(
    behind.get(undefined)?.filter((cell) => feeds.readsOnlyLeaves(links[cell])),
  );
  for (const cell of loaded) for (const next of behind.get(cell) ?? []) loaded.add(next);
  const loadedAt = new Map([...cellAt].filter(([, cell]) => loaded.has(cell)));
  const parities = chooseOutputs(findParities(logic, loadedAt), pathTo, isDeclared);
  const lasts = [...new Set(parities.flatMap(({ cells }) => cells))].sort((a, b) => a - b);
  const heads = lasts.map((last) => itself(rootOf(links[pathTo(last)[0]])));
  const { leaves, gates, signals } = feeds.coneOf(heads);
  if (lasts.length <= (isDeclared ? 0 : leaves.length)) return undefined;

  const chains = lasts.map((last, at) => {
    let inverted = false;
    const cells = pathTo(last).map((flipFlop) => {
      inverted = inverted !== isNegated(links[flipFlop]);
      return { flipFlop, inverted };
    });
    const input = structure.inputs.indexOf(feeds.coneOf([heads[at]]).leaves[0]);
    const { output } = parities.find((one) => one.cells.includes(last)) as Parity;
    return { input, output, cells, inverted };
  });
  const compression = {
    inputs: leaves.map((leaf) => structure.inputs.indexOf(leaf)),
    gates,
    chains: chains.map(({ cells }, at) => ({ feed: signals[at], cells })),
    outputs: parities.map(({ output, cells, inverted }) => ({
      ...{ output, inverted },
      chains: cells.map((cell) => lasts.indexOf(cell)),
    })),
  };
  return { chains, compression };
}

function findParities(
  { structure, outputs, copyAt }: ShiftLogic,
  cellAt: ReadonlyMap<Node, number>,
): Parity[] {
  const finder = new ConeFinder(structure, copyAt, (gate) => cellAt.has(gate));
  return outputs.flatMap((link, output) => {
    if (!finder.readsOnlyLeaves(link)) return [];
    const { leaves, gates, signals } = finder.coneOf([link]);
    const cells = leaves.map((leaf) => cellAt.get(leaf) as number);
    const parity = asParity(leaves.length, gates, signals[0]);
    return parity ? { output, cells, ...parity } : [];
  });
}

/** Leaves out the outputs of the design's own logic: they show inner cells, or repeat a last one. */
function chooseOutputs(
  parities: readonly Parity[],
  pathTo: (cell: number) => readonly number[],
  isDeclared: boolean,
): Parity[] {
  const lastFrom = new Map<number, number>();
  for (const cell of parities.flatMap(({ cells }) => cells)) {
    const { 0: head, length } = pathTo(cell);
    if (length >= pathTo(lastFrom.get(head) ?? cell).length) lastFrom.set(head, cell);
  }
  const atEnds = parities.filter(({ cells }) =>
    cells.every((cell) => lastFrom.get(pathTo(cell)[0]) === cell),
  );
  const repeats = ({ cells, output }: Parity): boolean =>
    cells.length === 1 &&
    atEnds.some(
      (other) =>
        other.cells.includes(cells[0]) && (other.cells.length > 1 || other.output > output),
    );
  return isDeclared ? atEnds : atEnds.filter((one) => !repeats(one));
}
