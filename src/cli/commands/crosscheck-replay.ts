import { circuitLines } from '../../api/circuits.js';
import type { EngineComparison, Reproduction } from '../../api/crosscheck.js';
import { kebab, printable, quoteSome, shellWord } from '../../support/wording.js';
import type { Arguments } from '../flags.js';
import { shapeFlagsOf } from './crosscheck-flags.js';
import { describeTrouble } from './crosscheck-text.js';

export const shellCommand = (words: readonly string[]): string => words.map(shellWord).join(' ');

function crosscheckCommand(operands: readonly string[], flags: Record<string, unknown>): string {
  const words = Object.entries(flags).flatMap(([name, value]) => {
    if (typeof value === 'boolean') return [`--${value ? '' : 'no-'}${kebab(name)}`];
    return value === undefined ? [] : [`--${kebab(name)}`, String(value)];
  });
  return shellCommand(['faultproof', 'crosscheck', ...operands, ...words]);
}

/** The shrunk circuit as a `.bench` file, whose comments say what fails and how to see it again. */
export function replayLines(
  smallest: Reproduction,
  args: Arguments,
  { seed, shape }: Pick<EngineComparison, 'seed' | 'shape'>,
): string[] {
  const { circuit, faults, trouble } = smallest;
  const { engines, against, againstTimeout, stemsOnly, buffer, output = 'shrunk.bench' } = args;
  const shared = {
    ...args.settings,
    timeLimit: undefined,
    engine: engines,
    against,
    againstTimeout,
    stemsOnly,
    buffer,
  };
  const file = output.startsWith('-') ? `./${output}` : output;
  const comments = [
    ...describeTrouble(circuit, trouble),
    `Faults: ${quoteSome(faults)}`,
    `Replay: ${crosscheckCommand([file], { ...shared, collapse: 'none' })}`,
  ];
  if (shape) {
    const { maxGates, maxInputs } = shape;
    const generating = { fuzz: 1, ...shared, seed, ...shapeFlagsOf(args), maxGates, maxInputs };
    comments.push(`Before shrinking: ${crosscheckCommand([], generating)}`);
  }
  return [...comments.map((text) => `# ${printable(text)}`), ...circuitLines(circuit)];
}
