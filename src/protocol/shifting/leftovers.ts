// The scan graph takes a closed latch or an unscanned flip-flop for X, but a shift may give it a value.
import { type Gate, Kind } from '../../../encodings/graph.js';
import type { Injection } from '../../../encodings/target.js';
import { type Bit, type Chip, resetsOf } from '../../machine/chip.js';
import { pinsOf, traceBack, valuesUnder } from '../../machine/held.js';
import { groupBy } from '../../support/arrays.js';
import type { Assembly } from '../assembly.js';
import { inputsOf } from '../recognise/copies.js';
import type { Assumptions } from './disturbance.js';

/**
 * The faults of the chip whose effect may get into such a bit, or meet its value on the way to a
 * compare. That the scan graph has no test for one of them proves nothing about the whole test,
 * however many cycles a capture has. `isEverywhere` says that any compare may see such a value.
 */
export function findFaultsNearLeftovers(
  chip: Chip,
  assumptions: Assumptions,
  isEverywhere: boolean,
): Set<Injection> {
  const { flipFlops, clocks, heldInCaptures, kept, shifts } = assumptions;
  const faults = new Set<Injection>();
  const modelled = new Set([...flipFlops, ...kept.keys()]);
  const outside = chip.bits.filter((bit) => !modelled.has(bit));
  if (!shifts || outside.length === 0) return faults;

  const keptStates = Array.from(kept, ([{ state }, value]) => [state, value] as const);
  const atRest = valuesUnder(chip, new Map([...heldInCaptures, ...clocks, ...keptStates]));
  const isOpen = ({ kind, clock }: Bit): boolean => kind !== 'flip-flop' && atRest[clock] === 1;
  const isUnknowable = findUnknowable(chip);
  const leftovers = outside.filter(
    (bit) => !isOpen(bit) && (!isUnknowable[bit.data] || resetsOf(bit).length > 0),
  );
  const isReached = reachInOneCapture(chip, leftovers, new Set(flipFlops));
  const compared = [...chip.outputs.map((output) => [output]), ...flipFlops.map(pinsOf)]
    .filter((pins) => isEverywhere || pins.some((pin) => isReached[pin]))
    .flat();
  // A fault may close a latch that the graph has open.
  const enables = outside.flatMap((bit) => (bit.kind === 'latch' && isOpen(bit) ? bit.clock : []));

  const always = [...heldInCaptures].filter(([input, level]) => shifts.held.get(input) === level);
  const values = valuesUnder(chip, new Map([...always, ...keptStates]));
  const loaded = new Set(flipFlops.map(({ data }) => data));
  const canDiffer = (gate: Gate): boolean =>
    !isUnknowable[gate] && !inputsOf(chip.graph, gate).some((input) => isUnknowable[input]);
  traceBack(chip, faults, values, [...compared, ...enables], canDiffer, loaded);
  return faults;
}

/** Whether the scan graph is X anywhere out of caution, where the machine may know the value. */
export function hasCautiousUnknowns({ protocol, mode }: Assembly): boolean {
  const { pins, disturbed, contested } = protocol?.rules ?? {};
  const lacksClock = [...(mode?.scanned.values() ?? [])].includes(undefined);
  return lacksClock || [pins, disturbed, contested].some((cells) => cells?.size);
}

/** By gate: 1 if it depends only on what no test can set, such as the outputs of black boxes. */
function findUnknowable({ graph }: Chip): Uint8Array {
  const isUnknowable = new Uint8Array(graph.gateCount);
  for (let gate = graph.sourceCount; gate < graph.gateCount; gate++) {
    const inputs = inputsOf(graph, gate);
    isUnknowable[gate] = Number(
      inputs.length > 0
        ? inputs.every((input) => isUnknowable[input])
        : graph.kinds[gate] === Kind.Unknown,
    );
  }
  return isUnknowable;
}

/** By gate: 1 if the value of one of the `bits` gets there before a scanned flip-flop captures it. */
function reachInOneCapture(
  chip: Chip,
  bits: readonly Bit[],
  scanned: ReadonlySet<Bit>,
): Uint8Array {
  const isReached = new Uint8Array(chip.graph.gateCount);
  const reached = new Set(bits.map(({ state }) => state));
  const clockGates = groupBy(
    chip.bits.filter(({ kind }) => kind === 'clock gate'),
    ({ data }) => data,
  );
  for (const gate of reached) {
    isReached[gate] = 1;
    for (const { state } of clockGates.get(gate) ?? []) reached.add(state);
    const bit = chip.triggers.get(gate);
    if (bit && scanned.has(bit) && bit.clock === gate) continue;
    chip.forEachFollower(gate, (follower) => reached.add(follower));
  }
  return isReached;
}
