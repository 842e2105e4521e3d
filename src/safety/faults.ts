import { injectedLine, type Injection, injection } from '../../encodings/target.js';
import { collapseFaults, type Collapse } from '../models/faults/collapse.js';
import { FaultNames } from '../models/faults/stuck-at.js';
import type { Assembly } from '../protocol/assemble.js';
import { flipFlopFinder } from '../protocol/pattern/scan-plan.js';
import { InputError, type Place } from '../support/errors.js';
import { quote } from '../support/wording.js';
import type { MissionOptions } from './mission.js';

/** The faults of a mission's machines. An upset is the line with its flip-flop's number, stuck at 1. */
export interface MissionFaults {
  list(collapse: Collapse): Int32Array;
  nameOf(fault: Injection): string;
  parse(name: string, place?: Place): Injection;
}

export const isUpsetName = (name: string): boolean => /.\/U\s*$/.test(name);

export function missionFaults(assembly: Assembly, model: MissionOptions['model']): MissionFaults {
  const { design } = assembly;
  if (model !== 'upset') {
    const names = new FaultNames(design);
    return {
      list: (collapse) => collapseFaults(design, collapse).faults,
      nameOf: (fault) => names.nameOf(fault),
      parse: (name, place) => names.parse(name, place),
    };
  }
  if (design.flipFlops.length === 0)
    throw new InputError('the circuit has no flip-flop to upset. Leave --model out.');
  const find = flipFlopFinder(assembly);
  return {
    list: () => Int32Array.from(design.flipFlops, (_, at) => injection(at, 1)),
    nameOf: (fault) => `${design.netlist.nameOf(design.flipFlops[injectedLine(fault)])} /U`,
    parse(name, place) {
      if (isUpsetName(name)) return injection(find(name.trim().slice(0, -2).trimEnd(), place), 1);
      const remedy = "Write a flip-flop and then /U, such as 'q /U'.";
      throw new InputError(`${quote(name.trim())} is not an upset. ${remedy}`, place);
    },
  };
}
