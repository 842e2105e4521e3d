import type { Machine } from '../../../encodings/machine.js';

/** Neighbours in the list are mostly bits of one register. */
const NEIGHBOURS = 8;
/** The flip-flops that reach the most logic are taken to be the control. Each few others are grouped with them. */
const [CONTROLS, CONTROLLED] = [6, 4];
/** The flip-flops that one gate reads, such as two counters that it compares: at least, and at most. */
const [FEWEST_RELATED, MOST_RELATED] = [6, 12];
/** Sets of those, the most influential first. More finds more of the control, and counts more data as new. */
const RELATIONS = 8;
const CYCLES_OF_REACH = 3;

/**
 * Partitions the state into overlapping groups of flip-flops, so that a rare value of the control
 * counts although the data is different in every state (Guo, Reddy and Pomeranz).
 */
export function groupStates(machine: Machine): number[][] {
  const states = [...machine.states.keys()];
  const reach = reachOfGates(machine);
  const ranked = states.toSorted((a, b) => reach[machine.states[b]] - reach[machine.states[a]]);
  const withControls = (some: readonly number[]): number[] => [
    ...new Set([...ranked.slice(0, CONTROLS), ...some]),
  ];
  const windows = (size: number): number[][] =>
    states.filter((state) => state % size === 0).map((first) => states.slice(first, first + size));
  return [
    ranked.slice(0, CONTROLS + CONTROLLED),
    ...windows(NEIGHBOURS),
    ...[...windows(CONTROLLED), ...relatedStates(machine, reach)].map(withControls),
  ];
}

/** The supports of the influential gates that depend on only a few flip-flops. */
function relatedStates({ graph, states }: Machine, reach: Float64Array): number[][] {
  const { gateCount, faninStart, fanins } = graph;
  const supports = new Array<number[] | undefined>(gateCount).fill([]);
  states.forEach((gate, state) => (supports[gate] = [state]));
  const candidates: number[] = [];
  for (let gate = 0; gate < gateCount; gate++) {
    const parts = Array.from(
      fanins.subarray(faninStart[gate], faninStart[gate + 1]),
      (input) => supports[input],
    );
    if (parts.length === 0) continue;
    const support = parts.every((part) => part !== undefined) && [...new Set(parts.flat())];
    supports[gate] = support && support.length <= MOST_RELATED ? support : undefined;
    if (support && supports[gate] && support.length >= FEWEST_RELATED) candidates.push(gate);
  }
  let related: number[][] = [];
  const isWithin = (part: number[], whole: number[]): boolean =>
    part.every((state) => whole.includes(state));
  for (const gate of candidates.sort((a, b) => reach[b] - reach[a])) {
    if (related.length === RELATIONS) break;
    const support = supports[gate] ?? [];
    if (!related.some((other) => isWithin(support, other)))
      related = [...related.filter((other) => !isWithin(other, support)), support];
  }
  return related;
}

/**
 * By gate: about how many gates it reaches in a few cycles, with each gate shared among its inputs.
 * So a state machine outranks the address register that it sets.
 */
function reachOfGates({ graph, states, nextStates }: Machine): Float64Array {
  const { gateCount, faninStart, fanins } = graph;
  let weights = new Float64Array(gateCount);
  for (let cycle = 0; cycle < CYCLES_OF_REACH; cycle++) {
    const later = weights;
    weights = new Float64Array(gateCount).fill(cycle === 0 ? 1 : 0);
    states.forEach((gate, state) => (weights[nextStates[state]] += later[gate]));
    for (let gate = gateCount - 1; gate >= 0; gate--) {
      const share = weights[gate] / (faninStart[gate + 1] - faninStart[gate]);
      for (let pin = faninStart[gate]; pin < faninStart[gate + 1]; pin++)
        weights[fanins[pin]] += share;
    }
  }
  return weights;
}
