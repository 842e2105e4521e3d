import type { Scan } from '../circuit/scan-chains.js';
import { InputError } from '../support/errors.js';
import { plural, quoteSome } from '../support/wording.js';
import type { Assembly } from '../wiring/assemble.js';
import { withSeparatePorts } from '../wiring/editor.js';
import { portWiresOf } from '../wiring/lower.js';
import type { Wire } from '../wiring/module.js';
import { connectionsOf, type Wiring } from '../wiring/wiring.js';
import type { Test } from './patterns.js';

/** A design as a tester sees it. Inputs, outputs and flip-flops are counted as the columns are. */
export interface Tester extends Scan {
  readonly wiring: Wiring;
  readonly inputs: readonly Wire[];
  readonly outputs: readonly Wire[];
  readonly flipFlops: readonly string[];
  /** The level at which each clock rests. */
  readonly clocks: ReadonlyMap<number, number>;
  /** By flip-flop. */
  readonly clockOf: readonly number[];
  /** By input: its value while the chains shift. */
  readonly shifting: string;
  /** How many shifts load every chain. */
  readonly length: number;
}

/** @throws InputError unless a tester can reach every flip-flop. */
export function testerOf(assembly: Assembly): Tester {
  const { design, mode } = assembly;
  const { netlist } = design;
  const scan = assembly.scan();
  const flipFlops = design.flipFlops.map((net) => netlist.names[net]);
  const paths = [...(mode?.scanned.values() ?? [])];
  if (scan.outside.length > 0) {
    const outside = `${plural(scan.outside.length, 'flip-flop')} in no scan chain (${quoteSome(scan.outside.map((at) => flipFlops[at]))})`;
    throw new InputError(
      `a tester cannot reach the ${outside}. Add chains with 'faultproof dft scan', or set their test mode with --constrain.`,
      netlist.place(),
    );
  }
  if (paths.length < flipFlops.length || paths.includes(undefined)) {
    throw new InputError(
      "these flip-flops have no clock for a tester to pulse. 'faultproof convert -o FILE.v' adds one.",
      netlist.place(),
    );
  }
  const wiring = withSeparatePorts(assembly.wiring());
  const { inputs, outputs } = portWiresOf(wiring, connectionsOf(wiring));
  const ties = netlist.inputs.map((net) => netlist.ties.get(net));
  return {
    ...scan,
    wiring,
    inputs,
    outputs,
    flipFlops,
    clocks: new Map(
      ties.flatMap((tie, input) => (tie?.cause === 'clock' ? [[input, tie.value] as const] : [])),
    ),
    clockOf: paths.map((path) => inputs.indexOf(path?.input as Wire)),
    shifting: ties.map((tie, input) => scan.enables.get(input) ?? tie?.value ?? 0).join(''),
    length: Math.max(0, ...scan.chains.map(({ cells }) => cells.length)),
  };
}

export const flipIf = (inverted: boolean, bit: string): string =>
  inverted && bit !== 'x' ? String(1 - Number(bit)) : bit;

/** One pattern as it passes the pins. Each chain's bits are in the order in which they shift. */
export interface Serial {
  readonly load: readonly string[];
  readonly inputs: string;
  readonly outputs: string;
  readonly unload: readonly string[];
}

export function serialise(
  { inputs, outputs, chains }: Tester,
  { stimulus, response }: Test,
): Serial {
  const along = (bits: string, isLeaving: boolean): string[] =>
    chains.map((chain) =>
      chain.cells
        .map(({ flipFlop, inverted }) =>
          flipIf(inverted !== (isLeaving && chain.inverted), bits[flipFlop]),
        )
        .reverse()
        .join(''),
    );
  return {
    load: along(stimulus.slice(inputs.length), false),
    inputs: stimulus.slice(0, inputs.length),
    outputs: response.slice(0, outputs.length),
    unload: along(response.slice(outputs.length), true),
  };
}

/** Shifts of 0011 over and over, which make every cell both change and keep each value. */
export function chainTests({ chains }: Tester): Pick<Serial, 'load' | 'unload'>[] {
  if (chains.length === 0) return [];
  // Twice, so that a chain of one or two cells sees both values as well.
  return ['0011', '1100'].map((bits) => {
    const load = chains.map(({ cells }) => ''.padEnd(cells.length, bits));
    return {
      load,
      unload: load.map((loaded, at) =>
        Array.from(loaded, (bit) => flipIf(chains[at].inverted, bit)).join(''),
      ),
    };
  });
}
