import { X } from '../../circuit/vector.js';
import { simulate } from '../../simulation/plain.js';
import { InputError } from '../../support/errors.js';
import { quoteSome } from '../../support/wording.js';
import type { Assembly } from '../assembly.js';
import { ScanPlan } from '../pattern/scan-plan.js';
import type { AfterReset } from '../recognise/restrictions.js';

/**
 * `held` is the design with its resets on. The clocks pulse, with every other input unknown, until
 * nothing more becomes known. Three-valued simulation is monotone, so that time comes.
 */
export function applyReset(held: Assembly, resets: readonly string[]): AfterReset {
  const { design, machine } = new ScanPlan(held, { scan: 'none' });
  const { graph, states, nextStates } = machine;
  const sources = new Uint8Array(graph.sourceCount).fill(X);
  for (const pulse of design.access.capture?.pulses.values() ?? [])
    sources[machine.inputs[design.gateOfNet[pulse]]] = 1;
  let cycles = 0;
  for (; cycles <= states.length; cycles++) {
    const values = simulate(graph, sources);
    if (states.every((gate, at) => sources[gate] === values[nextStates[at]])) break;
    states.forEach((gate, at) => (sources[gate] = values[nextStates[at]]));
  }
  const known = design.flipFlops
    .map((net, at) => [design.netlist.nameOf(net), sources[states[at]]] as const)
    .filter(([, value]) => value !== X);
  if (known.length === 0 && design.flipFlops.length > 0)
    throw new InputError(
      `the reset ${quoteSome(resets)} gives no flip-flop a value. Check its name, and the level at which it is on.`,
    );
  return { cycles, values: new Map(known) };
}
