import { type Circuit, describeCircuit } from '../../api/circuits.js';
import {
  type Candidate,
  diagnose,
  diagnoseLog,
  type DiagnoseOptions,
  type Diagnosis,
} from '../../api/diagnosis.js';
import { parsePatterns } from '../../api/patterns.js';
import { InputError } from '../../support/errors.js';
import { formatPercent, table } from '../../support/figures.js';
import { readBytes } from '../../support/files.node.js';
import { grouped, plural, printable } from '../../support/wording.js';
import { ExitCode } from '../exit-codes.js';
import type { Arguments } from '../flags.js';
import { complainOfResponses, loadPatterns } from '../given-patterns.js';
import { loadCircuit, loadSelection } from '../inputs.js';
import { extensionOf } from '../outputs.js';
import { runTask } from '../progress.js';
import { print, warn } from '../terminal.js';

const FAULTS_SHOWN_BELOW_THE_TOP = 4;

export async function run(args: Arguments): Promise<number> {
  const circuit = await loadCircuit(args);
  const faults = loadSelection(circuit, args);
  const diagnoseFiles = extensionOf(args.patterns) === '.pins' ? fromLog : fromResponses;
  const diagnosis = await diagnoseFiles(circuit, args, {
    ...args.settings,
    faults,
    file: args.observed,
    onWarning: warn,
  });

  const { wrongResponses } = diagnosis;
  await print(
    args.json
      ? [JSON.stringify({ ...diagnosis, wrongResponses: wrongResponses.length })]
      : [
          describeCircuit(circuit),
          '',
          ...describe(diagnosis, faults !== undefined, args.settings.model),
        ],
  );
  if (wrongResponses.length === 0) return ExitCode.Done;
  complainOfResponses(circuit, args.patterns, wrongResponses);
  warn(
    diagnosis.verdict === 'passes'
      ? "the observed responses are the circuit's own. Are the two files swapped?"
      : 'the part was compared with the circuit. Are the patterns for another version of it?',
  );
  return ExitCode.CheckFailed;
}

function fromResponses(
  circuit: Circuit,
  args: Arguments,
  options: DiagnoseOptions,
): Promise<Diagnosis> {
  if (extensionOf(args.observed) === '.fail')
    throw new InputError(
      'a failure log goes with the .pins table that was played. Give that table.',
      { file: args.patterns },
    );
  const patterns = loadPatterns(circuit, args.patterns, args);
  if (patterns.length === 0)
    throw new InputError('give the patterns that the part was tested with.');
  const observed = parsePatterns(circuit, readBytes(args.observed), { file: args.observed });
  return runTask(({ signal, show }) =>
    diagnose(circuit, patterns, observed, {
      ...options,
      signal,
      onProgress: ({ patterns: done, total }) => show(done, total, 'of the patterns'),
    }),
  );
}

function fromLog(circuit: Circuit, args: Arguments, options: DiagnoseOptions): Promise<Diagnosis> {
  const [table, log] = [args.patterns, args.observed].map((file) => readBytes(file));
  return runTask(({ signal, show }) =>
    diagnoseLog(circuit, table, log, {
      ...options,
      tableFile: args.patterns,
      signal,
      onProgress: ({ patterns, total }) => show(patterns, total, 'of the patterns'),
    }),
  );
}

function describe(diagnosis: Diagnosis, isSelection: boolean, model = 'stuck-at'): string[] {
  const {
    verdict,
    patterns,
    failingPatterns,
    failingBits,
    candidates,
    brokenChains = [],
  } = diagnosis;
  if (verdict === 'passes' && diagnosis.wrongResponses.length > 0)
    return ['The part responds as the circuit does, but not as the patterns expect.'];
  if (verdict === 'passes')
    return [`The part passes ${plural(patterns, 'pattern')}, so there is nothing to explain.`];
  const among = isSelection ? ' of those given' : '';
  const alike = candidates[0]?.faults.length;
  const finding =
    verdict === 'inexact'
      ? `No single ${model} fault${among} fits. The part may have several, or another kind of defect.`
      : alike === 1
        ? `One fault${among} explains that exactly.`
        : `${grouped(alike)} faults explain that exactly, and these patterns cannot tell them apart.`;
  return [
    `The part fails ${diagnosis.failsChainTest ? 'the chain test and ' : ''}${grouped(failingPatterns)} of ${plural(patterns, 'pattern')}, in ${plural(failingBits, 'bit')}.`,
    finding,
    ...brokenChains.flatMap(({ scanIn, scanOut, after }) => [
      printable(`The scan chain from ${scanIn} to ${scanOut} may be stuck just after ${after}.`),
      'All cells up to there unload one value. Run the chain test before you trust the ranking.',
    ]),
    ...(candidates.length > 0 ? ['', ...ranking(candidates)] : []),
  ];
}

function ranking(candidates: readonly Candidate[]): string[] {
  const [heading, ...rows] = table([
    ['Rank', 'Match', 'Explained', 'Unexplained', 'Contradicted'],
    ...candidates.map(({ match, explained, unexplained, contradicted }, at) => [
      String(at + 1),
      formatPercent(match),
      ...[explained, unexplained, contradicted].map(grouped),
    ]),
  ]);
  const lines = candidates.flatMap(({ faults, failChainTest = [] }, at) => {
    const isWhole = at === 0 || faults.length <= FAULTS_SHOWN_BELOW_THE_TOP + 1;
    const shown = (isWhole ? faults : faults.slice(0, FAULTS_SHOWN_BELOW_THE_TOP)).map(
      (fault) =>
        printable(fault) + (failChainTest.includes(fault) ? ' (would fail the chain test)' : ''),
    );
    if (!isWhole) shown.push(`and ${grouped(faults.length - shown.length)} more`);
    return shown.map((fault, line) => `${(line ? '' : rows[at]).padEnd(heading.length)}  ${fault}`);
  });
  return [`${heading}  Faults`, ...lines];
}
