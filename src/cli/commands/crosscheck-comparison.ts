import { describeCircuit } from '../../api/circuits.js';
import type { EngineComparison } from '../../api/crosscheck.js';
import { formatPercent } from '../../support/figures.js';
import { grouped, plural, printable } from '../../support/wording.js';
import type { ExitCode } from '../exit-codes.js';
import { type Arguments, FLAGS } from '../flags.js';
import { writeAtomically } from '../outputs.js';
import { complain, print, warn } from '../terminal.js';
import { replayLines, shellCommand } from './crosscheck-replay.js';
import {
  comparedShare,
  describeComparison,
  describeTrouble,
  exitCodeOf,
} from './crosscheck-text.js';

/** A hang costs its whole timeout at each step of shrinking, and fewer steps achieve little. */
const FEWEST_HANGS_TO_SHRINK = 10;
const MOST_GATES_SHOWN = 100;
/** In percent. A sound tool with a backtrack limit aborts a few faults, and draws no warning. */
const WARNING_SHARE = 90;

const say = ({ json }: Arguments, lines: string[]): Promise<void> =>
  print(json ? [] : lines.map(printable));

/** Prints the results at once, since shrinking the first trouble in them may take a while. */
export async function reportComparison(
  comparison: EngineComparison,
  args: Arguments,
  signal: AbortSignal,
): Promise<ExitCode> {
  const { circuit, original, circuits, summary, disagreements, failure, reproduction } = comparison;
  const isFuzzed = circuits !== undefined;
  const title = isFuzzed ? plural(circuits, 'generated circuit') : describeCircuit(circuit);
  const titles = original ? [describeCircuit(original), `As plain gates, ${title}`] : [title];
  await say(args, [...titles, '', ...describeComparison(comparison)]);
  const json: Record<string, unknown> = {
    ...(isFuzzed ? { circuits } : { circuit: circuit.name }),
    ...summary,
    compared: comparedShare(summary),
    evidence: disagreements,
  };

  if (reproduction && failure) {
    const { input, words } = reproduction.keepInput();
    const command = shellCommand(words);
    await say(args, [`Its input is kept in ${input}. Run it again with:`, `  ${command}`]);
    json.failure = { kind: failure.kind, message: failure.message, input, command };
  }
  if (reproduction) json.shrunk = await shrink(reproduction, comparison, args);
  if (args.json) await print([JSON.stringify(json)]);
  const hasFailed = comparison.trouble !== undefined || comparesTooLittle(comparison, args);
  return exitCodeOf(summary, hasFailed, signal);
}

/** An abort is never wrong, so a tool that gives up on everything would pass in silence. */
function comparesTooLittle({ summary }: EngineComparison, { minCompared }: Arguments): boolean {
  const share = comparedShare(summary);
  if (share === undefined || share >= (minCompared ?? WARNING_SHARE)) return false;
  const finding = `the outside tool decided only ${formatPercent(share)} of the faults`;
  if (minCompared === undefined)
    warn(`${finding}, and its aborts are not checked. To fail on that, give --min-compared.`);
  else complain(`${finding}, which is below ${minCompared}%.`);
  return minCompared !== undefined;
}

async function shrink(
  found: NonNullable<EngineComparison['reproduction']>,
  { failure, seed, shape }: EngineComparison,
  args: Arguments,
): Promise<object> {
  const { againstTimeout = FLAGS.againstTimeout.initial, shrinkTime = FLAGS.shrinkTime.initial } =
    args;
  const isFutile = failure?.kind === 'hang' && FEWEST_HANGS_TO_SHRINK * againstTimeout > shrinkTime;
  const smallest = await found.shrink(isFutile ? 0 : shrinkTime);
  const { circuit, faults, trouble, minimal } = smallest;
  const gates = circuit.gates.length;
  const lines = replayLines(smallest, args, { seed, shape });
  if (args.output !== undefined) writeAtomically(args.output, lines);

  const heading = `Shrunk from ${grouped(found.circuit.gates.length)} to ${plural(gates, 'gate')}`;
  await say(args, [
    '',
    minimal ? `${heading}.` : `${heading}; a longer --shrink-time may go further.`,
    '',
  ]);
  if (args.output === undefined && gates <= MOST_GATES_SHOWN) await say(args, lines);
  else {
    const fate = args.output ? `Written to ${args.output}.` : 'Not written (add -o FILE.bench).';
    await say(args, [...describeTrouble(circuit, trouble), fate]);
  }
  return { gates, minimal, faults, seed, bench: `${lines.join('\n')}\n` };
}
