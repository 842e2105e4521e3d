import { lineCount } from '../../../encodings/graph.js';
import type { Design } from '../../circuit/compile.js';
import { Workspace } from '../../circuit/kernel-host.js';

/** Each table of faults has room for two to a line. */
function workspaceFor<Name extends string>(
  { graph, parts, taps }: Design,
  faultTables: readonly Name[],
): Workspace<Name> {
  const { gateCount, kinds, faninStart, fanins } = graph;
  const isTap = new Uint8Array(gateCount);
  for (const tap of taps) isTap[tap] = 1;
  const room = Object.fromEntries(faultTables.map((name) => [name, 2 * lineCount(graph)]));
  const space = new Workspace({
    ...{ kinds, parts, faninStart, fanins, readers: gateCount, isTap },
    ...(room as Record<Name, number>),
  });
  const { at, passes } = space;
  passes.setDesign(gateCount, at.kinds, at.parts, at.faninStart, at.fanins, at.readers, at.isTap);
  return space;
}

/** Both faults of every stem and branch of the user's netlist, in topological order. */
export function listAllFaults(design: Design): Int32Array {
  const space = workspaceFor(design, ['faults']);
  return space.copy('faults', space.passes.listFaults(space.at.faults));
}

/** Maps each fault to the member of its equivalence class that lies nearest the outputs. */
export function findEquivalents(design: Design): Int32Array {
  const space = workspaceFor(design, ['classOf']);
  space.passes.findEquivalents(space.at.classOf);
  return space.copy('classOf', 2 * lineCount(design.graph));
}

/** The fault that stands for each equivalence class, and how many the class has. */
export function listClasses(design: Design): { classes: Int32Array; sizes: Int32Array } {
  const space = workspaceFor(design, ['faults', 'classOf', 'sizeOf', 'sizes']);
  const { at, passes } = space;
  const faultCount = passes.listFaults(at.faults);
  passes.findEquivalents(at.classOf);
  const count = passes.keepClasses(faultCount, at.faults, at.classOf, at.sizeOf, at.sizes);
  return { classes: space.copy('faults', count), sizes: space.copy('sizes', count) };
}
