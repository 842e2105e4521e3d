// Version 1 of the file formats knew no clock domains, and held every reset off. A file of that
// version which does not fit a design's test protocol is read against the design as it was seen then.
import type { Assembly } from '../../protocol/assemble.js';
import { columnsOf } from '../../protocol/pattern/columns.js';
import type { Columns, Pattern } from '../../protocol/pattern/pattern.js';
import { InputError, unlessRefused } from '../../support/errors.js';
import { assembleVersion1 } from './assemble.js';

const views = new WeakMap<Assembly, Assembly>();

function asVersion1(assembly: Assembly): Assembly {
  const view = views.get(assembly) ?? assembleVersion1(assembly);
  views.set(assembly, view);
  return view;
}

/** Whether no pattern sets an input against the value at which every test holds it. */
function keepsToTies({ design }: Assembly, patterns: readonly Pattern[]): boolean {
  const opposites = design.netlist.inputs.flatMap((net, column) => {
    const tie = design.access.ties.get(net);
    return tie ? [{ column, bit: String(1 - tie.value) }] : [];
  });
  return patterns.every(({ stimulus }) =>
    opposites.every(({ column, bit }) => stimulus[column] !== bit),
  );
}

/**
 * Reads a `.test` file of any version. One of version 1 whose named columns or held inputs are those
 * of that version is marked so. `read` gets that version's columns, or none for today's.
 */
export function readAnyVersion(
  assembly: Assembly,
  text: string,
  read: (earlier?: Columns) => Pattern[],
): Pattern[] {
  const patterns = unlessRefused(read);
  if (patterns && keepsToTies(assembly, patterns)) return patterns;
  const isOld = /^\* faultproof patterns, version 1\b/m.test(text);
  const old = isOld ? unlessRefused(() => asVersion1(assembly)) : undefined;
  const earlier = old && old !== assembly && unlessRefused(() => read(columnsOf(old.design)));
  return earlier && keepsToTies(old, earlier)
    ? earlier.map((pattern) => ({ ...pattern, version: 1 }))
    : (patterns ?? read());
}

const areOfVersion1 = (patterns: readonly (Pattern | string)[]): boolean =>
  Array.isArray(patterns) && patterns[0]?.version === 1;

/** A file of today's version would claim that they keep to the test mode. */
export function refuseEarlier(patterns: readonly (Pattern | string)[]): void {
  if (!areOfVersion1(patterns)) return;
  throw new InputError(
    'these patterns are of version 1, and do not keep to the test mode that this design needs. Generate them again.',
  );
}

/** The design, or with a warning its version 1, if the patterns say that they are for that. */
export function assemblyForPatterns(
  assembly: Assembly,
  patterns: readonly (Pattern | string)[],
  onWarning?: (message: string) => void,
): Assembly {
  if (!areOfVersion1(patterns)) return assembly;
  onWarning?.(
    'these patterns do not keep to the test mode that this design needs, so they are simulated with every clock pulsed together, resets held off and latches unknown. Generate them again to be sure that they pass on a chip.',
  );
  return asVersion1(assembly);
}
