import type { Netlist } from '../../circuit/netlist.js';
import { connectionsOf } from '../../design/cell-netlist.js';
import { cellNetlistOf } from '../../design/from-netlist.js';
import { InputError } from '../../support/errors.js';
import { portWiresOf } from '../recognise/ports.js';
import { resolveConstraints, type Restrictions } from '../recognise/restrictions.js';
import { type NamedDeclaration, onWires, withConstraints } from './declaration.js';

/** A netlist with no clocks can only have inputs held. Returns them together with the constraints. */
export function heldByName(
  declaration: NamedDeclaration,
  netlist: Netlist,
  restrictions: Restrictions,
): Restrictions['constrain'] {
  const { offStates, sequence, shift, place } = declaration;
  if (offStates.size + sequence.length > 0 || shift)
    throw new InputError(
      "this file has clocks, chains or a set-up, and the netlist's format has no clocks. Give the netlist as Verilog.",
      place,
    );
  const cellNetlist = cellNetlistOf(netlist);
  const { names } = cellNetlist;
  const ports = portWiresOf(cellNetlist, connectionsOf(cellNetlist));
  const constraints = resolveConstraints(ports.inputs, (wire) => names[wire], restrictions).held;
  const held = withConstraints(
    onWires(declaration, cellNetlist, ports),
    constraints,
    (wire) => names[wire],
  );
  return Object.fromEntries(Array.from(held, ([wire, value]) => [names[wire], String(value)]));
}
