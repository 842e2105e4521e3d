import { describeCircuit } from '../../api/circuits.js';
import { formatScanDef, formatSdc, insertScan, type ScanInsertion } from '../../api/dft.js';
import { describeRecognised } from '../../api/inspection.js';
import { InputError } from '../../support/errors.js';
import { allOf, plural, printable, quote } from '../../support/wording.js';
import { checkCircuitOutput, writeCircuit } from '../circuit-output.js';
import { ExitCode } from '../exit-codes.js';
import type { Arguments } from '../flags.js';
import { inputsOf, loadQuietly } from '../inputs.js';
import { checkOutputs, writeAtomically } from '../outputs.js';
import { print, warn } from '../terminal.js';

export async function run(args: Arguments): Promise<number> {
  checkCircuitOutput(args);
  checkOutputs([args.output, args.scandef, args.shiftSdc, args.captureSdc], inputsOf(args));
  let insertion: ScanInsertion = { addedPorts: [], sharedPorts: {}, modeInputs: [] };
  const circuit = insertScan(await loadQuietly(args), {
    ...args.settings,
    ports: assignments('--port', args.port, 'scan_in=data[0]'),
    exclude: args.exclude,
    hold: assignments('--hold', args.hold, 'ram/web0=1'),
    onInserted: (made) => (insertion = made),
  });
  const { addedPorts, sharedPorts, modeInputs, testMode } = insertion;
  // What the insertion has mended needs no warning.
  circuit.warnings.forEach(warn);
  // These may be refused, and then nothing is written.
  const handOffs = [
    { file: args.scandef, format: () => formatScanDef(circuit) },
    { file: args.shiftSdc, format: () => formatSdc(circuit, 'shift') },
    { file: args.captureSdc, format: () => formatSdc(circuit, 'capture') },
  ].flatMap(({ file, format }) => (file === undefined ? [] : { file, text: format() }));
  if (args.output !== undefined) await writeCircuit(circuit, args.output);
  for (const { file, text } of handOffs) writeAtomically(file, [text.trimEnd()]);
  const { scanEnables, scanChains, violations, lines } = describeRecognised(circuit, false);
  const summary = {
    circuit: circuit.name,
    flipFlops: circuit.flipFlops.length,
    scanEnables,
    scanChains,
    addedPorts,
    sharedPorts,
    testMode,
    violations,
  };
  const fate = args.output ? `Written to ${printable(args.output)}` : 'Not written (add -o FILE.v)';
  const shared = Object.entries(sharedPorts).map(([role, port]) => `${role} on ${port}`);
  const idle =
    shared.length > 0
      ? `${printable(allOf(modeInputs))} ${modeInputs.length > 1 ? 'are' : 'is'}`
      : 'the new inputs are';
  const text = [
    ...[describeCircuit(circuit), '', ...lines, ...describeTestMode(testMode), ''],
    `New ports: ${printable(addedPorts.join(', ')) || 'none'}`,
    ...(shared.length > 0 ? [`Shared ports: ${printable(shared.join(', '))}`] : []),
    args.settings.style === 'lssd'
      ? 'Proved to have the same logic as before. Keep slave_clock at 1, but at 0 around each clock pulse.'
      : `Proved to work as before while ${idle} 0`,
    fate,
  ];
  await print(args.json ? [JSON.stringify(summary)] : text);
  return ExitCode.Done;
}

function assignments(
  flag: string,
  texts: readonly string[] = [],
  example: string,
): Record<string, string> {
  const values = new Map<string, string>();
  for (const text of texts) {
    const [, name, value] = /^(.+)=(.+)$/.exec(text) ?? [];
    if (!name) throw new InputError(`${flag} takes a pair such as ${example}, not ${quote(text)}.`);
    if (values.has(name)) throw new InputError(`${flag} names ${quote(name)} twice. Keep one.`);
    values.set(name, value);
  }
  return Object.fromEntries(values);
}

function describeTestMode(logic: ScanInsertion['testMode']): string[] {
  if (!logic) return [];
  const counts: [number, string][] = [
    [logic.bypassedClocks, `${plural(logic.bypassedClocks, 'flip-flop')} on a test clock`],
    [
      logic.bypassedResets,
      `${plural(logic.bypassedResets, 'flip-flop')} with a bypassed set or reset`,
    ],
    [logic.openedLatches, `${plural(logic.openedLatches, 'latch')} held open`],
    [logic.loopBreaks, `${plural(logic.loopBreaks, 'break')} in loops`],
    [logic.observedNets, `${plural(logic.observedNets, 'net')} before a bypass observed`],
    [
      logic.bypassedBoxes,
      `${plural(logic.bypassedBoxes, 'black box')} bypassed, with ${plural(logic.boxFlipFlops, 'new flip-flop')}`,
    ],
  ];
  return ['Test mode', ...counts.flatMap(([count, line]) => (count > 0 ? `  ${line}` : []))];
}
