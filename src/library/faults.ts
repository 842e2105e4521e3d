import { resolveOptions } from '../atpg/options.js';
import type { Design } from '../circuit/compile.js';
import { type Collapse, collapseFaults, type FaultList, selectFaults } from '../faults/collapse.js';
import { FaultNames } from '../faults/stuck-at.js';
import type { FaultResult } from '../report/writers.js';
import { UNDETECTED } from '../simulation/grade.js';
import { type Circuit, designOf } from './circuit.js';
import type { FaultOptions } from './options.js';

/** The circuit's stuck-at faults by name, such as `a /0` (a stem) and `a->y /1` (a branch). */
export function listFaults(
  circuit: Circuit,
  options: Pick<FaultOptions, 'collapse'> = {},
): string[] {
  const design = designOf(circuit);
  return nameListed(design, collapseFaults(design, resolveOptions(options).collapse));
}

/** @internal */
export function chooseFaults(
  design: Design,
  collapse: Collapse,
  selection?: readonly string[],
): FaultList {
  if (!selection) return collapseFaults(design, collapse);
  const names = new FaultNames(design);
  return selectFaults(selection.map((name) => names.parse(name)));
}

/** @internal */
export function nameListed(design: Design, { faults, listed }: FaultList): string[] {
  const names = new FaultNames(design);
  return Array.from(faults.subarray(0, listed), (fault) => names.nameOf(fault));
}

/** @internal */
export function describeFaults<Status extends string>(
  design: Design,
  list: FaultList,
  firstDetection: Int32Array,
  otherStatus: (index: number) => Status,
): FaultResult<Status | 'detected'>[] {
  return nameListed(design, list).map((fault, index) =>
    firstDetection[index] === UNDETECTED
      ? { fault, status: otherStatus(index) }
      : { fault, status: 'detected', pattern: firstDetection[index] + 1 },
  );
}
