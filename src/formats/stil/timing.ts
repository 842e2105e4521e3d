import type { Tester } from '../../protocol/tester/tester.js';

export const TABLES = {
  shift: '_default_WFT_',
  cycle: '_multiclock_capture_WFT_',
  launch: '_allclock_launch_WFT_',
  capture: '_allclock_capture_WFT_',
};

/** Times are in nanoseconds. */
export interface WaveformTable {
  readonly name: string;
  readonly period: number;
  readonly strobe: number;
  /** By clock: its off-state, and when its pulse has it off, on, and off again. */
  readonly pulses: ReadonlyMap<
    number,
    { readonly rest: number; readonly edges: readonly number[] }
  >;
}

const [PERIOD, STROBE, FIRST_EDGE, STEP] = [100, 40, 50, 25];
/** The masters close before a tester lets go of the two-way pins, and the slaves open after that. */
const [SLAVE_CLOSED, MASTER_OPEN, LSSD_PERIOD] = [[45, 100], [60, 85], 125];

export function waveformTables(tester: Tester): WaveformTable[] {
  const { kind, atSpeed, inputDelay, clocks, shiftClocks, slaveClocks, hasTrailingEdge } = tester;
  // Every table has every clock's pulse, since a signal keeps its character when the table changes.
  const rests = new Map([
    ...clocks,
    ...[...shiftClocks].map(([input, { rest }]) => [input, rest] as const),
  ]);
  const table = (name: string, edges: number[], strobe = STROBE): WaveformTable => ({
    name,
    period: PERIOD,
    strobe,
    pulses: new Map([...rests].map(([input, rest]) => [input, { rest, edges }])),
  });
  if (slaveClocks.size > 0) {
    const plain = new Map(
      [...rests].map(([input, rest]) => [input, { rest, edges: [0, ...MASTER_OPEN] }]),
    );
    for (const [input, rest] of slaveClocks)
      plain.set(input, { rest, edges: [0, ...SLAVE_CLOSED] });
    return [TABLES.shift, TABLES.cycle].map((name) => ({
      name,
      period: LSSD_PERIOD,
      strobe: STROBE,
      pulses: plain,
    }));
  }
  const shifts = [...shiftClocks].map(([input, { rest, steps }]) => {
    return [input, { rest, edges: [0, ...steps.map((step) => FIRST_EDGE + STEP * step)] }] as const;
  });
  const period = Math.max(PERIOD, ...shifts.map(([, { edges }]) => edges[2] + STEP));
  const slow = table(TABLES.cycle, [0, FIRST_EDGE, FIRST_EDGE + STEP]);
  const shift = {
    ...slow,
    name: TABLES.shift,
    period,
    pulses: new Map([...slow.pulses, ...shifts]),
  };
  if (kind !== 'delay') return [shift, slow];
  // The launching pulse straddles the two cycles, so that the inputs change just after its edge.
  const capture = atSpeed - inputDelay;
  const width = hasTrailingEdge ? atSpeed / 2 : STEP;
  const strobe = clocks.size > 0 ? capture - atSpeed / 100 : atSpeed;
  return [
    shift,
    table(TABLES.launch, [0, PERIOD - inputDelay]),
    table(TABLES.capture, [atSpeed / 2 - inputDelay, capture, capture + width], strobe),
  ];
}
