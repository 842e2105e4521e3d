import { resolveOptions } from '../atpg/options.js';
import type { Pattern } from '../formats/patterns.js';
import type { Protocol } from '../formats/protocol.js';
import { parseStil } from '../formats/stil/reader.js';
import { testerOf } from '../formats/tester.js';
import { isDelayModel } from '../models/table.js';
import { InputError } from '../support/errors.js';
import { launcher } from '../timing/pairs.js';
import { assemblyOf, type Circuit, designOf } from './circuit.js';
import type { ModelOptions } from './options.js';

export type TesterOptions = ModelOptions & Pick<Protocol, 'atSpeed' | 'scanned'>;

/** @internal @throws InputError */
export function protocolOf({ atSpeed, scanned, ...others }: TesterOptions): Protocol {
  const { model, launch } = resolveOptions(others);
  if (isDelayModel(model)) return { launch, atSpeed, scanned };
  if (atSpeed === undefined) return { scanned };
  throw new InputError('--at-speed needs a delay model, such as --model transition.');
}

/** @internal The patterns that a STIL file applies, with the state that each launch brings about. */
export function readStil(
  circuit: Circuit,
  text: string,
  protocol: Protocol,
  file?: string,
): Pattern[] {
  const patterns = parseStil(testerOf(assemblyOf(circuit), protocol), text, file);
  if (!protocol.launch || circuit.flipFlops.length === 0) return patterns;
  const launch = launcher(designOf(circuit));
  return patterns.map((pattern) => ({
    ...pattern,
    stimulus: pattern.stimulus.slice(0, circuit.inputs.length) + launch(pattern.first as string),
  }));
}
