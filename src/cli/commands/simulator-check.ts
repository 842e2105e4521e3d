import { describeCircuit } from '../../api/circuits.js';
import { compareSimulators, type SimulatorComparison } from '../../api/crosscheck.js';
import { checkOptions } from '../../api/options.js';
import { InputError } from '../../support/errors.js';
import { table } from '../../support/figures.js';
import { grouped, plural, printable } from '../../support/wording.js';
import { type Arguments, type FlagName, spell } from '../flags.js';
import { loadAudited, loadPatterns } from '../given-patterns.js';
import { loadSelection } from '../inputs.js';
import { runTask } from '../progress.js';
import { print } from '../terminal.js';
import { loadSubject } from './crosscheck-flags.js';
import { exitCodeOf } from './crosscheck-text.js';

const DIFFERENCES_SHOWN = 5;

const ENGINE_FLAGS: readonly FlagName[] = [
  ...(['engines', 'against', 'untestable', 'output', 'shrinkTime'] as const),
  ...(['solver', 'conflicts', 'backtracks', 'coneWidth', 'solverTimeout'] as const),
];

/** `crosscheck --simulator`. */
export async function run(args: Arguments): Promise<number> {
  const clash = ENGINE_FLAGS.find((name) => name in args || name in args.settings);
  if (clash)
    throw new InputError(`--simulator compares no engines, and takes no --${spell(clash)}.`);
  const simulators = (args.simulators ?? []).flatMap((list) => list.toLowerCase().split(','));
  checkOptions('simulators', args.settings);
  const { subject, circuit } = await loadSubject(args);
  const faults = circuit && loadSelection(circuit, args);
  const patterns = circuit && loadAudited(loadPatterns, circuit, args);

  return runTask(async ({ signal, show }) => {
    const { circuits, ...found } = await compareSimulators(subject, {
      ...{ ...args.settings, simulators, patterns, faults, signal },
      onProgress: (done, total) => show(done, total, plural(done, 'circuit')),
    });
    const json = { ...(circuit ? { circuit: circuit.name } : { circuits }), ...found };
    const title = circuit ? describeCircuit(circuit) : plural(circuits, 'generated circuit');
    await print(
      args.json ? [JSON.stringify(json)] : [title, '', ...describe(found)].map(printable),
    );
    return exitCodeOf(found, found.disagreements > 0, signal);
  });
}

function describe(found: Omit<SimulatorComparison, 'circuits'>): string[] {
  const { faults, patterns, disagreements, bench } = found;
  const rows = found.simulators.map((counts, at) => [
    counts.simulator,
    grouped(counts.detections),
    at === 0 ? '-' : grouped(counts.disagreements),
  ]);
  const differences = found.evidence
    .slice(0, DIFFERENCES_SHOWN)
    .map(
      ({ simulator, fault, stimulus, detectedBy }) =>
        `${fault}: ${simulator} and the kernel differ on ${stimulus}; only ${detectedBy} detects it.`,
    );
  return [
    ...table([['Simulator', 'Detections', 'Disagreements'], ...rows]),
    '',
    `${plural(faults, 'fault')}, ${plural(patterns, 'pattern')}, ${plural(disagreements, 'disagreement')}`,
    ...differences,
    ...(bench ? ['', ...bench.split('\n')] : []),
  ];
}
