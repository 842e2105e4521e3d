import { hasLiveUnknown } from '../../encodings/fanout-cone.js';
import { gateOfLine } from '../../encodings/graph.js';
import type { Machine } from '../../encodings/machine.js';
import { injectedLine } from '../../encodings/target.js';
import type { Problem } from '../atpg/flow/problem.js';
import { findReasons, type UntestableReason } from '../atpg/flow/reasons.js';
import type { Work } from '../atpg/flow/run.js';
import { X } from '../circuit/vector.js';
import type { Argument, Proof, SequenceReason } from './finding.js';

/** For each fault that is proved untestable: the argument, and how much it shows. */
export async function findSequenceReasons(
  { model, list }: Problem,
  machine: Machine,
  proofs: ReadonlyMap<number, Proof>,
  work: Work,
): Promise<Map<number, { argument: Argument; reason: UntestableReason | SequenceReason }>> {
  const combinational = [...proofs].flatMap(([index, { argument }]) =>
    argument === 'combinational' ? index : [],
  );
  const reasons = await findReasons(model, list.faults, combinational, work);
  // With no X anywhere, nothing held or hidden, and no clock tree, the model leaves nothing out.
  const isExact =
    !machine.initial.includes(X) &&
    model.design.relaxations.length === 0 &&
    !hasLiveUnknown(machine.graph);
  const otherwise = (argument: Argument): UntestableReason | SequenceReason => {
    if (machine.rules) return argument === 'initialisation' ? 'three-valued' : 'assumption';
    return isExact ? 'redundant-from-reset' : 'three-valued';
  };
  return new Map(
    [...proofs].map(([index, { argument }]) => [
      index,
      { argument, reason: reasons.get(index) ?? otherwise(argument) },
    ]),
  );
}

/**
 * A stuck clock leaves a flip-flop at its power-up value. Three values call that X for ever, though a
 * tester sees it from either value. So such a fault is not untestable for want of a three-valued test.
 */
export function withoutFreezing(
  { model: { design }, list }: Problem,
  proofs: Map<number, Proof>,
  potential: Uint8Array,
): Map<number, Proof> {
  const { graph, access, gateOfNet } = design;
  const reachesClock = new Uint8Array(graph.gateCount);
  for (const { kind, clock, data } of access.storedBits ?? [])
    for (const pin of kind === 'clock gate' ? [clock, data] : [clock])
      reachesClock[gateOfNet[pin]] = 1;
  for (let pin = graph.fanins.length - 1; pin >= 0; pin--)
    reachesClock[graph.fanins[pin]] |= reachesClock[graph.pinOwners[pin]];
  for (const [index, { argument }] of proofs) {
    const site = gateOfLine(graph, injectedLine(list.faults[index]));
    if (argument !== 'combinational' && potential[index] && reachesClock[site])
      proofs.delete(index);
  }
  return proofs;
}
