import type { Design } from '../../circuit/compile.js';
import { decodeText } from '../../formats/decode.js';
import { isSdf } from '../../formats/sdf.js';
import { FaultSimulator } from '../../simulation/fault-simulator.js';
import { inBlocks } from '../../simulation/grade.js';
import { hasLane, LANES } from '../../simulation/lanes.js';
import { indices } from '../../support/arrays.js';
import { InputError } from '../../support/errors.js';
import type { CellArcs } from '../../timing/cell-arcs.js';
import { Constants } from '../../timing/constants.js';
import { type Delays, unitDelays } from '../../timing/delays.js';
import { sinksAt, spreader } from '../../timing/pairs.js';
import { StaticTiming } from '../../timing/static-timing.js';
import { Thresholds } from '../../timing/thresholds.js';
import type { LoweredFaults, PairTimer, TimingSettings } from '../model.js';
import { annotate } from './annotation.js';
import { parseDelays } from './delay-file.js';

/** @throws InputError */
export function createTimer(
  design: Design,
  faults: Int32Array,
  { graph, frames, targets, layout }: LoweredFaults,
  settings: TimingSettings,
): PairTimer {
  const { observeAt, deadline } = settings;
  const constants = new Constants(design.graph, { graph, frames });
  const { delays, arcs } = delaysOf(design, constants, settings);
  const timing = new StaticTiming(
    { ...design.graph, ...sinksAt(design, layout.columns) },
    delays,
    arcs,
    constants,
  );
  if (observeAt < timing.longest) {
    throw new InputError(
      `the longest path takes ${timing.longest}, so a good chip may not have settled at ${observeAt}. Observe no earlier than that.`,
    );
  }
  const observationTime = observeAt === Infinity ? timing.longest : observeAt;
  const spread = spreader(design);
  const simulator = new FaultSimulator(graph, targets, true);

  function observedBut(masked: readonly number[] = []): Uint8Array | undefined {
    if (masked.length === 0) return undefined;
    const hidden = new Set(masked);
    const columns = layout.columns.filter((_, sink) => !hidden.has(sink));
    return sinksAt(design, columns).observed;
  }

  return {
    start: (goals) => new Thresholds(timing, faults, observationTime, goals),
    async time(thresholds, stimuli, { unobserved = [], onPair } = {}) {
      for (const [nth, block] of [...inBlocks(stimuli)].entries()) {
        // Bit-parallel simulation tells, for far less, which pairs are worth timing for a fault.
        simulator.load(block);
        const all = indices(faults.length);
        const hits = simulator.detect(all.filter((index) => thresholds.isOpen(index)));
        const hitOf = all.fill(-1);
        hits.targets.forEach((index, hit) => (hitOf[index] = hit));
        for (const [lane, { first = '', stimulus }] of layout.write(block).entries()) {
          if (deadline.passed) return thresholds;
          const observed = observedBut(unobserved[nth * LANES + lane]);
          thresholds.add(
            { first: spread(first), second: spread(stimulus), observed },
            (index) => hitOf[index] >= 0 && hasLane(hits.lanes, hitOf[index], lane),
          );
          onPair?.();
          await deadline.pause();
        }
      }
      return thresholds;
    },
  };
}

function delaysOf(
  design: Design,
  constants: Constants,
  { delays, corner, onWarning }: TimingSettings,
): { delays: Delays; arcs?: CellArcs } {
  if (delays === undefined) return { delays: unitDelays(design) };
  const { source, file } =
    typeof delays === 'string' ? { source: delays, file: undefined } : delays;
  if (typeof source !== 'string' && !(source instanceof Uint8Array))
    throw new InputError('delays takes the text of a delay file, or { source, file }.');
  const text = typeof source === 'string' ? source : decodeText(source, file);
  if (!isSdf(text)) return { delays: parseDelays(design, text, file, onWarning) };
  const annotation = annotate(design, constants, text, corner, file);
  for (const warning of annotation.warnings) onWarning?.(warning);
  return annotation;
}
