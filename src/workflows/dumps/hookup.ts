// Ties the pins of the chip to the signals of one dump.
import { VcdReader } from '../../formats/vcd/reader.js';
import { formatTime, parseTime } from '../../formats/vcd/times.js';
import { conditionTest, type Observation, signalsIn } from './observation.js';
import type { Rig, RigPin } from './rig.js';
import { bitOfPin, findScope } from './scope.js';
import type { DumpSource } from './source.js';

export const NOT_DUMPED = -1;

/** @internal How dumps are to be played. */
export interface Viewing {
  readonly rig: Rig;
  readonly observations: readonly Observation[];
  readonly scope?: string;
  readonly observeFrom?: string | number;
  /** Whether outputs count only after the first clock edge. */
  readonly awaitsEdge?: boolean;
}

/** @internal A dump that has been read up to its first change. */
export interface Hookup {
  readonly rig: Rig;
  readonly file: string;
  readonly reader: VcdReader;
  readonly scope: string;
  readonly timescale: string | undefined;
  /** By input and by output: its slot among the reader's values, or `NOT_DUMPED`. */
  readonly inputSlots: readonly number[];
  readonly outputSlots: readonly number[];
  /** Whether the dump has no output at all, so that simulation alone gives the responses. */
  readonly isStimulus: boolean;
  readonly observed: readonly {
    readonly outputs: readonly number[];
    readonly holds: (values: Uint8Array) => boolean;
  }[];
  /** The unobserved inputs of the black boxes that the dump answers for. */
  readonly guards: readonly number[];
  readonly from: number;
  /** Whether its simulator applies a reset that is on from the start only at the first clock edge. */
  readonly resetsLate: boolean;
  readonly awaitsEdge?: boolean;
  timeOf(ticks: number): string;
}

/** @internal Close the reader when done. */
export async function hookUp(source: DumpSource, viewing: Viewing): Promise<Hookup> {
  const { rig, observations } = viewing;
  const { file } = source;
  const reader = new VcdReader(source.open(), file);
  try {
    const pinNames = [...rig.inputs, ...rig.outputs].flatMap(({ names }) => names);
    const header = await reader.readHeader([...pinNames, ...signalsIn(observations)]);
    const scope = findScope(rig, header, file, viewing.scope);
    const signals = { header, scope, file, watch: reader.watch.bind(reader) };
    const slotOf = (pin: RigPin): number => {
      const bit = bitOfPin(header, scope, pin);
      return bit ? reader.watch(bit) : NOT_DUMPED;
    };
    const [inputSlots, outputSlots] = [rig.inputs.map(slotOf), rig.outputs.map(slotOf)];
    const isStimulus = outputSlots.every((slot) => slot === NOT_DUMPED);
    const isObserved = new Set(observations.flatMap(({ outputs }) => outputs));
    const answering = new Set(
      rig.inputs.flatMap(({ box }, at) => (inputSlots[at] === NOT_DUMPED ? [] : (box ?? []))),
    );
    const canBeSeen = (output: number): boolean =>
      rig.player.sinks[output] >= 0 &&
      (isStimulus || outputSlots[output] !== NOT_DUMPED || rig.outputs[output].box !== undefined);
    const { timescale } = header;
    return {
      ...{ rig, file, reader, scope, timescale, inputSlots, outputSlots, isStimulus },
      observed: observations.map((observation) => ({
        outputs: observation.outputs.filter(canBeSeen),
        holds: conditionTest(rig, observation, signals),
      })),
      guards: rig.outputs.flatMap(({ box }, output) =>
        box !== undefined && answering.has(box) && !isObserved.has(output) ? output : [],
      ),
      from: parseTime(viewing.observeFrom ?? 0, timescale),
      resetsLate: /Verilat/.test(header.version),
      awaitsEdge: viewing.awaitsEdge,
      timeOf: (ticks) => formatTime(Math.floor(ticks), timescale),
    };
  } catch (error) {
    await reader.close();
    throw error;
  }
}
