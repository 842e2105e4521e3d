import { suggest } from '../../support/suggest.js';
import { quote } from '../../support/wording.js';
import type { Refusal } from './pins.js';
import type { LibertyGroup } from './syntax.js';

const READ_GROUPS = [
  ...['type', 'pin', 'bus', 'bundle'],
  ...['ff', 'ff_bank', 'latch', 'latch_bank', 'statetable'],
];
/**
 * The other groups that give a cell logic. All the rest are skipped: if one did define a variable,
 * the function that reads it would be refused.
 */
const UNREAD_LOGIC_GROUPS = ['lut', 'seq', 'state'];
/** However much such a name looks like one that bears on the logic, it changes nothing in a powered cell. */
const ELECTRICAL =
  /(^|_)(pg|power|leakage|voltage|current|cap|capacitance|timing|delay|noise)(_|$)/;

const BOTH_ON = ['clear', 'preset', 'clear_preset_var1', 'clear_preset_var2'];
/** Every attribute of these groups bears on the logic, so one that is not listed is refused. */
const STORAGE_ATTRIBUTES: Record<string, readonly string[]> = {
  ff: ['next_state', 'clocked_on', ...BOTH_ON],
  latch: ['data_in', 'enable', ...BOTH_ON],
  statetable: ['table'],
};
/** Of the hundreds that Liberty gives a pin or a cell, only these bear on the logic. */
const LOGIC_ATTRIBUTES = [
  ...['direction', 'function', 'state_function', 'three_state', 'x_function', 'driver_type'],
  ...['internal_node', 'input_map', 'contention_condition'],
];

/** A library repeats a few names on every pin, so each is compared once. */
function misspellingsOf(known: readonly string[]): (name: string) => boolean {
  const verdicts = new Map(known.map((name) => [name, false]));
  return (name) => {
    const isMistyped = verdicts.get(name) ?? suggest(name, known, '') !== '';
    verdicts.set(name, isMistyped);
    return isMistyped;
  };
}
const [isMistypedGroup, isMistypedAttribute] = [READ_GROUPS, LOGIC_ATTRIBUTES].map(misspellingsOf);

/** Refuses whatever in a cell is not read, but may bear on its logic. */
export function checkUnderstood(
  group: LibertyGroup,
  defined: ReadonlySet<string>,
  refuse: Refusal,
): void {
  const isHarmless = (name: string): boolean => defined.has(name) || ELECTRICAL.test(name);
  const known = STORAGE_ATTRIBUTES[group.kind.replace(/_bank$/, '')];
  for (const attribute of group.attributes.keys()) {
    const isStrange = known ? !known.includes(attribute) : isMistypedAttribute(attribute);
    if (isStrange && !isHarmless(attribute)) refuse(`the attribute ${quote(attribute)}`, group);
  }
  for (const inner of group.groups) {
    const { kind } = inner;
    if (READ_GROUPS.includes(kind)) checkUnderstood(inner, defined, refuse);
    else if ((UNREAD_LOGIC_GROUPS.includes(kind) || isMistypedGroup(kind)) && !isHarmless(kind))
      refuse(`the group ${quote(kind)}`, inner);
  }
}
