import type { CellNetlist } from '../../design/cell-netlist.js';
import { withSeparatePorts } from '../../design/editor.js';
import type { Wire } from '../../design/module.js';
import { InputError } from '../../support/errors.js';
import { plural, quote, quoteSome } from '../../support/wording.js';
import type { Assembly } from '../assemble.js';
import { barredChains } from '../checks/warnings.js';
import { shiftsOf } from './chain-test.js';
import { hasClockTree } from '../recognise/clock-tree.js';
import { rootOf } from '../recognise/copies.js';
import { portWiresOf } from '../recognise/ports.js';
import { connectionsOf } from '../../design/cell-netlist.js';
import { AT_SPEED, type Protocol, protocolProblem } from './protocol.js';
import { chainsThrough, type Scan, scanPinsOf, type ShiftPulse } from '../recognise/scan-chains.js';
import { isOnTrailingEdge } from '../recognise/test-mode.js';

/** A design as a tester sees it. Inputs, outputs and flip-flops are counted as the columns are. */
export interface Tester extends Pick<Scan, 'enables' | 'chains' | 'compression'> {
  /** A scan pattern has one cycle and a delay test two. A sequence keeps state between them. */
  readonly kind: 'scan' | 'delay' | 'sequence';
  readonly launch: Protocol['launch'];
  readonly atSpeed: number;
  /** When the inputs of a delay test change, after its launch. */
  readonly inputDelay: number;
  /** Whether that time is not known to be safe, so that no input may change then. */
  readonly lacksInputDelay: boolean;
  readonly cellNetlist: CellNetlist;
  readonly inputs: readonly Wire[];
  readonly outputs: readonly Wire[];
  /** By input that is a two-way pin: the same pin as an output. */
  readonly twoWay: ReadonlyMap<number, number>;
  /** The scanned ones. */
  readonly flipFlops: readonly string[];
  /** The off-state of each clock that may pulse in a capture, and of each set or reset. */
  readonly clocks: ReadonlyMap<number, number>;
  readonly resets: ReadonlyMap<number, number>;
  /** Whether each pattern says which clocks pulse. Otherwise the only one always does. */
  readonly choosesClocks: boolean;
  readonly shiftClocks: ReadonlyMap<number, ShiftPulse>;
  /** For LSSD: the level at which each is open. It closes around every pulse of another clock. */
  readonly slaveClocks: ReadonlyMap<number, number>;
  /** Whether some flip-flop captures as a pulse ends. */
  readonly hasTrailingEdge: boolean;
  /** By flip-flop: the input that clocks it in a shift. */
  readonly clockOf: readonly number[];
  /** The inputs that the test mode holds in a capture, and those that anything holds in a shift. */
  readonly testMode: ReadonlyMap<number, number>;
  readonly heldInShifts: ReadonlyMap<number, number>;
  /** By input: its value while the chains shift, which is `z` for a two-way pin. */
  readonly shifting: string;
  /** The steps before the first shift or cycle, each with such a value for every input. */
  readonly setup: readonly string[];
  /** The pins that a load and an unload go by. */
  readonly scanIns: readonly number[];
  readonly scanOuts: readonly number[];
  /** How many shifts load every chain. */
  readonly length: number;
}

const NO_SCAN: Scan = { enables: new Map(), chains: [], outside: [], holding: [] };

/** @throws InputError unless a tester can apply such patterns to the design. */
export function testerOf(assembly: Assembly, protocol: Protocol = {}): Tester {
  const { design, mode } = assembly;
  const { netlist, access } = design;
  const { launch, scanned, inputDelay, atSpeed = AT_SPEED.initial } = protocol;
  const names = design.flipFlops.map((net) => netlist.nameOf(net));
  const wanted = new Set(scanned ?? names);
  const reached = [...names.keys()].filter((at) => wanted.has(names[at]));
  const scan = reached.length > 0 ? chainsThrough(assembly.scan(), new Set(reached)) : NO_SCAN;
  const problem =
    protocolProblem(protocol, names) ?? accessProblem(assembly, protocol, scan, names);
  if (problem) throw new InputError(problem, netlist.place());

  const cellNetlist = withSeparatePorts(assembly.cellNetlist());
  const isTwoWay = (wire: Wire): boolean => assembly.protocol?.ports.twoWay.has(wire) ?? false;
  const known = assembly.protocol?.setup.structure;
  const connections =
    known?.cellNetlist === cellNetlist ? known.connections : connectionsOf(cellNetlist);
  const { inputs, outputs } = portWiresOf(cellNetlist, connections, isTwoWay);
  const byInput = (valueOf: (input: number) => number | undefined): Map<number, number> =>
    new Map(
      inputs.flatMap((_, input) => [valueOf(input) ?? []].flat().map((value) => [input, value])),
    );
  const ties = netlist.inputs.map((net) => access.ties.get(net));
  const resets = byInput((input) => access.capture?.resets.get(netlist.inputs[input]));
  const columns = new Map(reached.map((flipFlop, column) => [flipFlop, column]));
  const shifting = inputs.map((wire, input) =>
    isTwoWay(wire) ? 'z' : (scan.held?.get(input) ?? ties[input]?.value ?? resets.get(input) ?? 0),
  );
  const scanPins = scanPinsOf(scan);
  return {
    ...scanPins,
    compression: scan.compression,
    enables: scan.enables,
    chains: scan.chains.map((chain) => ({
      ...chain,
      cells: chain.cells.map((cell) => ({ ...cell, flipFlop: columns.get(cell.flipFlop) ?? 0 })),
    })),
    kind: launch ? 'delay' : reached.length < names.length ? 'sequence' : 'scan',
    launch,
    atSpeed,
    // With no cell in a clock's way, the inputs only have to wait out the hold time.
    inputDelay: inputDelay ?? atSpeed / 10,
    lacksInputDelay:
      inputDelay === undefined &&
      !!launch &&
      !!assembly.protocol &&
      hasClockTree(assembly.protocol),
    cellNetlist,
    inputs,
    outputs,
    twoWay: byInput((input) =>
      isTwoWay(inputs[input]) ? outputs.indexOf(inputs[input]) : undefined,
    ),
    flipFlops: reached.map((at) => names[at]),
    clocks: byInput((input) => (ties[input]?.cause === 'clock' ? ties[input].value : undefined)),
    resets,
    choosesClocks: Boolean(access.capture?.pulses.size),
    shiftClocks: scan.clocks ?? new Map(),
    slaveClocks: byInput((input) =>
      ties[input]?.cause === 'slave clock' ? ties[input].value : undefined,
    ),
    hasTrailingEdge: [...(mode?.scanned.values() ?? [])].some(
      (path) => path && isOnTrailingEdge(path, mode?.ties.get(path.input)?.value),
    ),
    clockOf: reached.map((at) => scan.clockOf?.[at] as number),
    testMode: byInput((input) =>
      ties[input]?.cause === 'test mode' ? ties[input].value : undefined,
    ),
    heldInShifts: byInput((input) =>
      ties[input]?.cause.endsWith('clock') ||
      scan.clocks?.has(input) ||
      scanPins.scanIns.includes(input)
        ? undefined
        : (scan.held?.get(input) ?? ties[input]?.value ?? resets.get(input)),
    ),
    shifting: shifting.join(''),
    setup: setupSteps(assembly, inputs, shifting),
    length: shiftsOf(scan),
  };
}

/** Until the set-up gives an input a value, a clock is off and any other is as in a shift. */
function setupSteps(
  { protocol }: Assembly,
  inputs: readonly Wire[],
  shifting: readonly unknown[],
): string[] {
  if (!protocol) return [];
  const { sequence, structure } = protocol.setup;
  const levels = new Map(structure.offStates);
  return sequence.map((changes) => {
    for (const [input, value] of changes) levels.set(input, value);
    return inputs.map((wire, input) => levels.get(wire) ?? shifting[input]).join('');
  });
}

/** Says why a tester cannot load, clock or keep the flip-flops as the protocol needs, if so. */
function accessProblem(
  assembly: Assembly,
  { launch, scanned }: Protocol,
  scan: Scan,
  names: readonly string[],
): string | undefined {
  const { design, mode } = assembly;
  if (scan.outside.length > 0) {
    const count = plural(scan.outside.length, 'flip-flop');
    const listed = quoteSome(scan.outside.map((at) => names[at]));
    return `a tester cannot reach the ${count} in no scan chain${scanned ? ' of only scanned ones' : ''} (${listed}). ${chainRemedy(assembly)}`;
  }
  if (launch && mode?.lssd)
    return 'faultproof has no at-speed timing for the clocks of LSSD. Use a .test file for delay tests.';
  if (launch === 'los' && names.length > 0 && scan.enables.size === 0)
    return 'a launch on shift needs a scan enable that is free to shift. Launch on capture.';
  const isClockless = [...(mode?.scanned.keys() ?? [])].some(
    ({ cell: { storage } }) => storage?.kind === 'flip-flop' && !storage.clock,
  );
  if (isClockless || (!mode && names.length > 0))
    return "these flip-flops have no clock for a tester to pulse. 'faultproof convert -o FILE.v' adds one.";
  const { inputs } = design.netlist;
  const shiftOnly = [...(scan.clocks?.keys() ?? [])].find(
    (clock) => design.access.ties.get(inputs[clock])?.cause !== 'clock',
  );
  if (launch === 'los' && shiftOnly !== undefined)
    return `the chains shift with ${quote(design.netlist.names[inputs[shiftOnly]])}, which does not capture, so a shift cannot launch at speed. Launch on capture.`;

  const kept = new Set([
    ...scan.holding,
    ...scan.chains.flatMap(({ cells }) => cells.map((one) => one.flipFlop)),
  ]);
  const disturbed = names.filter((_, at) => {
    const clock = scan.clockOf?.[at];
    return (
      scan.chains.length > 0 && !kept.has(at) && (clock === undefined || scan.clocks?.has(clock))
    );
  });
  if (disturbed.length === 0) return undefined;
  return `shifting would change ${plural(disturbed.length, 'unscanned flip-flop')} (${quoteSome(disturbed)}). Give them a clock of their own, or make them hold while the chains shift.`;
}

function chainRemedy({ protocol }: Assembly): string {
  const usual = "Add chains with 'faultproof dft scan', or set their test mode with --constrain.";
  if (!protocol) return usual;
  const { structure, constraints, capture, shift } = protocol.setup;
  const [barred] = barredChains(protocol.setup);
  if (barred) return barred.replace('the', 'The');
  if (shift.racing.length > 0)
    return 'A chain passes between clocks or edges in an order that no timing makes safe. Add lock-up latches, or put the cells on the trailing edge first.';
  const free = structure.copiesUnder(
    new Map([...capture.held].filter(([input]) => !constraints.has(input))),
  );
  const held = structure.flipFlops
    .map(({ clock }) => rootOf(free[clock ?? 0]))
    .find((root) => constraints.has(root));
  if (held === undefined) return usual;
  return `--constrain holds the clock ${quote(structure.cellNetlist.names[held])}, and a chain cannot shift without its clocks. Leave it free.`;
}
