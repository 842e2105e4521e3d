import type { Circuit } from '../../api/circuits.js';
import { generateTests, type TestSet, withInputTiming } from '../../api/generation.js';
import { checkOptions } from '../../api/options.js';
import { type Pattern, wrongColumns } from '../../api/patterns.js';
import { InputError, needsFullScan } from '../../support/errors.js';
import { coverageRows, table } from '../../support/figures.js';
import { plural, printable } from '../../support/wording.js';
import { ExitCode } from '../exit-codes.js';
import { type Arguments, DUMP_FLAGS, type FlagName, optionsToCheck, spell } from '../flags.js';
import { isDump } from '../given-dumps.js';
import { loadPatterns } from '../given-patterns.js';
import { loadCircuit, loadDelays, loadSelection } from '../inputs.js';
import { extensionOf } from '../outputs.js';
import { runTask, timeLeft } from '../progress.js';
import { meetsMinimum } from '../results.js';
import { loadScan, wantsSequence } from '../scan-choice.js';
import { RunStatistics } from '../stats.js';
import { print, warn } from '../terminal.js';
import { checkTestSetOutputs, prepareDelivery } from '../test-set-output.js';

export async function run(args: Arguments): Promise<number> {
  const { outputs = [], report = [], settings, shard } = args;
  checkTestSetOutputs(args);
  if (args.from !== undefined && isDump(args.from))
    return (await import('./atpg-dump.js')).runFromDump(args, args.from);
  const idle = DUMP_FLAGS.find((name) => name in args);
  if (idle)
    throw new InputError(`--${spell(idle)} is for a VCD. Add --from RUN.vcd, or leave it out.`);
  checkOptions('generate', optionsToCheck(args));
  if (shard !== undefined && !report.some((file) => extensionOf(file) === '.json'))
    warn("'merge' needs each shard's --report FILE.json, and this run writes none.");
  const circuit = await loadCircuit(args);
  const faults = loadSelection(circuit, args);
  const scan = loadScan(circuit, args);

  if (args.tests !== undefined && wantsSequence(args)) throw needsFullScan('--tests');
  if (args.tests !== undefined) return listCubes(circuit, faults, { ...args, output: outputs[0] });
  const timed = withInputTiming(circuit, { ...settings, delays: loadDelays(args) });
  const deliver = prepareDelivery(circuit, { ...args, settings: timed }, 'atpg');
  const from = args.from === undefined ? [] : loadPatterns(circuit, args.from, args);
  const stats = args.stats ? new RunStatistics() : undefined;
  const tests = await runTask(({ signal, show }) =>
    generateTests(circuit, {
      ...timed,
      ...scan,
      timeLimit: timeLeft(args),
      faults,
      from,
      yield: args.yield,
      shard,
      signal,
      onWarning: warn,
      onStatistics: stats?.record,
      onProgress: ({ faults: total, detected, untestable, patterns }) =>
        show(detected + untestable, total, plural(patterns, 'pattern')),
    }),
  );

  warnOfChangedResponses(from, tests.patterns, args);
  return deliver(tests, stats);
}

/** These bring in or write out a whole test set, and cubes listed fault by fault are none. */
const SET_FLAGS: readonly FlagName[] = ['from', 'shard', 'delays', 'report', 'yield', 'stats'];

async function listCubes(
  circuit: Circuit,
  selection: string[] | undefined,
  args: Arguments,
): Promise<number> {
  const clash = SET_FLAGS.find((name) => name in args);
  if (clash)
    throw new InputError(`--tests lists cubes fault by fault, and takes no --${spell(clash)}.`);
  if ((args.outputs?.length ?? 0) > 1)
    throw new InputError('--tests writes one file. Keep one -o.');
  const { printTests } = await import('../test-listing.js');
  const listed = await printTests(circuit, { faults: selection, onWarning: warn }, args);
  const summary = {
    circuit: circuit.name,
    ...listed,
    faultCoverage: (100 * listed.detected) / listed.faults,
  };
  if (args.json) await print([JSON.stringify(summary)]);
  else if (args.output)
    await print([
      ...table(coverageRows([summary])),
      '',
      `${plural(listed.patterns, 'cube')}, written to ${printable(args.output)}`,
    ]);
  if (listed.stoppedBy) return ExitCode.Interrupted;
  return meetsMinimum(summary, args) ? ExitCode.Done : ExitCode.CheckFailed;
}

function warnOfChangedResponses(
  old: readonly Pattern[],
  patterns: TestSet['patterns'],
  { from }: Arguments,
): void {
  // New compressed patterns come between the old ones and those in bypass mode.
  const [before, after] = [old, patterns].map((set) => set.filter((one) => one.compressed).length);
  const changed = old.filter(({ response, compressed }, index) => {
    const now = patterns[compressed ? index : index + after - before];
    return response && wrongColumns(response, now.response).length > 0;
  });
  if (changed.length === 0) return;
  const count = plural(changed.length, 'pattern');
  warn(`${from}: the circuit responds otherwise to ${count}; the new set has its responses.`);
}
