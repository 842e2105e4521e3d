import { InputError } from './errors.js';
import { quote } from './wording.js';

/** Splits a command at spaces outside quotes. No shell runs it, so nothing else is special. */
export function splitCommand(command: string): [program: string, ...args: string[]] {
  const QUOTED = /"([^"]*)"|'([^']*)'/g;
  if (/["']/.test(command.replace(QUOTED, ''))) {
    throw new InputError(`a quote is not closed in the command ${quote(command)}.`);
  }
  const [program, ...args] = (command.match(/(?:"[^"]*"|'[^']*'|[^\s"'])+/g) ?? []).map((word) =>
    word.replace(QUOTED, '$1$2'),
  );
  if (!program) throw new InputError('the command is empty. Name a program.');
  return [program, ...args];
}
