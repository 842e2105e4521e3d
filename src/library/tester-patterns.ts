import type { Pattern } from '../formats/patterns.js';
import type { Protocol } from '../formats/protocol.js';
import { parseStil } from '../formats/stil/reader.js';
import { testerOf } from '../formats/tester.js';
import { launcher } from '../timing/pairs.js';
import { assemblyOf, type Circuit, designOf } from './circuit.js';

/** @internal The patterns that a STIL file applies, with the state that each launch brings about. */
export function readStil(
  circuit: Circuit,
  text: string,
  { file, ...protocol }: Protocol & { file?: string },
): Pattern[] {
  const patterns = parseStil(testerOf(assemblyOf(circuit), protocol), text, file);
  if (!protocol.launch || circuit.flipFlops.length === 0) return patterns;
  const launch = launcher(designOf(circuit));
  return patterns.map((pattern) => ({
    ...pattern,
    stimulus: pattern.stimulus.slice(0, circuit.inputs.length) + launch(pattern.first as string),
  }));
}
