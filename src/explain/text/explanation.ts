import type { Design } from '../../circuit/compile.js';
import type { FailedShift } from '../causes/shifting.js';
import { OMISSIONS } from '../../models/model.js';
import { type Columns, IDLE, PULSE } from '../../protocol/pattern/pattern.js';
import { grouped, printable, wrap } from '../../support/wording.js';
import type { Explanation } from '../explanation.js';
import { describeCause } from './untestable.js';

const LABEL_WIDTH = 10;

function describeTest(
  circuit: Columns,
  test: Extract<Explanation, { status: 'detected' }>,
): string[] {
  const paragraph = (label: string, words: string[]): string[] =>
    wrap(label.padEnd(LABEL_WIDTH), words);
  const { first, stimulus, response, faultyResponse, path, column } = test;
  const sources = [...circuit.inputs, ...(circuit.scanBits?.loaded ?? circuit.flipFlops)];
  const sinks = [
    ...circuit.outputs.map((name) => `output ${name}`),
    ...(circuit.scanBits?.unloaded ?? circuit.flipFlops.map((name) => `flip-flop ${name}`)),
  ];
  function describeVector(label: string, vector: string): string[] {
    const settings = sources.flatMap((name, at) =>
      vector[at] === 'x' ? [] : `${name}=${vector[at]}`,
    );
    const inputs = settings.length > 0 ? settings : ['any'];
    return [...paragraph(label, [vector]), ...paragraph('Inputs', inputs)];
  }
  const differences = sinks.flatMap((name, at) =>
    ['01', '10'].includes(response[at] + faultyResponse[at])
      ? `${name} is ${response[at]}, but ${faultyResponse[at]} with the fault`
      : [],
  );
  const steps = path.map(({ net, value }) => `${net}=${value} ->`);
  return [
    `${test.fault} is testable.`,
    '',
    ...(first === undefined ? [] : describeVector('First', first)),
    ...describeVector(first === undefined ? 'Test' : 'Second', stimulus),
    ...paragraph('Good', [response]),
    ...paragraph('Faulty', [faultyResponse]),
    ...differences.flatMap((line, index) => paragraph(index === 0 ? 'Seen at' : '', [line])),
    ...paragraph('Path', [...steps, sinks[column]]),
    '',
    "D is 1 without the fault and 0 with it; D' is the reverse. An x may be either.",
    ...(`${first ?? ''}${stimulus}`.includes(PULSE) || stimulus.includes(IDLE)
      ? [`A clock with ${PULSE} pulses, and one with ${IDLE} stays off.`]
      : []),
  ];
}

function describeShift(fault: string, { scanIn, scanOut, cell, effect }: FailedShift): string[] {
  const place = cell ?? 'the output';
  const effects = {
    'no-clock': `stops the clock of ${place}`,
    keeps: `makes ${place} keep its value`,
    constant: `gives ${place} a constant`,
    'wrong-bits': `gives ${place} wrong bits`,
  };
  const text = [
    `While the scan chain from ${scanIn} to ${scanOut} shifts, the fault ${effects[effect]}.`,
    `The chain test sends both values through every cell, so it fails at ${scanOut}.`,
    'The fault needs no pattern of its own.',
  ].join(' ');
  return [`${fault} is detected by implication.`, '', ...wrap('', text.split(' '))];
}

/** For a fault that has no path in one capture. */
function describeOverTime(
  _: Columns,
  test: Extract<Explanation, { status: 'detected' }>,
): string[] {
  const how = 'It disturbs a shift or a clock. Simulation of the chip over time shows that';
  const text = test.class
    ? `${how} the chain test then fails, so the fault needs no pattern of its own.`
    : `${how} this pattern then fails: ${test.stimulus} ${test.response}`;
  const verdict = test.class ? 'detected by implication' : 'testable';
  return [`${test.fault} is ${verdict}.`, '', ...wrap('', text.split(' '))];
}

function describeUnsettled(fault: string): string[] {
  const text = [
    `The fault ${OMISSIONS.shift}, so one capture cannot decide it.`,
    'Simulation of the chip over time found no pattern that fails from every power-up state and',
    'with any delays, and no proof was found that the fault is harmless. It may or may not have a test.',
  ].join(' ');
  return [`${fault} is aborted.`, '', ...wrap('', text.split(' '))];
}

function causeOfAbort(explanation: Explanation & { status: 'aborted' }): string {
  if (explanation.reason === 'wide-cone')
    return `it reaches a cone of ${grouped(explanation.coneWidth)} inputs, more than --cone-width`;
  return explanation.reason
    ? `it ${OMISSIONS[explanation.reason]}, and was neither shown nor refuted`
    : 'the search ran out of budget';
}

export function explanationLines(
  circuit: Columns,
  design: Design,
  explanation: Explanation,
  allGates: boolean,
): string[] {
  if (explanation.status === 'aborted') {
    if (explanation.reason === 'shift') return describeUnsettled(explanation.fault).map(printable);
    const cause = causeOfAbort(explanation);
    return [`${printable(explanation.fault)} is aborted: ${cause}. It may or may not have a test.`];
  }
  if (explanation.status === 'untestable')
    return describeCause(design, explanation, allGates).map(printable);
  const { fault, shift } = explanation;
  if (shift) return describeShift(fault, shift).map(printable);
  return (explanation.column < 0 ? describeOverTime : describeTest)(circuit, explanation).map(
    printable,
  );
}
