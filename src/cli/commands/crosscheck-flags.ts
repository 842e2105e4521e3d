import type { Circuit } from '../../api/circuits.js';
import type { ComparisonOptions, Fuzzing } from '../../api/crosscheck.js';
import { InputError } from '../../support/errors.js';
import { type Arguments, FLAGS, SHAPE_FLAGS, spell } from '../flags.js';
import { loadCircuit } from '../inputs.js';

const given = (...values: unknown[]): boolean => values.some((value) => value !== undefined);
const splitList = (list: string): string[] => list.split(',').map((item) => item.trim());

export const isAudit = (args: Arguments): boolean => given(args.patterns, args.untestable);

export const engineNames = ({ engines }: Arguments): ComparisonOptions['engines'] =>
  engines?.flatMap((list) => splitList(list.toLowerCase())) as ComparisonOptions['engines'];

/** A flag that would be ignored is refused, so that nobody trusts a check that was never made. */
export function checkCombination(args: Arguments): void {
  const { circuit, fuzz, against } = args;
  const refuse = (isWrong: boolean, message: string): void => {
    if (isWrong) throw new InputError(message);
  };
  refuse(!given(circuit, fuzz), 'name a circuit, or use --fuzz N for generated ones.');
  refuse(
    given(fuzz) && (given(circuit, args.faults) || isAudit(args)),
    '--fuzz makes its own circuits, so it takes no circuit, --faults, --patterns or --untestable.',
  );
  refuse(
    given(fuzz) &&
      given(args.lib, args.top, args.define, args.mux, args.protocol, args.constrain, args.mask),
    '--lib, --top, --define, --mux, --protocol, --constrain and --mask need a circuit.',
  );
  const shaping = SHAPE_FLAGS.find((name) => given(args[name]));
  if (shaping) refuse(!given(fuzz), `flags such as --${spell(shaping)} need --fuzz.`);
  for (const name of ['againstTimeout', 'stemsOnly', 'buffer', 'minCompared'] as const)
    refuse(!given(against) && given(args[name]), `--${spell(name)} needs --against.`);
  refuse(
    given(args.stemsOnly) && given(args.faults),
    '--stems-only and --faults both choose the faults. Keep one.',
  );
  refuse(
    isAudit(args) && given(against, args.shrinkTime),
    '--patterns and --untestable audit finished results, so --against and --shrink-time do not apply.',
  );
  refuse(
    given(args.patterns) && given(args.output) && !given(args.untestable, args.simulators),
    'in an audit, -o takes the certificates for --untestable. Add that, or leave -o out.',
  );
}

export const shapeFlagsOf = (args: Arguments): Pick<Arguments, (typeof SHAPE_FLAGS)[number]> =>
  Object.fromEntries(SHAPE_FLAGS.map((name) => [name, args[name]]));

/** The circuit to compare on, or else the circuits to generate. */
export async function loadSubject(
  args: Arguments,
): Promise<{ subject: Circuit | Fuzzing; circuit?: Circuit }> {
  const { fuzz: count, maxGates = FLAGS.maxGates.initial } = args;
  if (count !== undefined) return { subject: { ...shapeFlagsOf(args), count, maxGates } };
  const circuit = await loadCircuit(args);
  return { subject: circuit, circuit };
}
