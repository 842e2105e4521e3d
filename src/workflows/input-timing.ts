import { decodeText } from '../formats/decode.js';
import { isSdf, parseSdf } from '../formats/sdf.js';
import { type ModelOptions, takes } from '../models/table.js';
import type { CellProtocol } from '../protocol/recognise/cell-protocol.js';
import { clockLatency, hasClockTree } from '../protocol/recognise/clock-tree.js';
import { remembered } from '../support/once.js';
import { worstPinDelays } from '../timing/pin-delays.js';
import { assemblyOf, type Circuit } from './circuit.js';
import type { TimingOptions } from './options.js';

const clockTrees = new WeakMap<CellProtocol, boolean>();

/**
 * An input that changes before a late clock edge arrives fails a good part. So on a design
 * with a clock tree, delay tests hold the inputs unless the options say when they may change.
 */
export function withInputTiming<Options extends ModelOptions & TimingOptions>(
  circuit: Circuit,
  options: Options,
): Options {
  const { model = 'stuck-at', launch = 'loc', holdInputs, inputDelay } = options;
  const { protocol } = assemblyOf(circuit);
  if (inputDelay !== undefined || !takes(model, 'launch') || !protocol) return options;
  if (!remembered(clockTrees, protocol, () => hasClockTree(protocol))) return options;
  const latency = latencyIn(options, protocol);
  if (latency) {
    const used = !takes(model, 'delays') && { delays: undefined, corner: undefined };
    return { ...options, ...used, inputDelay: latency };
  }
  return launch === 'loc' ? { ...options, holdInputs: holdInputs ?? true } : options;
}

/** Rounded up to a picosecond, and taken at the slowest corner, at which a part must pass too. */
function latencyIn({ delays }: TimingOptions, protocol: CellProtocol): number | undefined {
  const { source, file } =
    typeof delays === 'object' ? delays : { source: delays, file: undefined };
  const text = source instanceof Uint8Array ? decodeText(source, file) : source;
  if (typeof text !== 'string' || !isSdf(text)) return undefined;
  const latency = clockLatency(protocol, worstPinDelays(parseSdf(text, 'max', file)));
  return Math.ceil(1000 * latency - 1e-6) / 1000;
}
