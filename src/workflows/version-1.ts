import type { Pattern } from '../protocol/pattern/pattern.js';
import { assembleVersion1 } from '../stored/version-1/assemble.js';
import { assemblyOf, type Circuit, circuitOfAssembly, designOf } from './circuit.js';

// Version 1 of the file formats knew no clock domains, and held every reset off. A file of that
// version which does not fit a design's test protocol is read against the design as it was seen then.

const views = new WeakMap<Circuit, Circuit>();

/** @internal */
export function asVersion1(circuit: Circuit): Circuit {
  const view = views.get(circuit) ?? circuitOfAssembly(assembleVersion1(assemblyOf(circuit)));
  views.set(circuit, view);
  return view;
}

/** @internal Whether no pattern sets an input against the value at which every test holds it. */
export function keepsToTies(circuit: Circuit, patterns: readonly Pattern[]): boolean {
  const { netlist, access } = designOf(circuit);
  const opposites = netlist.inputs.flatMap((net, column) => {
    const tie = access.ties.get(net);
    return tie ? [{ column, bit: String(1 - tie.value) }] : [];
  });
  return patterns.every(({ stimulus }) =>
    opposites.every(({ column, bit }) => stimulus[column] !== bit),
  );
}

/** @internal */
export const markVersion1 = <Row extends Pattern>(patterns: readonly Row[]): Row[] =>
  patterns.map((pattern) => ({ ...pattern, version: 1 }));

/** @internal */
export const areOfVersion1 = (patterns: readonly (Pattern | string)[]): boolean =>
  Array.isArray(patterns) && patterns[0]?.version === 1;

/** @internal The circuit, or with a warning its version 1, if the patterns say that they are for that. */
export function viewForPatterns(
  circuit: Circuit,
  patterns: readonly (Pattern | string)[],
  onWarning?: (message: string) => void,
): Circuit {
  if (!areOfVersion1(patterns)) return circuit;
  onWarning?.(
    'these patterns do not keep to the test mode that this design needs, so they are simulated with every clock pulsed together, resets held off and latches unknown. Generate them again to be sure that they pass on a chip.',
  );
  return asVersion1(circuit);
}
