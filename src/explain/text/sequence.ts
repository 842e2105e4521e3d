import type { Argument } from '../../sequential/finding.js';
import { plural, printable, wrap } from '../../support/wording.js';
import type { SequenceExplanation, SequenceSignal } from '../sequence/signals.js';

/** Of a longer test, only this many first and last cycles are drawn. */
const [HEAD, TAIL] = [15, 40];
const GAP = ' … ';
const CYCLES_PER_TICK = 10;
const SYMBOLS: Record<string, string> = { 0: '_', 1: '‾', x: '.' };
const ROLES = { input: 'Input', site: 'Fault', 'flip-flop': 'Stored', output: 'Output' };

const PROOFS: Record<Argument, string> = {
  combinational: 'In no state can its effect reach an output or a flip-flop.',
  exhaustion: 'A complete search found no sequence that shows it.',
  initialisation: 'A test would need a flip-flop to have a value that no sequence can give it.',
  invariant: 'An inductive invariant shows that no sequence of any length tells the chips apart.',
};

const paragraph = (text: string): string[] => wrap('', text.split(' '));

export function sequenceLines(explanation: SequenceExplanation): string[] {
  const { status, reason, argument, signals, patterns, resetState } = explanation;
  const fault = printable(explanation.fault);
  if (status === 'aborted')
    return [
      `${fault} is aborted: no sequence and no proof was found. It may or may not have a test.`,
    ];
  if (status === 'untestable') {
    const caveat =
      reason === 'three-valued'
        ? ' It need not be redundant: the proof counts only outputs that are known in both chips.'
        : reason === 'assumption'
          ? ' It counts only the sequences that keep to the assumptions, and outputs that are known in both chips.'
          : '';
    return [`${fault} is untestable.`, '', ...paragraph(PROOFS[argument as Argument] + caveat)];
  }
  if (signals.length === 0) {
    const text =
      'It disturbs a shift or a clock, so its effect takes no single path. Simulation of the chip over time shows that the test fails.';
    return [`${fault} is testable.`, '', ...paragraph(text)];
  }
  const { name, good, faulty } = signals[signals.length - 1];
  const start = resetState ? 'the reset state' : 'any state';
  const hasClocks = signals.some((signal) => signal.good.includes('P'));
  return [
    `${fault} is testable, in ${plural(patterns.length, 'cycle')} from ${start}.`,
    '',
    ...drawing(signals, patterns.length),
    '',
    `In the last cycle ${printable(name)} is ${good.at(-1)}, but ${faulty?.at(-1)} with the fault.`,
    `A dot is a value that does not matter.${hasClocks ? ' A clock pulses after each P.' : ''}`,
    ...(patterns.length > HEAD + TAIL ? ['Add -o FILE.vcd to see every cycle in a viewer.'] : []),
  ];
}

function drawing(signals: readonly SequenceSignal[], cycles: number): string[] {
  const spans =
    cycles > HEAD + TAIL
      ? [
          [0, HEAD],
          [cycles - TAIL, cycles],
        ]
      : [[0, cycles]];
  const draw = (values: string): string =>
    spans
      .map(([start, end]) => values.slice(start, end).replace(/[01x]/g, (bit) => SYMBOLS[bit]))
      .join(GAP);
  const rows = signals.flatMap(({ name, role, good, faulty }, at) => [
    [role === signals[at - 1]?.role ? '' : ROLES[role], printable(name), draw(good)],
    ...(faulty === undefined ? [] : [['', '  faulty', draw(faulty)]]),
  ]);
  const ruler = spans.map(([start, end]) => rulerOf(start, end)).join(' '.repeat(GAP.length));
  const width = rows.reduce((most, [, name]) => Math.max(most, name.length), 0);
  return [['Cycle', '', ruler], ...rows].map(([role, name, values]) =>
    `${role.padEnd(8)}${name.padEnd(width + 2)}${values}`.trimEnd(),
  );
}

/** Each number starts above its cycle, which counts from 1. */
function rulerOf(start: number, end: number): string {
  let ruler = '';
  for (let cycle = start; cycle < end; cycle += CYCLES_PER_TICK)
    ruler += String(cycle + 1).padEnd(Math.min(CYCLES_PER_TICK, end - cycle));
  return ruler;
}
