import { type CellNetlist, connectionsOf, type Instance } from '../../design/cell-netlist.js';
import { isBlackBox, type CellPin, pinsTowards } from '../../design/cell.js';
import { gateCell } from '../../design/from-netlist.js';
import { asLiteral, type Logic, LOW, pinsOf, STATE, UNKNOWN } from '../../design/logic.js';
import { NO_WIRE, type Wire } from '../../design/module.js';
import { faninCone, findTimingWires } from '../locator.js';

/** The cells that trimming leaves alone, and the wires between those and the others. */
export interface Boundary {
  readonly fixed: ReadonlySet<Instance>;
  /** These are in no netlist. Each stands for the inverted output of a flip-flop. */
  readonly inverters: ReadonlySet<Instance>;
  readonly inputs: readonly Wire[];
  readonly outputs: readonly Wire[];
}

export const wiresOf = ({ cell, wires }: Instance, direction: CellPin['direction']): Wire[] =>
  pinsTowards(cell, direction)
    .map((pin) => wires[pin])
    .filter((wire) => wire !== NO_WIRE);

/** Redundant logic may prevent a glitch or make a pulse, so it is fixed wherever timing can matter. */
export function findBoundary(cellNetlist: CellNetlist): Boundary {
  const { instances, ports } = cellNetlist;
  const connections = connectionsOf(cellNetlist);
  const timing = new Set([
    ...findTimingWires(cellNetlist, connections),
    ...faninCone(
      [...instances.flatMap(levelSensitiveWires), ...wiresIntoLoops(instances)],
      connections,
    ),
  ]);
  const supplies = new Set(instances.flatMap((one) => wiresOf(one, 'passive')));
  const isDelicate = (one: Instance): boolean =>
    wiresOf(one, 'output').some(
      (wire) => supplies.has(wire) || (timing.has(wire) && wiresOf(one, 'input').length > 0),
    );
  const free = new Set(instances.filter((one) => isCombinational(one) && !isDelicate(one)));

  const fixed = instances.filter((one) => !free.has(one));
  const read = new Set([...free].flatMap((one) => wiresOf(one, 'input')));
  const inverters = fixed
    .flatMap(inverterIn)
    .filter(({ wires }) => wires.every((wire) => read.has(wire)));
  const driven = new Set([...free, ...inverters].flatMap((one) => wiresOf(one, 'output')));
  const seen = new Set([
    ...ports.flatMap(({ direction, wires }) => (direction === 'input' ? [] : wires)),
    ...fixed.flatMap((one) => wiresOf(one, 'input')),
  ]);
  return {
    fixed: new Set(fixed),
    inverters: new Set(inverters),
    inputs: [...read].filter((wire) => !driven.has(wire)),
    outputs: [...seen].filter((wire) => driven.has(wire) || read.has(wire)),
  };
}

/** The pins of a black box or a latch, and three-state enables, may act at any time. */
function levelSensitiveWires({ cell, wires }: Instance): Wire[] {
  if (isBlackBox(cell) || cell.storage?.kind === 'latch')
    return wires.filter((_, at) => cell.pins[at].direction !== 'output');
  return cell.pins.flatMap(({ released = LOW }) => pinsOf(released)).map((at) => wires[at]);
}

/** A loop may also close through a three-state driver. */
function wiresIntoLoops(instances: readonly Instance[]): Wire[] {
  const logic = instances.filter(({ cell }) => !cell.storage && !isBlackBox(cell));
  const feedsNoLoop = new Set(inOrder(logic, 'output', 'input'));
  return logic.flatMap((one) => (feedsNoLoop.has(one) ? [] : wiresOf(one, 'input')));
}

/** With a set and a reset on at once, many flip-flops give both outputs one value. */
function inverterIn({ cell: { storage, pins }, wires }: Instance): Instance[] {
  if (storage?.kind !== 'flip-flop' || ![storage.clear, storage.preset].includes(LOW)) return [];
  const showing = (inverted: boolean): Wire | undefined =>
    wires.find((_, at) => {
      const literal = asLiteral(pins[at].logic ?? UNKNOWN);
      return literal?.pin === STATE && literal.inverted === inverted && !pins[at].released;
    });
  const [inverse, plain] = [showing(true), showing(false)];
  if (inverse === undefined || plain === undefined) return [];
  return [{ cell: gateCell('NOT', 1), name: '', wires: [inverse, plain], place: {} }];
}

/** A cell with no output connected is not, since it is there on purpose, as a load or a spare. */
function isCombinational(instance: Instance): boolean {
  const { cell, wires, whole } = instance;
  if (cell.storage || whole || wiresOf(instance, 'output').length === 0) return false;
  return cell.pins.every(({ direction, logic, released }, pin) =>
    direction === 'output'
      ? logic && !released && !mayBeUnknown(logic)
      : direction === 'passive' || wires[pin] !== NO_WIRE,
  );
}

function mayBeUnknown(logic: Logic): boolean {
  const parts = new Set([logic]);
  for (const part of parts) {
    if ('of' in part) for (const operand of [part.of].flat()) parts.add(operand);
  }
  return parts.has(UNKNOWN);
}

/**
 * Each instance comes after all that have its `from` wires on their `to` pins. Those on a loop, or
 * after one, are left out.
 */
export function inOrder(
  instances: readonly Instance[],
  from: 'input' | 'output',
  to: 'input' | 'output',
): Instance[] {
  const followers = new Map<Wire, Instance[]>();
  for (const instance of instances) {
    for (const wire of wiresOf(instance, from))
      if (!followers.get(wire)?.push(instance)) followers.set(wire, [instance]);
  }
  const after = (instance: Instance): Instance[] =>
    wiresOf(instance, to).flatMap((wire) => followers.get(wire) ?? []);
  const waits = new Map<Instance, number>();
  for (const next of instances.flatMap(after)) waits.set(next, (waits.get(next) ?? 0) + 1);
  const order = instances.filter((instance) => !waits.has(instance));
  for (const instance of order) {
    for (const next of after(instance)) {
      waits.set(next, (waits.get(next) as number) - 1);
      if (waits.get(next) === 0) order.push(next);
    }
  }
  return order;
}
