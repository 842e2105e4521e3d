import { type Circuit, describeCircuit } from '../../api/circuits.js';
import {
  type AuditOptions,
  auditResults,
  type AuditSummary,
  type ComparisonOptions,
} from '../../api/crosscheck.js';
import type { ListedFault } from '../../api/lists.js';
import { table } from '../../support/figures.js';
import { grouped, plural, printable, quoteSome } from '../../support/wording.js';
import { writeFolder } from '../certificate-folder.js';
import type { ExitCode } from '../exit-codes.js';
import type { Arguments } from '../flags.js';
import { complainOfResponses, loadAudited, loadTest } from '../given-patterns.js';
import { loadFaultList } from '../inputs.js';
import { loadScan } from '../scan-choice.js';
import { print } from '../terminal.js';
import { describeDisagreements, exitCodeOf } from './crosscheck-text.js';

export async function runAudit(
  circuit: Circuit,
  args: Arguments,
  options: ComparisonOptions,
  signal: AbortSignal,
): Promise<ExitCode> {
  const { untestable: list, output } = args;
  const patterns = loadAudited(loadTest, circuit, args) ?? [];
  const claims = list === undefined ? [] : loadFaultList(circuit, list, args);
  const scan = loadScan(circuit, args);
  const result = await auditResults(circuit, { patterns, claims }, {
    ...options,
    ...scan,
  } as AuditOptions);
  const { summary, wrongResponses } = result;
  const misclassified = result.misclassified.map((one) => ({
    ...one,
    ...theirName(one.fault, claims),
  }));
  if (output !== undefined) writeFolder(output, result.files);

  const evidence = result.disagreements.map((one) => ({ ...one, ...theirName(one.fault, claims) }));
  const shown = evidence.map((one) =>
    one.pin === undefined
      ? one
      : { ...one, fault: `${one.fault} (${one.code} ${one.pin} in the list)` },
  );
  const lines = [
    describeCircuit(circuit, scan),
    ...(args.patterns === undefined ? [] : ['', ...describeGrade(summary)]),
    ...(list === undefined ? [] : ['', ...describeClasses(summary)]),
    ...describeMisclassified(misclassified.map(({ fault }) => fault)),
    ...(output === undefined ? [] : ['', `The certificates are written to ${output}.`]),
    ...describeDisagreements(circuit, shown, summary.disagreements),
  ];
  const json = { circuit: circuit.name, ...summary, evidence, misclassified };
  await print(args.json ? [JSON.stringify(json)] : lines.map(printable));
  complainOfResponses(circuit, args.patterns, wrongResponses);
  return exitCodeOf(summary, summary.disagreements + wrongResponses.length > 0, signal);
}

function theirName(fault: string, rows: readonly ListedFault[]): Pick<ListedFault, 'pin' | 'code'> {
  const { pin, code } =
    rows.find((row) => row.fault === fault && row.verdict === 'untestable') ?? {};
  return { pin, code };
}

const describeGrade = ({ patterns, wrongResponses, faults, detected }: AuditSummary): string[] =>
  table([
    ['Patterns', grouped(patterns)],
    ['  with a wrong response', grouped(wrongResponses)],
    ['Faults', grouped(faults)],
    ['  detected', grouped(detected)],
  ]);

function describeMisclassified(faults: readonly string[]): string[] {
  if (faults.length === 0) return [];
  return [
    '',
    `Said to be undetectable, but only ATPG-untestable: ${quoteSome(faults, 3)}.`,
    "Such faults should count against the test coverage. 'faultproof explain' says what blocks each.",
  ];
}

function describeClasses({
  classes,
  claims,
  confirmed,
  refuted,
  undecided,
  dependOnScan,
}: AuditSummary): string[] {
  const hasOpen = classes.some(({ verdict }) => verdict === 'open');
  const rows = classes.map((row) => {
    const cell = (count: number, applies: boolean): string => (applies ? grouped(count) : '-');
    const isOpen = row.verdict === 'open';
    return [
      row.code ? `${row.code} ${row.title}` : row.title,
      grouped(row.faults),
      cell(row.confirmed, !isOpen),
      cell(row.refuted, row.verdict === 'untestable'),
      ...(hasOpen ? [cell(row.tested, isOpen), cell(row.proved, isOpen)] : []),
      grouped(row.undecided),
    ];
  });
  const resolved = hasOpen ? ['Test found', 'Proof found'] : [];
  const outOfReach = classes.reduce((sum, row) => sum + row.outOfReach, 0);
  return [
    ...table([
      ['Their class', 'Faults', 'Confirmed', 'Refuted', ...resolved, 'Undecided'],
      ...rows,
    ]),
    '',
    `Of ${plural(claims, 'fault')} said to be untestable: confirmed ${grouped(confirmed)}, refuted ${grouped(refuted)}, undecided ${grouped(undecided)}.`,
    ...(dependOnScan
      ? [
          `Undecided because the design has no scan chains: ${grouped(dependOnScan)}. Say what the tool assumed, with --scan none or --scan full.`,
        ]
      : []),
    ...(outOfReach > 0
      ? [
          `Said to be detected, but with no test as we apply tests: ${grouped(outOfReach)}. The tool may use more clock cycles, or fewer constraints.`,
        ]
      : []),
  ];
}
