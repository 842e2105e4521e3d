import type { Gate } from '../../encodings/graph.js';
import { targetAt } from '../../encodings/target.js';
import type { FaultSimulator } from '../simulation/fault-simulator.js';
import { WORDS } from '../simulation/lanes.js';

type FaultErrors = Pick<
  ReturnType<FaultSimulator['errorsOf']>,
  'count' | 'gates' | 'wrong' | 'doubtful'
>;

/** What the loaded patterns show of a fault with those cases, each only where its conditions hold. */
export function errorsOfCases(simulator: FaultSimulator, cases: readonly number[]): FaultErrors {
  const bySink = new Map<Gate, { wrong: number[]; doubtful: number[] }>();
  const none = (): number[] => new Array<number>(WORDS).fill(0);
  for (const target of cases) {
    const lanes = simulator.lanesMeeting(targetAt(simulator.targets, target).conditions);
    if (lanes.every((word) => word === 0)) continue;
    const { count, gates, wrong, doubtful } = simulator.errorsOf(target);
    for (let error = 0; error < count; error++) {
      const sink = bySink.get(gates[error]) ?? { wrong: none(), doubtful: none() };
      bySink.set(gates[error], sink);
      lanes.forEach((met, word) => {
        sink.wrong[word] |= met & wrong[WORDS * error + word];
        sink.doubtful[word] |= met & doubtful[WORDS * error + word];
      });
    }
  }
  // Digests depend on the order, which must not depend on the cases.
  const sinks = [...bySink].sort(([a], [b]) => a - b);
  return {
    count: sinks.length,
    gates: Int32Array.from(sinks, ([gate]) => gate),
    wrong: Int32Array.from(sinks.flatMap(([, { wrong }]) => wrong)),
    doubtful: Int32Array.from(sinks.flatMap(([, { doubtful }]) => doubtful)),
  };
}
