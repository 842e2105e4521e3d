import { describeCircuit } from '../../api/circuits.js';
import { insertTestPoints, type TestPoint, type WithTestPoints } from '../../api/dft.js';
import { formatPercent, table } from '../../support/figures.js';
import { grouped, plural, printable } from '../../support/wording.js';
import { checkCircuitOutput, writeCircuit } from '../circuit-output.js';
import { ExitCode } from '../exit-codes.js';
import type { Arguments } from '../flags.js';
import { loadCircuit } from '../inputs.js';
import { runTask } from '../progress.js';
import { print, warn } from '../terminal.js';

const POINTS_SHOWN = 40;

export async function run(args: Arguments): Promise<number> {
  checkCircuitOutput(args);
  const original = await loadCircuit(args);
  const { circuit, ...summary } = await runTask(({ signal, show }) =>
    insertTestPoints(original, {
      ...args.settings,
      signal,
      onProgress: ({ points, most }) => show(points, most, plural(points, 'point')),
    }),
  );
  if (args.output !== undefined) await writeCircuit(circuit, args.output);
  const fate = args.output
    ? `Written to ${printable(args.output)}`
    : `Not written (add -o FILE.${args.lib ? 'v' : 'bench'})`;
  await print(
    args.json
      ? [JSON.stringify({ circuit: original.name, ...summary })]
      : [describeCircuit(original), '', ...describe(summary), fate],
  );
  if (summary.stoppedBy) warn('out of time: the points so far are kept.');
  return ExitCode.Done;
}

function describe({ points, patterns, before, after }: Omit<WithTestPoints, 'circuit'>): string[] {
  const row = (
    title: string,
    key: keyof typeof before,
    format: (figure: number) => string = grouped,
  ): string[] => [
    title,
    ...[before, after].map(({ [key]: figure }) =>
      figure === undefined ? 'unknown' : format(figure),
    ),
  ];
  const rows = [
    row('Faults', 'faults'),
    row('Detected', 'detected'),
    row('Untestable', 'untestable'),
    row('Missed', 'missed'),
    row('Fault coverage', 'faultCoverage', formatPercent),
    row('Test coverage', 'testCoverage', formatPercent),
  ];
  if (before.k !== undefined) rows.push(row('Head fan-out bound k', 'k'));
  const listed = points.slice(0, POINTS_SHOWN).map(describePoint);
  if (points.length > listed.length)
    listed.push(`and ${grouped(points.length - listed.length)} more, which --json lists`);
  return [
    ...(points.length > 0 ? [...listed, ''] : []),
    ...table([[plural(patterns, 'random pattern'), 'before', 'after'], ...rows]),
    '',
    points.length > 0
      ? `${plural(points.length, 'point')} inserted, and the result proved equivalent while the new inputs are 0`
      : 'No point inserted',
  ];
}

function describePoint({ kind, line, input, output }: TestPoint): string {
  const sentences = {
    observe: `${output} shows ${line}`,
    'force-0': `${input} forces ${line} to 0`,
    'force-1': `${input} forces ${line} to 1`,
    cut: `${input} inverts ${line}, and ${output} shows what arrives`,
  };
  return printable(sentences[kind]);
}
