import { FALSE } from '../../../encodings/literals.js';
import type { CellNetlist } from '../../design/cell-netlist.js';
import type { Cell } from '../../design/cell.js';
import { Editor } from '../../design/editor.js';
import { bitNames, type Port, type Wire } from '../../design/module.js';
import type { CellProtocol } from '../../protocol/recognise/cell-protocol.js';
import { InputError } from '../../support/errors.js';
import { matching } from '../../support/names.js';
import { once } from '../../support/once.js';
import { suggest } from '../../support/suggest.js';
import { plural, quote, quoteSome } from '../../support/wording.js';
import { Mapper } from '../mapper.js';
import { wiresInUse } from '../repeaters.js';
import { proveUnchanged } from '../unchanged.js';

/** One bit of a port. */
export interface PortBit {
  readonly name: string;
  readonly direction: Port['direction'];
  readonly wire: Wire;
}

/** A port that the insertion added, and the design's own that is to take its place. */
export interface Sharing {
  readonly role: PortBit;
  readonly host: PortBit;
}

/** Only some designs need these, so a script may name them for all. */
const OPTIONAL_ROLES = /^test_(mode|clock|reset|set|observe)(_\d+)?$/;

/** Whether the function depends on the added input. The others are read only while such a one is 1. */
export const isModeInput = (name: string): boolean =>
  !/^(clock|scan_in|test_clock|test_reset|test_set)(_\d+)*$/.test(name);

const pinsOfPorts = (ports: readonly Port[]): PortBit[] =>
  ports.flatMap((port) =>
    bitNames(port).map((name, at) => ({ name, direction: port.direction, wire: port.wires[at] })),
  );

/** Pairs the added ports with the given design's. A role without its number stands for all that have one. */
export function resolveSharings(
  given: CellNetlist,
  scanned: CellNetlist,
  wanted: Readonly<Record<string, string>>,
): Sharing[] {
  const added = pinsOfPorts(scanned.ports.slice(given.ports.length));
  const addedNames = added.map(({ name }) => name);
  return Object.entries(wanted).flatMap(([name, target]) => {
    const family = added.filter((one) =>
      [one.name, one.name.replace(/(_\d+)+$/, '')].includes(name),
    );
    if (family.length === 0) {
      if (OPTIONAL_ROLES.test(name)) return [];
      const remedy = suggest(name, addedNames, `It adds ${quoteSome(addedNames, 12)}.`);
      throw new InputError(`the insertion adds no port ${quote(name)}. ${remedy}`);
    }
    const { direction } = family[0];
    const own = pinsOfPorts(given.ports).filter((one) => one.direction === direction);
    const ownNames = own.map((one) => one.name);
    const hosts = matching(target, ownNames).map((at) => own[at]);
    if (hosts.length === 0) {
      const remedy = suggest(target, ownNames, `It has ${quoteSome(ownNames)}.`);
      throw new InputError(
        `the circuit has no ${direction} ${quote(target)} for ${name}. ${remedy}`,
      );
    }
    const roles = hosts.length === 1 && family[0].name === name ? [family[0]] : family;
    if (roles.length !== hosts.length)
      throw new InputError(
        `${name} needs ${plural(roles.length, direction)}, but ${quote(target)} has ${hosts.length}. Name single bits, or a slice.`,
      );
    return roles.map((role, at) => ({ role, host: hosts[at] }));
  });
}

/**
 * Moves added ports onto the design's own. The scanned design was proved to work as before while its
 * mode inputs are 0, whatever the other added inputs do, and this proves that the move keeps that.
 */
export function sharePorts(
  given: CellNetlist,
  protocol: CellProtocol,
  sharings: readonly Sharing[],
  library: readonly Cell[],
): CellNetlist {
  checkSharings(given, protocol, sharings);
  const { structure, capture } = protocol.setup;
  const { cellNetlist } = structure;
  const editor = new Editor(cellNetlist);
  const mapper = new Mapper(editor, library);
  const added = pinsOfPorts(cellNetlist.ports.slice(given.ports.length));
  for (const instance of cellNetlist.instances) editor.keep(instance);
  // The added port's net stays, so that it keeps its name and the host gains only one load.
  // A test reset on the design's own reset takes over its off-state.
  for (const { role, host } of sharings.filter((one) => one.role.direction === 'input'))
    mapper.copyTo(role.wire, mapper.notIf(capture.resets.get(host.wire) === 1, host.wire));
  for (const { role } of sharings) editor.removePort(role.name);

  const enable = added.find(({ name }) => name.startsWith('scan_enable'));
  // The multiplexer comes last, so that nothing else reaches a scan output in a shift.
  const isParity = ({ role }: Sharing): boolean => role.name.startsWith('test_observe');
  const outputs = sharings.filter(({ role }) => role.direction === 'output');
  const shown = new Map<Wire, Wire>();
  for (const sharing of [...outputs.filter(isParity), ...outputs.filter((one) => !isParity(one))]) {
    const { role, host } = sharing;
    const own = shown.get(host.wire) ?? host.wire;
    if (isParity(sharing)) shown.set(host.wire, mapper.xor(own, role.wire));
    else if (enable) shown.set(host.wire, mapper.mux(enable.wire, own, role.wire));
    else
      throw new InputError(
        `${role.name} cannot share an output, since LSSD has no scan enable to select it. Insert mux-D scan instead.`,
      );
  }
  for (const [wire, successor] of shown) editor.moveOutput(wire, successor);

  const modes = added.filter(({ name, direction }) => direction === 'input' && isModeInput(name));
  const idle = structure.copiesUnder(new Map(modes.map(({ wire }) => [wire, 0])));
  const off = [...modes, ...outputs.map(({ role }) => role)].filter(
    ({ wire }) => idle[wire] === FALSE,
  );
  proveUnchanged(
    editor,
    off.map(({ wire }) => wire),
  );
  return editor.result;
}

function checkSharings(
  given: CellNetlist,
  { setup, mode }: CellProtocol,
  sharings: readonly Sharing[],
): void {
  const read = once(() => wiresInUse(given));
  const { capture, shift, constraints, structure } = setup;
  const objectionTo = ({ role, host }: Sharing): string | undefined => {
    const rival = sharings.find(
      (other) =>
        other.role !== role &&
        other.host.wire === host.wire &&
        ![other.role, role].some(({ name }) => name.startsWith('test_observe')),
    );
    if (rival) return `${rival.role.name} is there too. Give each a port of its own.`;
    if (sharings.some((other) => other.role === role && other.host.wire !== host.wire))
      return 'it is given another port too. Keep one.';
    if (given.supplies?.has(host.wire)) return 'that is a supply. Choose another port.';
    if (role.direction === 'output') {
      if (structure.buses.has(host.wire)) return 'that is a three-state output. Choose another.';
      const isAlone =
        pinsOfPorts(given.ports).filter(({ wire }) => wire === host.wire).length === 1;
      return isAlone ? undefined : 'that net is another port too. Choose another output.';
    }
    if ((isModeInput(role.name) || role.name === 'clock') && read().has(host.wire)) {
      const unread = pinsOfPorts(given.ports)
        .filter(
          ({ direction, wire }) =>
            direction === 'input' && !read().has(wire) && !given.supplies?.has(wire),
        )
        .map(({ name }) => name);
      const remedy =
        unread.length > 0
          ? `Choose one that is 0 in use among the unread inputs: ${quoteSome(unread, 20)}.`
          : 'It reads every input, so free one first.';
      return `the design reads that input. ${remedy}`;
    }
    if (mode.clocks.has(host.wire) || shift.clocks.has(host.wire))
      return 'that is a clock. Choose another input.';
    if (capture.resets.has(host.wire) && !/^test_(re)?set/.test(role.name))
      return 'that is an asynchronous set or reset. Choose another input.';
    const mayBeHeld = role.name.startsWith('scan_in') && constraints.has(host.wire);
    return capture.held.has(host.wire) && !mayBeHeld
      ? 'every test holds that input. Choose another.'
      : undefined;
  };
  for (const sharing of sharings) {
    const objection = objectionTo(sharing);
    if (objection)
      throw new InputError(
        `${sharing.role.name} cannot go on ${quote(sharing.host.name)}: ${objection}`,
      );
  }
}
