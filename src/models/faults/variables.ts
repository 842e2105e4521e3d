import { Role } from '../../../encodings/clause-sink.js';
import { type Meaning, ROLE_NAMES } from '../../../encodings/formula.js';
import type { Gate } from '../../../encodings/graph.js';
import { gateOfNode, nodeOfGate, STANCES } from '../../../encodings/invariant.js';
import { printable } from '../../support/wording.js';

const ROLES = new Map<string, Role>(
  Object.entries(ROLE_NAMES).map(([role, name]) => [name, Number(role) as Role]),
);

/** The comments of a DIMACS file that say what its variables mean, such as `7 faulty carry`. */
export class VariableNames {
  private gatesByName: Map<string, Gate> | undefined;

  constructor(readonly gateNames: readonly string[]) {}

  nameOf(gate: Gate): string {
    return this.gateNames[gate];
  }

  gateNamed(name: string): Gate | undefined {
    this.gatesByName ??= new Map(this.gateNames.map((one, gate) => [printable(one), gate]));
    return this.gatesByName.get(name);
  }

  /** Entry i of `meanings` is variable i + 1. */
  legend(meanings: readonly Meaning[]): string[] {
    const { length } = this.gateNames;
    return meanings.map(({ role, gate }, i) =>
      gate < length
        ? `${i + 1} ${ROLE_NAMES[role]} ${this.gateNames[gate]}`
        : `${i + 1} ${nodeOfGate(length, gate).join(' ')}`,
    );
  }

  /** The meaning of each variable that the comments tie to a gate, or to a node of an invariant. */
  read(comments: readonly string[]): Map<number, Meaning> {
    const meanings = new Map<number, Meaning>();
    for (const comment of comments) {
      const [, variable, roleName, name] = /^(\d+) (\w+) (.*)$/s.exec(comment) ?? [];
      const stance = STANCES.find((one) => one === roleName && /^\d{1,7}$/.test(name));
      const [role, gate] = stance
        ? [Role.Good, gateOfNode(this.gateNames.length, stance, Number(name))]
        : [ROLES.get(roleName), this.gateNamed(name)];
      if (role !== undefined && gate !== undefined) meanings.set(Number(variable), { role, gate });
    }
    return meanings;
  }
}
