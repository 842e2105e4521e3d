import { compile, type Design } from '../../circuit/compile.js';
import type { Net } from '../../circuit/netlist.js';
import type { Tie } from '../../circuit/restrictions.js';

/**
 * The design as its self-test drives it. The registers stand in for the flip-flops on one clock, so
 * every clock pulses and nothing races, and they drive no two-way pin. Resets are inputs like others.
 */
export function underSelfTest(design: Design): Design {
  const { netlist, access } = design;
  if (!access.capture) return design;
  const { pulses, drives, doubts } = access.capture;
  const held = (nets: Iterable<Net>, value: number): [Net, Tie][] =>
    Array.from(nets, (net) => [net, { value, cause: 'test mode' }]);
  const added = [...held(pulses.values(), 1), ...held(drives.values(), 0), ...held(doubts, 0)];
  if (added.length === 0) return design;
  return compile(netlist, { ...access, ties: new Map([...access.ties, ...added]) });
}
