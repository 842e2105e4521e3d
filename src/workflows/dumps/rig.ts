// The chip that dumps are played on, and the names under which a dump may have its pins.
import { connectionsOf } from '../../design/cell-netlist.js';
import { withClock } from '../../design/editor.js';
import { bitNames, type Wire } from '../../design/module.js';
import { isPowerName, supplyLevel } from '../../design/supplies.js';
import type { Player } from '../../machine/player.js';
import { assembleCells, type Assembly } from '../../protocol/assemble.js';
import type { CellProtocol } from '../../protocol/recognise/cell-protocol.js';
import { resolveConstraints } from '../../protocol/recognise/restrictions.js';
import { playerOf } from '../../protocol/shifting/scan-chip.js';
import { InputError } from '../../support/errors.js';
import { openBoxes } from './open-boxes.js';

/** @internal */
export interface RigPin {
  /** The first is the one for messages. */
  readonly names: readonly string[];
  /** Present if it is no port, but a pin of this black box. */
  readonly box?: string;
}

/** @internal */
export interface RigInput extends RigPin {
  readonly isClock: boolean;
  /** For a two-way pin: its place among the outputs. */
  readonly output?: number;
  /** Whether the netlist has no clock, and this one was added. */
  readonly isAdded: boolean;
  readonly isRead: boolean;
  /** The value of a constraint or a supply, which a dump need not have. */
  readonly held?: number;
}

/** @internal Pins are counted as the player counts them. */
export interface Rig {
  readonly name: string;
  readonly player: Player;
  readonly inputs: readonly RigInput[];
  readonly outputs: readonly RigPin[];
  /** The outputs that a black box can change with no clock edge between. */
  readonly behindBoxes: ReadonlySet<number>;
}

const USUAL_CLOCKS = ['clock', 'clk', 'CLOCK', 'CLK', 'CK', 'ck', 'clk_i', 'i_clk'];

/** @internal `clock` names the signal that clocks flip-flops which have no clock pin. */
export function rigOf(given: Assembly, clock?: string): Rig {
  const original = given.cellNetlist();
  const clocked = withClock(original);
  if (clock !== undefined && clocked === original)
    throw new InputError('--clock is for flip-flops that have no clock pin. Leave it out.');
  const added = clocked === original ? undefined : clocked.ports.at(-1)?.wires[0];
  const { cellNetlist, boxPins } = openBoxes(clocked);
  const assembly =
    cellNetlist === original && given.asChip
      ? given
      : assembleCells(cellNetlist, given.restrictions, given.libraryCells);
  const chip = assembly.asChip?.() as Assembly;
  const player = playerOf(assembly, chip);
  const { ports } = chip.protocol as CellProtocol;
  const { drivers, isRead } = connectionsOf(cellNetlist);

  const bits = cellNetlist.ports.flatMap((port) =>
    bitNames(port).map((name, at) => ({ name, wire: port.wires[at], direction: port.direction })),
  );
  const inputNames = new Map(
    bits.flatMap(({ name, wire, direction }) => (direction === 'output' ? [] : [[wire, name]])),
  );
  const outputs = bits.filter(
    ({ direction, wire }) => direction === 'output' || (direction === 'inout' && drivers[wire]),
  );
  const shown = new Set(ports.outputs);
  const { held } = resolveConstraints(
    ports.inputs,
    (wire) => cellNetlist.names[wire],
    given.restrictions,
    ports.twoWay,
  );
  const inputOf = (wire: Wire, column: number): RigInput => {
    const name = inputNames.get(wire) as string;
    const supply =
      cellNetlist.supplies?.get(wire) ?? (isPowerName(name) ? supplyLevel(name) : undefined);
    return {
      names: wire !== added ? [name] : clock === undefined ? USUAL_CLOCKS : [clock],
      ...boxPins.get(wire),
      isClock: player.clocks.has(player.sources[column].level),
      output: ports.twoWay.has(wire) ? ports.outputs.indexOf(wire) : undefined,
      isAdded: wire === added,
      isRead: isRead[wire] === 1 || shown.has(wire),
      // A dump applies its own reset.
      held:
        given.restrictions.mission?.reset?.[name] === undefined
          ? (held.get(wire) ?? supply)
          : undefined,
    };
  };
  const reached = new Set(
    ports.inputs.flatMap((wire, column) => (boxPins.has(wire) ? player.sources[column].level : [])),
  );
  for (const gate of reached)
    player.chip.forEachFollower(gate, (follower) => reached.add(follower));
  const isBehind = (output: number): boolean =>
    reached.has(player.chip.outputs[player.sinks[output]]);
  return {
    name: original.name,
    behindBoxes: new Set([...outputs.keys()].filter(isBehind)),
    player,
    inputs: ports.inputs.map(inputOf),
    outputs: outputs.map(({ name, wire }) => boxPins.get(wire) ?? { names: [name] }),
  };
}
