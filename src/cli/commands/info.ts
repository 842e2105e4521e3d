import { describeCircuit } from '../../api/circuits.js';
import { describeRecognised, inspectCircuit, measureTestability } from '../../api/inspection.js';
import { table } from '../../support/figures.js';
import { grouped } from '../../support/wording.js';
import { ExitCode } from '../exit-codes.js';
import type { Arguments } from '../flags.js';
import { loadPatterns } from '../given-patterns.js';
import { loadCircuit } from '../inputs.js';
import { print } from '../terminal.js';
import { describeTestability } from '../testability.js';

export async function run(args: Arguments): Promise<number> {
  const circuit = await loadCircuit(args);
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
          ...(testability ? describeTestability(testability) : []),
        ],
  );
  return ExitCode.Done;
}
