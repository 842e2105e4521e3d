import { GATE_KINDS } from '../../circuit/netlist.js';
import { InputError } from '../../support/errors.js';
import { suggest } from '../../support/suggest.js';
import { quote } from '../../support/wording.js';
import { ALL_FEATURES, type LogicKind, resolveShape, type Shape } from '../../testing/shape.js';
import { type Arguments, FLAGS } from '../flags.js';

const given = (...values: unknown[]): boolean => values.some((value) => value !== undefined);
const splitList = (list: string): string[] => list.split(',').map((item) => item.trim());

export const isAudit = (args: Arguments): boolean => given(args.patterns, args.untestable);

export const engineNames = ({ engines }: Arguments): string[] | undefined =>
  engines?.flatMap((list) => splitList(list.toLowerCase()));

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
    given(fuzz) && given(args.lib, args.top, args.constrain, args.mask),
    '--lib, --top, --constrain and --mask need a circuit.',
  );
  refuse(!given(fuzz) && given(args.gates, args.maxGates), '--gates and --max-gates need --fuzz.');
  refuse(!given(against) && given(args.againstTimeout), '--against-timeout needs --against.');
  refuse(
    isAudit(args) && given(against, args.output, args.shrinkTime),
    '--patterns and --untestable audit finished results, so --against, -o and --shrink-time do not apply.',
  );
}

/** Most tools know only the eight classic gates, so they get the rest only on request. */
export function shapeOf({ gates, against, maxGates = FLAGS.maxGates.initial }: Arguments): Shape {
  const size = { maxGates, maxInputs: 4 + Math.ceil(maxGates / 8) };
  const list = gates?.toUpperCase() ?? (against === undefined ? 'ALL' : undefined);
  if (list === undefined) return resolveShape(size);
  if (list === 'ALL') return resolveShape({ ...ALL_FEATURES, ...size });
  const names = splitList(list);
  const unknown = names.find((name) => !(GATE_KINDS as readonly string[]).includes(name));
  const kinds = names.filter((name) => name !== 'DFF') as LogicKind[];
  if (unknown !== undefined || kinds.length === 0) {
    const remedy = suggest(
      unknown ?? '',
      GATE_KINDS,
      `Use 'all', or list ${GATE_KINDS.join(',')}.`,
    );
    throw new InputError(`--gates cannot make circuits of ${quote(unknown ?? list)}. ${remedy}`);
  }
  const maxFlipFlops = names.includes('DFF') ? ALL_FEATURES.maxFlipFlops : 0;
  return resolveShape({ kinds, maxFlipFlops, ...size });
}
