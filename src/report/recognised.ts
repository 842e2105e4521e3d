import { countGates } from '../analysis/statistics.js';
import { longestOf } from '../circuit/compression.js';
import { pinsTowards } from '../design/cell.js';
import type { Gating } from '../protocol/recognise/test-mode.js';
import { groupBy } from '../support/arrays.js';
import { plural, printable, quoteSome } from '../support/wording.js';
import type { Assembly } from '../protocol/assemble.js';
import { listed, type RuleViolation, sentencesOf } from '../protocol/checks/violation.js';
import { isRuleViolation } from '../protocol/checks/unknowns.js';

/** What was made of a netlist, by name. Lists are empty for a plain one. */
export interface Recognised {
  /** `rest` is the clock's off-state. */
  readonly clocks: { input: string; rest: number; flipFlops: number }[];
  readonly clockGates: string[];
  /** The pairs of clocks that exchange data, and so never pulse together in a capture. */
  readonly clocksApart: [string, string][];
  /** A reset is listed with its off-state, which only a pattern that tests it leaves. */
  readonly held: { input: string; value: number; cause: string }[];
  readonly masked: string[];
  /** The names of what makes X, by kind. */
  readonly unknowns: Readonly<Record<string, readonly string[]>>;
  readonly violations: readonly RuleViolation[];
  readonly scanEnables: Record<string, number>;
  readonly scanChains: { input: string; output: string; inverted: boolean; cells: string[] }[];
  /** Then each chain is listed with just one of the scan inputs and outputs that it meets. */
  readonly scanCompression?: { inputs: string[]; outputs: string[] };
  /** For chains that bypass a compression: the input and level that select that, and what it has. */
  readonly compressedMode?: { input: string; value: number; chains: number; length: number };
}

export function countCells({ design, mode, cellNetlist }: Assembly): Record<string, number> {
  if (!mode) return countGates(design.netlist);
  const counts = new Map<string, number>();
  for (const { cell } of cellNetlist().instances)
    counts.set(cell.name, (counts.get(cell.name) ?? 0) + 1);
  return Object.fromEntries([...counts].sort(([a], [b]) => (a < b ? -1 : 1)));
}

export function recognise(assembly: Assembly): Recognised {
  const { netlist, access, flipFlops } = assembly.design;
  const { inputs, outputs } = netlist;
  const paths = [...(assembly.mode?.scanned.values() ?? [])].filter((path) => path !== undefined);
  const pathsByClock = groupBy(paths, (path) => assembly.cellNetlist().names[path.input]);
  const ties = [...access.ties].map(([net, { value, cause }]) => ({
    input: netlist.nameOf(net),
    value,
    cause,
  }));
  const resets = [...(access.capture?.resets ?? [])].map(([net, value]) => ({
    input: netlist.nameOf(net),
    value,
    cause: 'reset',
  }));
  const columns = [...outputs.map(({ net }) => net), ...flipFlops];
  const { enables, chains, outside, compression } = assembly.scan();
  const other = assembly.compressedMode?.();
  // A built-in gate may have no name, and then goes by the net that it drives.
  const nameOfGate = ({ instance: { name, cell, wires } }: Gating): string =>
    name || assembly.cellNetlist().names[wires[pinsTowards(cell, 'output')[0]]];
  // A few flip-flops in a row are common in any logic, and are no scan.
  const hasScan = outside.length < flipFlops.length / 2;
  return {
    clocks: ties
      .filter(({ cause }) => cause === 'clock')
      .map(({ input, value }) => ({
        input,
        rest: value,
        flipFlops: pathsByClock.get(input)?.length ?? 0,
      })),
    clockGates: [...new Set(paths.flatMap(({ gates }) => gates.map(nameOfGate)))],
    clocksApart: (assembly.protocol?.rules?.conflicts ?? []).map(
      ([a, b]) => [a, b].map((clock) => assembly.cellNetlist().names[clock]) as [string, string],
    ),
    held: [...ties.filter(({ cause }) => cause !== 'clock'), ...resets],
    masked: [...access.masked].map((column) => netlist.nameOf(columns[column])),
    unknowns: assembly.unknowns,
    violations: assembly.violations,
    scanEnables: Object.fromEntries(
      hasScan ? [...enables].map(([input, value]) => [netlist.nameOf(inputs[input]), value]) : [],
    ),
    scanChains: (hasScan ? chains : []).map(({ input, output, inverted, cells }) => ({
      input: netlist.nameOf(inputs[input]),
      output: netlist.nameOf(outputs[output].net),
      inverted,
      cells: cells.map(({ flipFlop }) => netlist.nameOf(flipFlops[flipFlop])),
    })),
    ...(other && {
      compressedMode: {
        input: assembly.cellNetlist().names[other.wire],
        value: other.offLevel,
        chains: other.assembly.scan().chains.length,
        length: longestOf(other.assembly.scan().chains),
      },
    }),
    ...(compression && {
      scanCompression: {
        inputs: compression.inputs.map((input) => netlist.nameOf(inputs[input])),
        outputs: compression.outputs.map(({ output }) => netlist.nameOf(outputs[output].net)),
      },
    }),
  };
}

const describeMode = ({
  input,
  value,
  chains,
  length,
}: NonNullable<Recognised['compressedMode']>): string =>
  `${input}=${value} gives ${plural(chains, 'internal chain')} of up to ${plural(length, 'flip-flop')}`;

function compressionLines(
  { inputs, outputs }: NonNullable<Recognised['scanCompression']>,
  { scanChains }: Recognised,
): string[] {
  const longest = Math.max(...scanChains.map(({ cells }) => cells.length));
  return [
    `${inputs.join(' ')} -> decompressor`,
    `${plural(scanChains.length, 'chain')} of up to ${plural(longest, 'flip-flop')}`,
    `compactor -> ${outputs.join(' ')}`,
  ];
}

export function recognisedLines(found: Recognised): string[] {
  const section = (title: string, lines: string[]): string[] =>
    lines.length > 0 ? [title, ...lines.map((line) => `  ${printable(line)}`)] : [];
  const isReset = ({ cause }: { cause: string }): boolean => cause === 'reset';
  const enables = Object.entries(found.scanEnables).map(([input, value]) => `${input}=${value}`);
  return [
    ...section('Clocks', [
      ...found.clocks.map(
        ({ input, rest, flipFlops }) =>
          `${input} is off at ${rest}, and clocks ${plural(flipFlops, 'flip-flop')}`,
      ),
      ...found.clocksApart.map(([a, b]) => `${a} and ${b} exchange data, so they capture apart`),
    ]),
    ...section('Clock gates', found.clockGates.length > 0 ? [quoteSome(found.clockGates)] : []),
    ...section(
      'Sets and resets',
      found.held.filter(isReset).map(({ input, value }) => `${input} is off at ${value}`),
    ),
    ...section(
      'Held inputs',
      found.held
        .filter((one) => !isReset(one))
        .map(({ input, value, cause }) => `${input}=${value}, as a ${cause}`),
    ),
    ...section('Masked', found.masked.length > 0 ? [quoteSome(found.masked)] : []),
    ...section(
      'Sources of X',
      Object.entries(found.unknowns).flatMap(([kind, names]) =>
        isRuleViolation(kind) ? [] : listed(kind, names),
      ),
    ),
    ...section(
      `Scan chains${enables.length > 0 ? `, which shift with ${printable(enables.join(' '))}` : ''}`,
      found.scanCompression
        ? compressionLines(found.scanCompression, found)
        : found.scanChains.map(
            ({ input, output, inverted, cells }) =>
              `${input} -> ${plural(cells.length, 'flip-flop')} -> ${output}${inverted ? ', inverted' : ''}`,
          ),
    ),
    ...section('Compression', found.compressedMode ? [describeMode(found.compressedMode)] : []),
    ...section(
      'Scan rule violations',
      found.violations.flatMap((one) =>
        sentencesOf(one).map((sentence, at) => (at > 0 ? `  ${sentence}` : sentence)),
      ),
    ),
  ];
}
