import { lineCount } from '../../encodings/graph.js';
import type { Design } from '../circuit/compile.js';
import { type Collapse, selectFaults } from '../faults/collapse.js';
import { StuckAtModel } from '../models/stuck-at.js';
import { InputError } from '../support/errors.js';
import { quote } from '../support/wording.js';

/** @internal The listed or selected faults, for work that takes no multiple or custom ones. */
export function chooseSingleFaults(
  design: Design,
  collapse: Collapse,
  selection?: readonly string[],
): Int32Array {
  const model = new StuckAtModel(design);
  const parse = (name: string): number => {
    const fault = model.parse(name);
    if (fault < 2 * lineCount(design.graph)) return fault;
    throw new InputError(`this takes only single stuck-at faults. Leave ${quote(name)} out.`);
  };
  const { faults, listed } = selection ? selectFaults(selection.map(parse)) : model.list(collapse);
  return faults.subarray(0, listed);
}
