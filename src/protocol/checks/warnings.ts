import type { CellNetlist } from '../../design/cell-netlist.js';
import { located } from '../../support/errors.js';
import { quoteSome } from '../../support/wording.js';
import type { Setup } from '../recognise/setup.js';
import { isRuleViolation } from './unknowns.js';
import { listed, type RuleViolation, sentencesOf } from './violation.js';

/** Nothing unless a constraint keeps chains from shifting. */
export function barredChains({ structure, shift, constraints }: Setup): string[] {
  const { names } = structure.cellNetlist;
  const held = (shift.barredBy ?? []).map((input) => `${names[input]}=${constraints.get(input)}`);
  return held.length > 0
    ? [
        `the scan chains cannot shift with ${quoteSome(held)}, which every test has to hold. Leave that out to use them.`,
      ]
    : [];
}

/** What a user should hear of a design of cells before any result. */
export function surprises(
  { byPosition, file }: CellNetlist,
  violations: readonly RuleViolation[],
  unknowns: Readonly<Record<string, readonly string[]>>,
): string[] {
  const found = [
    ...violations.map((one) =>
      sentencesOf(one)
        .join(' ')
        .replace(/^./, (first) => first.toLowerCase()),
    ),
    ...Object.entries(unknowns).flatMap(([kind, names]) =>
      isRuleViolation(kind) ? [] : `read as X: ${listed(kind, names)}`,
    ),
  ];
  if (byPosition?.length) {
    found.push(
      `Liberty gives pins no order, so these are connected in the order that it lists them: ${quoteSome(byPosition)}. To be sure, name the pins or give the Verilog models.`,
    );
  }
  return found.map((message) => located(message, { file }));
}
