import { gradeDumps, parseCircuit } from '../../src/index.js';

/** A dump of one scope. Each row has the values of the signals, as `name` or `name:width`, 10 ns after the last. */
export function vcd(signals, rows, scope = 'dut') {
  const columns = signals.split(' ').map((signal) => signal.split(':'));
  const code = (at) => String.fromCharCode(33 + at);
  const valuesOf = (row) => row.split(' ').map((bits, at) => `b${bits} ${code(at)}`);
  return [
    '$timescale 1ns $end',
    `$scope module ${scope} $end`,
    ...columns.map(([name, width = 1], at) => `$var wire ${width} ${code(at)} ${name} $end`),
    '$upscope $end',
    '$enddefinitions $end',
    ...rows.flatMap((row, at) => [`#${10 * at}`, ...valuesOf(row)]),
    `#${10 * rows.length}\n`,
  ].join('\n');
}

/** The grade, with the warnings, and each detected fault's time and each fault's class by name. */
export async function grade(circuit, source, options = {}) {
  const warnings = [];
  const { summary, faults } = await gradeDumps(
    typeof circuit === 'string' ? parseCircuit(circuit) : circuit,
    [source].flat().map((one) => ({ source: one })),
    { collapse: 'none', onWarning: (message) => warnings.push(message), ...options },
  );
  const detected = faults.filter(({ status }) => status === 'detected');
  return {
    summary,
    warnings,
    times: Object.fromEntries(detected.map(({ fault, time }) => [fault, time])),
    classes: Object.fromEntries(faults.map((one) => [one.fault, one.class])),
  };
}
