import type { CircuitDescription } from '../circuit/description.js';
import { Tabulator } from './tabulate.js';

/**
 * The response (outputs, then next states) to a stimulus (inputs, then flip-flops), with the named
 * fault if one is given. Every fill of up to 20 `x` bits is tried, and a bit of the response is `x`
 * only if the fills differ in it: that is exact, where three-valued simulation is cautious.
 */
export function simulate(circuit: CircuitDescription, stimulus: string, fault?: string): string {
  const table = new Tabulator(circuit, stimulus);
  const columns = fault === undefined ? table.good : table.respond(fault);
  return columns.map((column) => (column === 0n ? '0' : column === table.all ? '1' : 'x')).join('');
}

/** Whether the stimulus detects the fault, however its `x` bits (20 at most) are filled. */
export function detects(circuit: CircuitDescription, stimulus: string, fault: string): boolean {
  const table = new Tabulator(circuit, stimulus);
  return table.detecting(fault) === table.all;
}

/** Every test for the fault, by trying all stimuli of up to 20 bits. None if it is untestable. */
export function allTests(circuit: CircuitDescription, fault: string): string[] {
  const table = new Tabulator(circuit);
  return [...table.stimuli(table.detecting(fault))];
}
