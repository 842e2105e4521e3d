import { describeCircuit } from '../../api/circuits.js';
import {
  type CircuitInfo,
  describeRecognised,
  formatProtocol,
  inspectCircuit,
  measureTestability,
} from '../../api/inspection.js';
import { table } from '../../support/figures.js';
import { grouped, printable, quoteSome } from '../../support/wording.js';
import { ExitCode } from '../exit-codes.js';
import type { Arguments } from '../flags.js';
import { loadPatterns } from '../given-patterns.js';
import { inputsOf, loadCircuit, loadQuietly } from '../inputs.js';
import { checkOutputs, requireExtension, writeAtomically } from '../outputs.js';
import { wantsSequence } from '../scan-choice.js';
import { print } from '../terminal.js';
import { describeTestability } from '../testability.js';

export async function run(args: Arguments): Promise<number> {
  const { output } = args;
  if (output !== undefined) requireExtension(output, '-o', ['.spf']);
  checkOutputs([output], inputsOf(args));
  const circuit = await loadCircuit(args);
  if (output !== undefined) {
    // The protocol is the design's, whichever flip-flops a run scans.
    const whole = wantsSequence(args) ? await loadQuietly(args) : circuit;
    writeAtomically(output, [formatProtocol(whole).trimEnd()]);
  }
  const info = inspectCircuit(circuit);
  const patterns = args.stafan === undefined ? undefined : loadPatterns(circuit, args.stafan, args);
  const testability =
    args.testability || patterns ? measureTestability(circuit, { patterns }) : undefined;
  const section = (counts: Record<string, number>): string[][] =>
    Object.entries(counts).map(([name, count]) => [`  ${name}`, grouped(count)]);
  const rows = [
    ['Gates'],
    ...section(info.gateKinds),
    ['Structure'],
    ...section({
      'levels of logic': info.depth,
      'largest fan-in': info.largestFanin,
      'largest fan-out': info.largestFanout,
      'nets that fan out': info.fanoutStems,
      'head-fan-out bound k': info.headFanoutBound,
    }),
    ['Stuck-at faults, by --collapse'],
    ...section(info.faultLists),
  ];
  await print(
    args.json
      ? [JSON.stringify({ ...info, testability })]
      : [
          describeCircuit(circuit),
          '',
          ...table(rows),
          ...describeRecognised(circuit).lines,
          ...describeBoxes(info.blackBoxes),
          ...(testability ? describeTestability(testability) : []),
        ],
  );
  return ExitCode.Done;
}

function describeBoxes(boxes: CircuitInfo['blackBoxes']): string[] {
  const lines = boxes.map(
    ({ cell, instances, percent }) =>
      `  ${quoteSome(instances, 3)} (${printable(cell)}): at least ${percent}% of the faults on pins`,
  );
  return lines.length > 0
    ? [
        "What black boxes cost. With 'dft scan --fix', little but their own pins stays untested",
        ...lines,
      ]
    : [];
}
