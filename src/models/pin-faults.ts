import { lineCount } from '../../encodings/graph.js';
import { injection } from '../../encodings/target.js';
import type { Assembly } from '../protocol/assemble.js';
import { findEquivalents, type FaultList } from './faults/collapse.js';
import { forEachPin, hasPins, type PinSite } from './faults/pins.js';
import { type ModelName, supports, takes } from './table.js';

/** One fault of a pin or port. `index` is the place in a list of the fault that stands for it. */
type PinFaultVisitor = (site: PinSite, value: number, index: number | undefined) => void;

/** Visits both faults of each pin and port, those of clocks and resets included. */
export function forEachPinFault(
  assembly: Assembly,
  model: ModelName,
  faults: Int32Array,
  visit: PinFaultVisitor,
): void {
  const classOf = takes(model, 'collapse') ? findEquivalents(assembly.design) : undefined;
  // Custom faults are numbered past these, and a typed array ignores them.
  const places = new Int32Array(2 * lineCount(assembly.design.graph));
  const placesOfClasses = new Int32Array(classOf?.length ?? 0);
  for (let index = 0; index < faults.length; index++) {
    places[faults[index]] = index + 1;
    if (classOf) placesOfClasses[classOf[faults[index]]] ||= index + 1;
  }

  forEachPin(assembly, (site) => {
    for (let value = 0; value < 2; value++) {
      const fault = injection(site.line, value);
      const place = places[fault] || (classOf && placesOfClasses[classOf[fault]]);
      visit(site, value, place ? place - 1 : undefined);
    }
  });
}

/**
 * How many faults of pins and ports each fault of the list stands for. Nothing unless the design is
 * made of cells and the list covers all their pins.
 */
export function pinWeightsOf(
  assembly: Assembly,
  model: ModelName,
  { faults }: FaultList,
): Int32Array | undefined {
  if (!supports(model, 'pins') || !hasPins(assembly)) return undefined;
  const weights = new Int32Array(faults.length);
  let isWhole = true;
  forEachPinFault(assembly, model, faults, (_site, _value, index) => {
    if (index === undefined) isWhole = false;
    else weights[index]++;
  });
  return isWhole ? weights : undefined;
}
