import { describeCircuit, scannedIn } from '../../api/circuits.js';
import { compareEngines } from '../../api/crosscheck.js';
import { InputError, needsFullScan } from '../../support/errors.js';
import { plural, printable } from '../../support/wording.js';
import { type Arguments, spell } from '../flags.js';
import { loadSelection } from '../inputs.js';
import { runTask } from '../progress.js';
import { loadScan, scanFileOf } from '../scan-choice.js';
import { print } from '../terminal.js';
import { engineNames, loadSubject } from './crosscheck-flags.js';
import { describeComparison, exitCodeOf } from './crosscheck-text.js';

const FULL_SCAN_FLAGS = ['against', 'output', 'shrinkTime', 'simulators'] as const;

export async function run(args: Arguments): Promise<number> {
  const clash = FULL_SCAN_FLAGS.find((name) => args[name] !== undefined);
  if (clash) throw needsFullScan(`--${spell(clash)}`);
  const { subject, circuit: given } = await loadSubject(args);
  if (!given && (scanFileOf(args) !== undefined || (args.resetState?.length ?? 1) > 1)) {
    throw new InputError(
      '--fuzz makes its own flip-flops, so it takes --scan none, and one bit as --reset-state.',
    );
  }
  const chosen = given
    ? { ...loadScan(given, args), faults: loadSelection(given, args) }
    : { resetState: args.resetState };

  return runTask(async ({ signal, show }) => {
    const result = await compareEngines(subject, {
      ...{ ...args.settings, ...chosen, engines: engineNames(args), signal },
      onProgress: (done, total) => show(done, total, plural(done, given ? 'fault' : 'circuit')),
    });
    const { circuit, circuits = 0, scan = {}, summary, disagreements: evidence } = result;
    // A generated circuit is shown if it is the evidence.
    const bench = !given && summary.disagreements > 0 ? String(circuit) : undefined;
    const about = given ? { circuit: circuit.name, ...scan } : { circuits };
    const lines = [
      given ? describeCircuit(circuit, scan) : plural(circuits, 'generated circuit'),
      '',
      ...describeComparison({
        ...result,
        circuit: { ...circuit, flipFlops: scannedIn(circuit, scan) },
      }),
      ...(bench ? ['', ...bench.split('\n')] : []),
    ];
    const json = { ...about, ...summary, evidence, bench };
    await print(args.json ? [JSON.stringify(json)] : lines.map(printable));
    return exitCodeOf(summary, summary.disagreements > 0, signal);
  });
}
