import manifest from '../../package.json' with { type: 'json' };
import { checkOptions } from '../api/options.js';
import { InputError } from '../support/errors.js';
import { ExitCode } from './exit-codes.js';
import { optionsToCheck } from './flags.js';
import { parseCommandLine } from './request.js';
import { endWithSupervisor, memoryAdvice, needsSupervisor, supervise } from './supervisor.js';
import { complain, print } from './terminal.js';

async function main(words: string[]): Promise<void> {
  const request = parseCommandLine(words);
  if (request.wants === 'version') return print([manifest.version]);
  if (request.wants === 'help') {
    const { commandHelp, overview } = await import('./help.js');
    const { command, group } = request;
    const columns = process.stdout.columns || undefined;
    return print(command ? commandHelp(command, columns) : overview(group, columns));
  }
  const { command, args } = request;
  if (command.entry) checkOptions(command.entry, optionsToCheck(args));
  process.exitCode = await (await command.load()).run(args);
}

function report(error: unknown): ExitCode {
  const { name, message } = error instanceof Error ? error : new Error(String(error));
  if (name === 'AbortError') {
    complain('interrupted; nothing was written.');
    return ExitCode.Interrupted;
  }
  if (error instanceof InputError) {
    complain(message);
    return ExitCode.BadInput;
  }
  if (
    name === 'RangeError' &&
    /could not allocate|allocation failed|out of memory/i.test(message)
  ) {
    complain(memoryAdvice(false));
    return ExitCode.BadInput;
  }
  complain(`internal error: ${message}. Please report it, with the command and the circuit.`);
  return ExitCode.InternalError;
}

async function start(): Promise<void> {
  const words = process.argv.length > 2 ? process.argv.slice(2) : ['--help'];
  endWithSupervisor();
  if (needsSupervisor(words)) process.exitCode = await supervise(words);
  else await main(words);
}

start().catch((error: unknown) => (process.exitCode = report(error)));
