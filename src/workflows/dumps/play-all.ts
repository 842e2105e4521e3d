import { gateOfLine } from '../../../encodings/graph.js';
import { injectedLine, type Injection } from '../../../encodings/target.js';
import type { Problem } from '../../atpg/flow/problem.js';
import type { Work } from '../../atpg/flow/run.js';
import { clockPathsOf } from '../../machine/chip.js';
import { FaultNames } from '../../models/faults/stuck-at.js';
import type { Assembly } from '../../protocol/assemble.js';
import type { Breach } from '../../protocol/mission/watch.js';
import { readState } from '../../protocol/pattern/scan-plan.js';
import { Effect } from '../../simulation/cycles/stretch-grader.js';
import { UNDETECTED } from '../../simulation/grade.js';
import { parseObservations } from './observation.js';
import { type PlayedDump, playDump, type Playing } from './play.js';
import { type Rig, rigOf } from './rig.js';
import type { DumpSource } from './source.js';
import { watched } from './watch.js';

/** How a dump is played and observed. */
export interface DumpOptions {
  /** The design's instance in the dumps, such as `tb.dut`. By default it is found by its ports. */
  readonly scope?: string;
  /**
   * The outputs that count, each perhaps with a condition on the dump's signals, such as
   * `data[7:0] while valid and not busy`. They may be inputs of black boxes. By default, all outputs.
   */
  readonly observe?: readonly string[];
  /** Outputs count only from this time on: `200ns`, say, or a number of the dump's steps. */
  readonly observeFrom?: string | number;
  /** For flip-flops with no clock pin, as in .bench: their clock in the dumps, if not `clock` or `clk`. */
  readonly clock?: string;
  /** What the flip-flops hold at first: `0`, `1` or `x` for each, or one of those for all. Default `x`. */
  readonly resetState?: string;
}

/** @internal Arrays go by a fault's place in the list. */
export interface PlayedDumps {
  readonly rig: Rig;
  /** Each fault as one of the rig's chip. */
  readonly injections: readonly Injection[];
  /** The first dump that detects the fault, or `UNDETECTED`, and the time in it. */
  readonly firstDump: Int32Array;
  readonly times: Float64Array;
  /** `Effect` bits, of all the dumps together. */
  readonly effects: Uint8Array;
  readonly breaches: readonly Breach[];
  /** Each dump plays the faults that are left, at those `places`. Its own arrays go by that list. */
  readonly runs: readonly (PlayedDump & { readonly places: readonly number[] })[];
}

/** @internal Plays each dump from power-up. The problem has single stuck-at or transition faults. */
export async function playDumps(
  assembly: Assembly,
  sources: readonly DumpSource[],
  { model, list }: Problem,
  options: DumpOptions & Pick<Playing, 'tap'>,
  work: Work,
): Promise<PlayedDumps> {
  const rig = rigOf(assembly, options.clock);
  const { chip } = rig.player;
  const isDelay = work.settings.model === 'transition';
  const playing = {
    ...{ rig, isDelay, scope: options.scope, observeFrom: options.observeFrom },
    observations: parseObservations(rig, options.observe),
    resetState: readState(options.resetState ?? 'x', chip.design.flipFlops.length),
  };
  const [listed, onChip] = [new FaultNames(model.design), new FaultNames(chip.design)];
  const injections = Array.from(list.faults, (fault) => onChip.parse(listed.nameOf(fault)));
  const { length } = injections;
  const firstDump = new Int32Array(length).fill(UNDETECTED);
  const [times, effects] = [new Float64Array(length), new Uint8Array(length)];
  // A slow clock is no fault of one cycle, and so is left undetected.
  const clockPaths = isDelay ? clockPathsOf(chip) : new Set();
  let places = [...injections.keys()].filter(
    (at) => !clockPaths.has(gateOfLine(chip.graph, injectedLine(injections[at]))),
  );
  if (isDelay) effects.fill(Effect.Excited);
  for (const at of places) effects[at] = 0;
  const runs: PlayedDumps['runs'][number][] = [];
  const { mission } = assembly.restrictions;
  const breaches: Breach[] = [];
  let [strobes, detected] = [0, 0];
  for (const source of sources) {
    const onProgress = (done: number, count: number): void =>
      work.onProgress?.({
        faults: length,
        untestable: 0,
        patterns: strobes + done,
        detected: detected + count,
      });
    const faults = places.map((at) => injections[at]);
    const broken: Breach[] = [];
    const tap: Playing['tap'] = (dump, hookup) => {
      const tapped = options.tap?.(dump, hookup) ?? dump;
      if (!mission?.monitors.length) return tapped;
      return watched(tapped, hookup, mission, playing.resetState, broken);
    };
    const run = await playDump(source, faults, { ...playing, tap, onProgress }, work);
    breaches.push(...broken.map((breach) => ({ ...breach, file: run.file })));
    places.forEach((at, nth) => {
      effects[at] |= run.effects[nth];
      if (run.detectedAt[nth] === UNDETECTED) return;
      [firstDump[at], times[at]] = [runs.length, run.detectedAt[nth]];
      detected++;
    });
    runs.push({ ...run, places });
    strobes += run.strobes;
    places = places.filter((at) => firstDump[at] === UNDETECTED);
  }
  return { rig, injections, firstDump, times, effects, runs, breaches };
}
