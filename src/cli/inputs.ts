import { type Circuit, forSequences, readCircuit, type Restrictions } from '../api/circuits.js';
import { type ListedFault, parseFaultList } from '../api/lists.js';
import type { TimingOptions } from '../api/options.js';
import { InputError } from '../support/errors.js';
import { readBytes } from '../support/files.node.js';
import { quote } from '../support/wording.js';
import type { Arguments } from './flags.js';
import { refuseOverwriting } from './outputs.js';
import { scanFileOf } from './scan-choice.js';
import { warn } from './terminal.js';

/** The files that the command reads, none of which an output may replace. */
export function inputsOf(args: Arguments): (string | undefined)[] {
  const { circuit, more = [], lib = [], patterns, faults, from, untestable, delays } = args;
  return [
    circuit,
    ...more,
    ...lib,
    ...(args.assume ?? []),
    patterns,
    faults,
    from,
    untestable,
    delays,
    args.protocol,
    scanFileOf(args),
  ];
}

/** `--constrain` and `--mask`. Each value may be a list, with commas. */
export function restrictionsOf(args: Arguments): Restrictions {
  const items = (lists?: readonly string[]): string[] | undefined =>
    lists?.flatMap((list) => list.split(',')).map((item) => item.trim());
  const constrain = new Map<string, string>();
  for (const item of items(args.constrain) ?? []) {
    const [, name, value] = /^(.+?)\s*=\s*(?:\d+'[bB])?([^=]+)$/.exec(item) ?? [];
    if (name === undefined)
      throw new InputError(
        `--constrain takes an input and a value, such as reset=0, not ${quote(item)}.`,
      );
    if ((constrain.get(name) ?? value) !== value)
      throw new InputError(`--constrain gives ${quote(name)} two values. Keep one.`);
    constrain.set(name, value);
  }
  return { constrain: args.constrain && Object.fromEntries(constrain), mask: items(args.mask) };
}

/** `--reset`. A guess at the level could make every fault look safe, so it must be given. */
export function resetsOf({ reset }: Arguments): Record<string, 0 | 1> | undefined {
  const levels = reset?.map((item) => {
    const [, name, level] = /^(.+?)\s*=\s*(?:1'[bB])?([01])$/.exec(item.trim()) ?? [];
    if (name !== undefined) return [name, level === '1' ? 1 : 0] as const;
    throw new InputError(
      `--reset takes an input and the level at which it resets, such as rst=1 or rst_n=0, not ${quote(item)}.`,
    );
  });
  return levels && Object.fromEntries(levels);
}

/**
 * The arguments with the reset and the monitors that a manifest or a shard records, where none is
 * given. A monitor's file is read as it is now, and the stored digest tells whether it has changed.
 */
export function withStoredMission(
  args: Arguments,
  { assume, reset }: { assume?: readonly string[]; reset?: Readonly<Record<string, number>> },
): Arguments {
  const resets = reset && Object.entries(reset).map(([name, on]) => `${name}=${on}`);
  return { ...args, assume: args.assume ?? assume, reset: args.reset ?? resets };
}

/** `--alarm`, of which each value may be a list with commas. */
export const alarmsOf = ({ alarm }: Arguments): string[] | undefined =>
  alarm?.flatMap((list) => list.split(',')).map((name) => name.trim());

/** `--define`. A macro without a text is 1, as in simulators. */
function macrosOf({ define = [] }: Arguments): Record<string, string> {
  return Object.fromEntries(
    define.map((item) => {
      const [name, ...text] = item.split('=');
      return [name.trim(), text.length > 0 ? text.join('=') : '1'];
    }),
  );
}

export async function loadCircuit(
  args: Arguments,
  restrictions = restrictionsOf(args),
  scan: unknown = args.settings.scan ?? 'full',
): Promise<Circuit> {
  const loaded = await loadQuietly(args, restrictions);
  const circuit =
    scan === 'full' ? loaded : forSequences(loaded, { scan: scan === 'none' ? scan : undefined });
  circuit.warnings.forEach(warn);
  return circuit;
}

/** For a command that tells of the circuit's flaws itself. */
export function loadQuietly(
  args: Arguments,
  restrictions = restrictionsOf(args),
): Promise<Circuit> {
  const { circuit: first, more = [], lib, top, output, outputs = [], report = [], svg } = args;
  const onInclude = (included: string): void =>
    refuseOverwriting([output, svg, ...outputs, ...report], included);
  const { mux, protocol, assume } = args;
  const mission = { assume, reset: resetsOf(args) };
  const options = {
    lib,
    top,
    define: macrosOf(args),
    mux,
    protocol,
    ...mission,
    ...restrictions,
    onInclude,
  };
  return readCircuit([first, ...more], options);
}

/** An empty list is refused, since work on no fault would pass for a success. */
export function loadFaultList(circuit: Circuit, file: string, args: Arguments): ListedFault[] {
  const rows = parseFaultList(circuit, readBytes(file), {
    ...args.settings,
    upsets: args.safetyModel === 'upset',
    file,
    onWarning: warn,
  });
  if (rows.length > 0) return rows;
  throw new InputError("there is no fault here. Write one a line, such as 'a /0'.", { file });
}

export const loadDelays = ({ delays: file }: Arguments): TimingOptions['delays'] =>
  file === undefined ? undefined : { file, source: readBytes(file) };

/** What `--faults` selects, if it is given. */
export function loadSelection(circuit: Circuit, args: Arguments): string[] | undefined {
  const file = args.faults;
  if (file === undefined) return undefined;
  return loadFaultList(circuit, file, args).flatMap(({ fault }) => fault ?? []);
}
